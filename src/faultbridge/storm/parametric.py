"""The time to failure of a model with parameters, as a rational function from Storm's parametric engine."""

import heapq
import math
import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import stormpy

from faultbridge.encode.jani import to_jani
from faultbridge.encode.model import Model, action_name
from faultbridge.runtime import progress
from faultbridge.storm.space import storm_errors

Term = tuple[int, tuple[int, ...]]  # a coefficient, and an exponent for every parameter
Polynomial = tuple[Term, ...]  # the highest degree first

_FAILED, _NEVER = 0, 1


@dataclass(frozen=True)
class Quotient:
    """`scale` times `numerator` over powers of `factors`. A polynomial's coefficients are coprime, the first > 0."""

    scale: Fraction
    numerator: Polynomial
    factors: tuple[tuple[Polynomial, int], ...]

    def at(self, point: tuple[Fraction, ...]) -> Fraction | None:
        """The exact value, or None at a pole."""

        def value(polynomial: Polynomial) -> Fraction:
            return Fraction(
                sum(c * math.prod(x**n for x, n in zip(point, powers)) for c, powers in polynomial)
            )

        below = math.prod(value(factor) ** power for factor, power in self.factors)
        return self.scale * value(self.numerator) / below if below else None

    def derivative(self, index: int) -> "Quotient":
        """By the quotient rule, factor by factor: Storm's own spends minutes on greatest common divisors."""
        slope, product, powers = _derived(self.numerator, index), self.numerator, dict(self.factors)
        for factor, power in self.factors:
            if inner := _derived(factor, index):
                slope = _collected(
                    [*_times(slope, factor), *((-power * c, e) for c, e in _times(product, inner))]
                )
                product = _collected(_times(product, factor))
                powers[factor] += 1
        if not slope:
            return _constant_quotient(Fraction(0), len(self.numerator[0][1]))
        for factor in powers:
            while powers[factor] and (smaller := _divided(slope, factor)):
                slope, powers[factor] = smaller, powers[factor] - 1
        content, numerator = _without_content(slope)
        return Quotient(
            self.scale * content, numerator, tuple(pair for pair in powers.items() if pair[1])
        )


def _constant_quotient(number: Fraction, parameters: int) -> Quotient:
    return Quotient(number, ((1, (0,) * parameters),), ())


def _rank(exponents: tuple[int, ...]) -> tuple[int, ...]:
    return -sum(exponents), *(-n for n in exponents)


def _collected(terms: Iterable[Term]) -> Polynomial:
    sums: dict[tuple[int, ...], int] = {}
    for coefficient, exponents in terms:
        sums[exponents] = sums.get(exponents, 0) + coefficient
    return tuple(
        (sums[exponents], exponents) for exponents in sorted(sums, key=_rank) if sums[exponents]
    )


def _times(first: Polynomial, second: Polynomial) -> Iterable[Term]:
    return ((a * b, tuple(map(operator.add, e, f))) for a, e in first for b, f in second)


def _derived(polynomial: Polynomial, index: int) -> Polynomial:
    return tuple(
        (c * e[index], (*e[:index], e[index] - 1, *e[index + 1 :]))
        for c, e in polynomial
        if e[index]
    )


def _divided(polynomial: Polynomial, factor: Polynomial) -> Polynomial | None:
    """The quotient of a long division, unless that leaves a remainder."""
    rest, quotient = {exponents: c for c, exponents in polynomial}, []
    queue = [(_rank(exponents), exponents) for exponents in rest]
    while queue:
        _, leading = heapq.heappop(queue)
        if coefficient := rest.pop(leading):
            term = coefficient // factor[0][0], tuple(map(operator.sub, leading, factor[0][1]))
            if coefficient % factor[0][0] or min(term[1]) < 0:
                return None
            quotient.append(term)
            for c, exponents in _times((term,), factor[1:]):
                if exponents not in rest:
                    heapq.heappush(queue, (_rank(exponents), exponents))
                rest[exponents] = rest.get(exponents, 0) - c
    return tuple(quotient)


