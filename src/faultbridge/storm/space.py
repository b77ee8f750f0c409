"""A model's state space, built and solved by Storm."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

import numpy as np
import stormpy
from numpy.typing import NDArray

from faultbridge.encode.evaluate import Indices, StateTable
from faultbridge.encode.jani import to_jani
from faultbridge.encode.model import Model
from faultbridge.runtime.errors import FaultbridgeError

Number = float | Fraction
Goal = Literal["min", "max"]


@dataclass(frozen=True)
class Matrix:
    """Storm's transitions. A state owns the choices from `first_choice[state]`, a choice has entries.

    An entry's weight is a rate in a `timed` state, which has one choice, and a probability elsewhere.
    """

    timed: NDArray[np.bool_]
    first_choice: Indices
    choice: Indices
    target: Indices
    weight: NDArray[np.float64]


@contextmanager
def storm_errors() -> Iterator[None]:
    """Turn Storm's bare exceptions into one line."""
    try:
        yield
    except (RuntimeError, stormpy.exceptions.StormError) as error:
        raise FaultbridgeError(f"Storm failed: {' '.join(str(error).split())[:400]}") from None


def bit_array(bits: Any) -> NDArray[np.bool_]:
    """One of Storm's bit vectors. Its text form is the only way to read it in bulk."""
    size, *words = bits.store_as_string().split()
    return np.unpackbits(np.array(words, dtype=np.uint64).astype(">u8").view(np.uint8))[
        : int(size)
    ].astype(bool)


def exact_environment() -> Any:
    """Solver settings that leave no iteration error on models without cycles, such as those of fault trees."""
    environment = stormpy.Environment()
    environment.solver().min_max().method = stormpy.environments.MinMaxMethod.TOPOLOGICAL
    environment.solver().set_linear_equation_solver_type(
        stormpy.environments.EquationSolverType.TOPOLOGICAL
    )
    return environment


class StateSpace:
    """The reachable states of a guarded-command model. With `valuations`, `table` tells what is in them."""

    def __init__(self, model: Model, exact: bool = False, valuations: bool = False) -> None:
        self.model, self.exact = model, exact
        # Without instantaneous commands it is a Markov chain, which Storm builds faster.
        self.is_chain = model.kind != "mdp" and all(
            command.rate is not None for command in model.commands
        )
        if self.is_chain:
            model = replace(model, kind="ctmc")
        with storm_errors():
            self._jani, _ = stormpy.parse_jani_model_from_string(to_jani(model, normalised=False))
            options = stormpy.BuilderOptions()
            options.set_build_all_labels()
            options.set_build_state_valuations(valuations)
            self.built = stormpy.build_model[stormpy.Rational if exact else float](
                self._jani, options=options
            )
        self.size: int = self.built.nr_states
        self.initial: int = self.built.initial_states[0]

    def label(self, name: str) -> NDArray[np.bool_]:
        """The states that have a label."""
        return bit_array(self.built.labeling.get_states(name))

    def times_to_failure(self, goal: Goal) -> list[Number]:
        """For each state the least or greatest expected time until the label "failed"."""
        return self._solve("T", goal)

    def failure_probabilities(self, goal: Goal) -> list[Number]:
        """For each state the least or greatest probability of ever reaching the label "failed"."""
        return self._solve("P", goal)

    def _solve(self, measure: str, goal: Goal) -> list[Number]:
        formula = f'{measure}{"" if self.is_chain else goal}=? [F "failed"]'
        with storm_errors():
            environment = stormpy.environments.exact() if self.exact else exact_environment()
            result = stormpy.model_checking(
                self.built, stormpy.parse_property(formula), environment=environment
            )
            values = result.get_value_vector()
        if self.exact:
            return [
                math.inf if stormpy.numbers.is_infinity(v) else Fraction(str(v)) for v in values
            ]
        return list(values)

    @cached_property
    def table(self) -> StateTable:
        """The variables' values in every state."""
        stored = self.built.state_valuations
        known = {variable.name: variable for variable in stored.get_all_variables()}
        columns: dict[str, NDArray[Any]] = {}
        for variable in self.model.variables:
            if (
                variable.name not in known
            ):  # Storm makes a constant of a variable that nothing assigns
                columns[variable.name] = np.full(self.size, variable.initial)
            elif variable.bounds:
                columns[variable.name] = np.array(
                    stored.get_int64_values(known[variable.name]), dtype=np.int64
                )
            else:
                columns[variable.name] = bit_array(stored.get_boolean_values(known[variable.name]))
        return StateTable(self.model, columns, self.size)

    def matrix(self) -> Matrix:
        """The transitions of a timed model, in floating point."""
        sparse = self.built.transition_matrix
        rows = sparse.nr_rows
        entries = np.array(
            [(e.column, e.value) for e in sparse.row_iter(0, rows - 1)], dtype=float
        ).reshape(-1, 2)
        choice = np.repeat(np.arange(rows), [len(sparse.get_row(row)) for row in range(rows)])
        if self.is_chain:
            return Matrix(
                np.ones(rows, bool),
                np.arange(rows + 1),
                choice,
                entries[:, 0].astype(np.intp),
                entries[:, 1],
            )
        first_choice = np.array(self.built.nondeterministic_choice_indices, dtype=np.intp)
        timed = bit_array(self.built.markovian_states)
        scale = np.repeat(
            np.where(timed, np.array(self.built.exit_rates), 1.0), np.diff(first_choice)
        )
        return Matrix(
            timed,
            first_choice,
            choice,
            entries[:, 0].astype(np.intp),
            entries[:, 1] * scale[choice],
        )
