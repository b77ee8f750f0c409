"""The time to failure of a model with parameters, from Storm's parametric engine."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import stormpy

from faultbridge.encode.jani import to_jani
from faultbridge.encode.model import Model, action_name
from faultbridge.runtime import progress
from faultbridge.storm.bindings import storm_errors
from faultbridge.storm.jump_chain import (
    OpenChoice,
    StormFunction,
    jump_chain_of,
    node_values,
)

# The model's name of each parameter, or None for one that does not occur in the model.
ParameterNames = Sequence[str | None]
# A polynomial: for each term its exponent of each parameter, and its coefficient, which is not 0.
Coefficients = dict[tuple[int, ...], Fraction]


@dataclass(frozen=True)
class FactoredFunction:
    """A rational function, with its terms and factors in the order in which Storm has them.

    It is `numerator` divided by `divisor` and by each of the `factors` to its power.
    """

    numerator: Coefficients
    divisor: Fraction
    factors: Sequence[tuple[Coefficients, int]]


@dataclass(frozen=True)
class ParametricSolution:
    """A model's MTTF if it `fails_surely`, and otherwise its probability of ever failing."""

    fails_surely: bool
    function: FactoredFunction


@dataclass(frozen=True)
class DecisiveChoice:
    """The numbers of some commands between which a model may choose, with different results."""

    commands: tuple[int, ...]


def solve_parametric(
    model: Model, parameters: ParameterNames
) -> ParametricSolution | DecisiveChoice:
    """The function of these parameters, or a choice on which the result depends.

    The function holds where no rate or probability of the model is 0.
    The model may have no cycles, except for self-loops in timed states.
    """
    with storm_errors():
        progress.report("building the parametric state space")
        automaton = _build(model)
        progress.report(f"solving {automaton.nr_states:,} states for a rational function")
        chain = jump_chain_of(automaton)
        values = node_values(chain)
        for choice in chain.choices:
            if _is_decisive(choice, values, parameters):
                return DecisiveChoice(_commands_of(choice, automaton, model))
        function = _read_function(values[chain.initial], parameters)
        return ParametricSolution(chain.fails_surely, function)


def _build(model: Model) -> Any:
    jani, _ = stormpy.parse_jani_model_from_string(to_jani(model, normalised=False))
    options = stormpy.BuilderOptions()
    options.set_build_all_labels()
    options.set_build_choice_labels()
    return stormpy.build_model[stormpy.RationalFunction](jani, options=options)


def _is_decisive(
    choice: OpenChoice, values: Sequence[StormFunction], parameters: ParameterNames
) -> bool:
    first, *others = [values[node] for node in choice.nodes]
    return any(_read_function(other - first, parameters).numerator for other in others)


def _commands_of(choice: OpenChoice, automaton: Any, model: Model) -> tuple[int, ...]:
    actions = set()
    for row in choice.rows:
        actions.update(automaton.choice_labeling.get_labels_of_choice(row))
    numbered = enumerate(model.commands)
    return tuple(number for number, command in numbered if action_name(number, command) in actions)


def _read_function(function: StormFunction, parameters: ParameterNames) -> FactoredFunction:
    if function.is_constant():
        return FactoredFunction(_read_polynomial(function, parameters), Fraction(1), factors=[])
    numerator = _read_polynomial(function.numerator, parameters)
    denominator = function.denominator
    if denominator.is_constant():
        return FactoredFunction(numerator, _read_number(denominator.constant_part()), factors=[])
    factors = []
    for factor, power in denominator.factorization():
        factors.append((_read_polynomial(factor, parameters), power))
    return FactoredFunction(numerator, _read_number(denominator.coefficient), factors)


def _read_polynomial(polynomial: Any, parameters: ParameterNames) -> Coefficients:
    if polynomial.is_constant():
        constant = _read_number(polynomial.constant_part())
        return {(0,) * len(parameters): constant} if constant else {}
    coefficients = {}
    for term in stormpy.numbers.developer.cln.expand(polynomial):
        powers = term.monomial.exponents if term.monomial else ()
        exponent_of = {variable.name: exponent for variable, exponent in powers}
        exponents = tuple(exponent_of.get(name, 0) for name in parameters)
        coefficients[exponents] = _read_number(term.coeff)
    return coefficients


def _read_number(storm_rational: Any) -> Fraction:
    return Fraction(str(storm_rational))