def _without_content(polynomial: Polynomial) -> tuple[int, Polynomial]:
    content = math.gcd(*(c for c, _ in polynomial)) * (1 if polynomial[0][0] > 0 else -1)
    return content, tuple((c // content, exponents) for c, exponents in polynomial)


@dataclass(frozen=True)
class Solved:
    """If the model is `sure` to fail, `function` is its MTTF; otherwise it is the probability of ever failing."""

    sure: bool
    function: Quotient


@dataclass(frozen=True)
class Choice:
    """The numbers of some commands between which the model may choose, with different results."""

    commands: tuple[int, ...]


def solve(model: Model, parameters: tuple[str | None, ...]) -> Solved | Choice:
    """The function in `parameters` (None is one that the model lacks), or a choice on which it depends.

    It holds where no rate or probability of the model is 0. The model has no cycles but self-loops in timed states.
    """
    with storm_errors():
        progress.report("building the parametric state space")
        jani, _ = stormpy.parse_jani_model_from_string(to_jani(model, normalised=False))
        options = stormpy.BuilderOptions()
        options.set_build_all_labels()
        options.set_build_choice_labels()
        built = stormpy.build_model[stormpy.RationalFunction](jani, options=options)
        progress.report(f"solving {built.nr_states:,} states for a rational function")
        chain = _JumpChain(built)
        values = chain.values()
        for rows, nodes in chain.choices:
            if any(
                _quotient(values[node] - values[nodes[0]], parameters).scale for node in nodes[1:]
            ):
                labels = {
                    label
                    for row in rows
                    for label in built.choice_labeling.get_labels_of_choice(row)
                }
                return Choice(
                    tuple(
                        n
                        for n, command in enumerate(model.commands)
                        if action_name(n, command) in labels
                    )
                )
        return Solved(chain.sure, _quotient(values[chain.initial], parameters))


def _constant(number: int) -> Any:
    return stormpy.RationalFunction(stormpy.Polynomial(stormpy.RationalFunctionCoefficient(number)))


class _JumpChain:
    """Storm cannot check a parametric Markov automaton, so this is its discrete chain, with mean stays as rewards.

    States that behave alike share a node. A state with several choices takes its first, and is listed in `choices`
    with its rows and their nodes: no scheduler makes a difference if these nodes have one value.
    """

    def __init__(self, built: Any) -> None:
        self._matrix, self._first = built.transition_matrix, built.nondeterministic_choice_indices
        self._rates, self._timed = built.exit_rates, built.markovian_states
        self._failed = built.labeling.get_states("failed")
        self._zero, self._one = _constant(0), _constant(1)
        self._nodes: list[tuple[Any, Mapping[int, Any]]] = [
            (self._zero, {n: self._one}) for n in (_FAILED, _NEVER)
        ]
        self._of_behaviour: dict[tuple[str, ...], int] = {}
        self._of_state: dict[int, int] = {}
        self.choices: list[tuple[range, list[int]]] = []
        self.sure = True
        self.initial = self._state(built.initial_states[0])

    def _state(self, state: int) -> int:
        if self._failed.get(state):
            return _FAILED
        if state not in self._of_state:
            rows = range(self._first[state], self._first[state + 1])
            nodes = [self._row(state, row) for row in rows]
            if len(set(nodes)) > 1:
                self.choices.append((rows, nodes))
            self._of_state[state] = nodes[0]
        return self._of_state[state]

    def _row(self, state: int, row: int) -> int:
        jumps: dict[int, Any] = {}
        leaving = self._one
        for entry in self._matrix.get_row(row):
            if entry.column == state:
                leaving -= entry.value
            else:
                node = self._state(entry.column)
                jumps[node] = jumps.get(node, self._zero) + entry.value
        if not jumps:
            self.sure = False
            return _NEVER
        if not self._timed.get(state) and len(jumps) == 1:
            (only,) = jumps
            return only
        stay = self._one / (self._rates[state] * leaving) if self._timed.get(state) else self._zero
        jumps = {node: jumps[node] / leaving for node in sorted(jumps)}
        behaviour = (str(stay), *(f"{node}:{chance}" for node, chance in jumps.items()))
        if behaviour not in self._of_behaviour:
            self._of_behaviour[behaviour] = len(self._nodes)
            self._nodes.append((stay, jumps))
        return self._of_behaviour[behaviour]

    def values(self) -> list[Any]:
        """For each node the time until failure if that is sure, else the probability of failure."""
        kind, size = stormpy.RationalFunction, len(self._nodes)
        matrix = stormpy.datastructures.SparseMatrixBuilder[kind]()
        for node, (_, jumps) in enumerate(self._nodes):
            for target, chance in jumps.items():
                matrix.add_next_value(node, target, chance)
        labels = stormpy.models.StateLabeling(size)
        for label, nodes in (
            ("init", [self.initial]),
            ("failed", [_FAILED, _NEVER] if self.sure else [_FAILED]),
        ):
            labels.add_label(label)
            for node in nodes:
                labels.add_label_to_state(label, node)
        rewards = {
            "time": stormpy.models.SparseRewardModel[kind]([stay for stay, _ in self._nodes])
        }
        parts = stormpy.models.SparseModelComponents[kind](
            matrix.build(size, size), labels, rewards
        )
        query = stormpy.parse_property(f'{"R" if self.sure else "P"}=? [F "failed"]')
        return list(
            stormpy.model_checking(stormpy.models.SparseDtmc[kind](parts), query).get_value_vector()
        )


def _quotient(function: Any, parameters: tuple[str | None, ...]) -> Quotient:
    """The function in an order of our own: Storm's depends on the order in which it met the parameters and terms."""
    if function.is_constant():
        return _constant_quotient(Fraction(str(function.constant_part())), len(parameters))
    scale, numerator = _primitive(function.numerator, parameters)
    below = function.denominator
    scale /= Fraction(str(below.constant_part() if below.is_constant() else below.coefficient))
    powers: dict[Polynomial, int] = {}
    for factor, power in () if below.is_constant() else below.factorization():
        content, polynomial = _primitive(factor, parameters)
        scale /= content**power
        powers[polynomial] = powers.get(polynomial, 0) + power
    order = sorted(
        powers, key=lambda p: (len(p), [[-e for e in exponents] for _, exponents in p], p)
    )
    return Quotient(
        scale, numerator, tuple((polynomial, powers[polynomial]) for polynomial in order)
    )


def _primitive(factorized: Any, parameters: tuple[str | None, ...]) -> tuple[Fraction, Polynomial]:
    if factorized.is_constant():
        return Fraction(str(factorized.constant_part())), ((1, (0,) * len(parameters)),)
    terms = []
    for term in stormpy.numbers.developer.cln.expand(factorized):
        exponents = (
            {variable.name: n for variable, n in term.monomial.exponents} if term.monomial else {}
        )
        terms.append(
            (Fraction(str(term.coeff)), tuple(exponents.get(name, 0) for name in parameters))
        )
    common = math.lcm(*(c.denominator for c, _ in terms))
    content, polynomial = _without_content(
        _collected((int(c * common), exponents) for c, exponents in terms)
    )
    return Fraction(content, common), polynomial
