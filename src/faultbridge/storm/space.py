"""The state space of a guarded-command model, built and solved by Storm."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

import numpy as np
import stormpy
from numpy.typing import NDArray

from faultbridge.encode.evaluate import Indices, StateTable
from faultbridge.encode.jani import to_jani
from faultbridge.encode.model import Model, Variable
from faultbridge.storm.bindings import bit_array, storm_errors, topological_environment
from faultbridge.storm.matrix import Goal, Matrix, Number
from faultbridge.storm.umb import entries_in_bulk

_IN_BULK_FROM = 5_000  # entries from which a matrix is read faster from a file than one by one


class StateSpace:
    """The reachable states of a guarded-command model, numbered from 0 up to `size`.

    `explore` makes one. `built` is Storm's own object.
    """

    def __init__(self, model: Model, built: Any, exact: bool) -> None:
        self.model = model
        self.exact = exact
        self.is_chain = _is_markov_chain(model)
        self.built = built
        self.size: int = self.built.nr_states
        self.initial: int = self.built.initial_states[0]

    def label(self, name: str) -> NDArray[np.bool_]:
        """For each state, whether it has this label."""
        return bit_array(self.built.labeling.get_states(name))

    def times_to_failure(self, goal: Goal) -> list[Number]:
        """For each state, the least or greatest expected time until the label "failed"."""
        return self._until_failed("T", goal)

    def failure_probabilities(self, goal: Goal) -> list[Number]:
        """For each state, the least or greatest probability of ever reaching the label "failed"."""
        return self._until_failed("P", goal)

    @cached_property
    def table(self) -> StateTable:
        """The values of the variables in every state."""
        stored = self.built.state_valuations.get_all_variables()
        stored_by_name = {variable.name: variable for variable in stored}
        columns = {}
        for variable in self.model.variables:
            columns[variable.name] = self._column(variable, stored_by_name.get(variable.name))
        return StateTable(self.model, columns, self.size)

    def matrix(self) -> Matrix:
        """The transitions of a timed model, in floating point."""
        if self.built.nr_transitions >= _IN_BULK_FROM:
            choice, target, value = entries_in_bulk(self.built)
        else:
            choice, target, value = _entries(self.built.transition_matrix)
        if self.is_chain:
            all_timed = np.ones(self.size, bool)
            return Matrix(all_timed, np.arange(self.size + 1), choice, target, weight=value)

        timed = bit_array(self.built.markovian_states)
        first_choice = np.array(self.built.nondeterministic_choice_indices, dtype=np.intp)
        # In a Markov automaton, Storm keeps a rate as a probability and the state's exit rate.
        factor_of_state = np.where(timed, np.array(self.built.exit_rates), 1.0)
        factor_of_choice = np.repeat(factor_of_state, np.diff(first_choice))
        return Matrix(timed, first_choice, choice, target, weight=value * factor_of_choice[choice])

    def _until_failed(self, operator: Literal["T", "P"], goal: Goal) -> list[Number]:
        direction = "" if self.is_chain else goal
        with storm_errors():
            query = stormpy.parse_property(f'{operator}{direction}=? [F "failed"]')
            environment = stormpy.environments.exact() if self.exact else topological_environment()
            result = stormpy.model_checking(self.built, query, environment=environment)
            values = result.get_value_vector()
        if self.exact:
            return [_fraction(value) for value in values]
        return list(values)

    def _column(self, variable: Variable, stored: Any) -> NDArray[Any]:
        """A variable's value in each state. `stored` is Storm's own object for that variable."""
        if stored is None:  # Storm makes a constant of a variable that nothing assigns
            return np.full(self.size, variable.initial)
        valuations = self.built.state_valuations
        if variable.bounds:
            return np.array(valuations.get_int64_values(stored), dtype=np.int64)
        return bit_array(valuations.get_boolean_values(stored))


def explore(model: Model, exact: bool = False, valuations: bool = False) -> StateSpace:
    """The state space of a model, built by Storm.

    An `exact` one computes in fractions. Only one with `valuations` has a `table`.
    """
    return StateSpace(model, _build(model, exact, valuations), exact)


def explore_up_to(model: Model, most_states: int) -> StateSpace | None:
    """The state space of a model with its `table`, or None if it has more than so many states."""
    limit = stormpy.developer.ExplicitModelBuilderOptions[float]()
    limit.exploration_state_limit = most_states
    with storm_errors():
        make_builder = stormpy.developer.make_explicit_model_builder[float]
        built = make_builder(
            _parsed(model), builder_options(True), exploration_options=limit
        ).build()
    is_whole = "unexplored" not in built.labeling.get_labels()
    return StateSpace(model, built, exact=False) if is_whole else None


def _is_markov_chain(model: Model) -> bool:
    """Whether all commands are timed. Storm builds such a model faster as a CTMC."""
    return model.kind != "mdp" and all(command.rate is not None for command in model.commands)


def _build(model: Model, exact: bool, valuations: bool) -> Any:
    number_type = stormpy.Rational if exact else float
    with storm_errors():
        return stormpy.build_model[number_type](_parsed(model), options=builder_options(valuations))


def _parsed(model: Model) -> Any:
    if _is_markov_chain(model):
        model = replace(model, kind="ctmc")
    jani, _ = stormpy.parse_jani_model_from_string(to_jani(model, normalised=False))
    return jani


def builder_options(valuations: bool) -> Any:
    """What Storm has to build for a `StateSpace`; its `table` needs the `valuations`."""
    options = stormpy.BuilderOptions()
    options.set_build_all_labels()
    options.set_build_state_valuations(valuations)
    return options


def _entries(sparse_matrix: Any) -> tuple[Indices, Indices, NDArray[np.float64]]:
    """The row, the column and the value of each entry of one of Storm's matrices."""
    row_count = sparse_matrix.nr_rows
    row_lengths = [len(sparse_matrix.get_row(row)) for row in range(row_count)]
    rows = np.repeat(np.arange(row_count), row_lengths)
    pairs = [(entry.column, entry.value) for entry in sparse_matrix.row_iter(0, row_count - 1)]
    columns, values = np.array(pairs, dtype=float).reshape(-1, 2).T
    return rows, columns.astype(np.intp), values


def _fraction(storm_rational: Any) -> Number:
    if stormpy.numbers.is_infinity(storm_rational):
        return math.inf
    return Fraction(str(storm_rational))
