"""Counting a model's states up to a limit, since Storm's build cannot be stopped half way.

The search is breadth first, on many states at a time. It remembers only a 64-bit hash of each
state, so the count may be too low, but is never too high.
"""

from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultbridge.encode.evaluate import Indices, StateTable
from faultbridge.encode.model import Branch, Model

_States = dict[str, NDArray[Any]]  # a column for each variable, with a row for each state

_STATES_AT_A_TIME = 20_000


def has_more_states_than(model: Model, limit: int) -> bool:
    """Whether a model has more than `limit` reachable states."""
    return any(count > limit for count in _StateCounter(model).run())


class _StateCounter:
    """The search. A state's hash is the sum of its variables, each times a random factor."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._types = {
            variable.name: np.int32 if variable.bounds else np.bool_ for variable in model.variables
        }
        factors = np.random.default_rng(0).integers(-(2**63), 2**63, len(self._types))
        self._factors = dict(zip(self._types, factors))
        self._seen: set[int] = set()

    def run(self) -> Iterator[int]:
        """The number of states found so far, again and again until all are found."""
        start = {variable.name: np.array([variable.initial]) for variable in self._model.variables}
        self._seen.update(self._hashes(start).tolist())
        queue = deque(self._in_batches([start]))
        while queue:
            states = queue.popleft()
            hashes = self._hashes(states)
            table = StateTable(self._model, states, len(hashes))
            found = []
            for command in self._model.commands:
                enabled = table.where(command.guard)
                if len(enabled):
                    for branch in command.branches:
                        found.append(self._new_successors(table, hashes, branch, enabled))
                yield len(self._seen)
            queue.extend(self._in_batches(found))

    def _hashes(self, states: _States) -> NDArray[np.int64]:
        hashes = np.zeros(_row_count(states), dtype=np.int64)
        for name, column in states.items():
            hashes += column * self._factors[name]
        return hashes

    def _new_successors(
        self, table: StateTable, hashes: NDArray[np.int64], branch: Branch, enabled: Indices
    ) -> _States:
        """The states that a branch leads to and that have not been seen. Now they have."""
        updated = dict(zip(branch.updates, table.evaluate(branch.updates.values(), enabled)))
        new_hashes = hashes[enabled]
        for name, values in updated.items():
            change = values.astype(np.int64) - table.valuations[name][enabled]
            new_hashes += change * self._factors[name]

        distinct, rows = np.unique(new_hashes, return_index=True)
        new_rows = rows[[key not in self._seen for key in distinct.tolist()]]
        self._seen.update(distinct.tolist())
        sources = enabled[new_rows]
        return {
            name: updated[name][new_rows] if name in updated else column[sources]
            for name, column in table.valuations.items()
        }

    def _in_batches(self, found: list[_States]) -> Iterator[_States]:
        if not found:
            return
        states: _States = {}
        for name, column_type in self._types.items():
            states[name] = np.concatenate([piece[name] for piece in found]).astype(column_type)
        for start in range(0, _row_count(states), _STATES_AT_A_TIME):
            batch = slice(start, start + _STATES_AT_A_TIME)
            yield {name: column[batch] for name, column in states.items()}


def _row_count(states: _States) -> int:
    return len(next(iter(states.values())))
