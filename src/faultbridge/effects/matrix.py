"""The effect relations and their matrix: Definitions 2 and 3 of Ern, Nguyen and Noll.

"Characterization of Failure Effects on AADL Models", SAFECOMP 2013.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import numpy as np
from scipy.sparse import csr_array

from faultbridge.effects.moves import Moves, moves_of
from faultbridge.effects.system import Numbers, TransitionSystem, batches, joined, ranges

RELATIONS = ("independent", "dependent", "conflict", "enable")
INDEPENDENT, DEPENDENT, CONFLICT, ENABLE = range(4)

_BATCH = 1 << 17  # pairs at a time: their arrays stay in the processor's cache
_DENSE_CELLS = 1 << 27


@dataclass(frozen=True, slots=True)
class Cell:
    """The number of `states` in which two labels stand in a relation, and the one `nearest` to the start."""

    first: int
    second: int
    relation: int
    states: int
    nearest: int


class EffectMatrix:
    """For ordered pairs of different labels t1, t2 and a state s, with A(s) the labels that can fire in s:

    - independent: t1(t2(s)) = t2(t1(s)), and both exist;
    - dependent: both exist and differ;
    - conflict: t1 and t2 are in A(s), and t2 is not in A(t1(s));
    - enable: t2 is not in A(s), but in A(t1(s)).

    Two labels that synchronise and lead from s to the same state are one step there, and unrelated.
    The cost is the sum over the states of the square of their number of moves.
    """

    def __init__(
        self, system: TransitionSystem, progress: Callable[[int], None] = lambda state: None
    ) -> None:
        self.system = system
        self.moves = moves_of(system)
        self._labels = len(self.moves.names)
        self._successor = _lookup(self.moves, system.size)
        self._degree = np.diff(self.moves.first)
        width = len(system.labels)
        partners = {
            a * width + b for step in system.used_steps for a, b in permutations(step.labels, 2)
        }
        self._partners = np.array(sorted(partners), dtype=np.int64)
        self.cells = self._count(progress)

    def states(self, first: int, second: int) -> dict[int, Numbers]:
        """The cells of one pair in full: for each relation its states, nearest first."""
        found: dict[int, list[Numbers]] = {}
        for keys, states in self._related(np.flatnonzero(self.moves.label == first)):
            for relation in range(4):
                found.setdefault(relation, []).append(
                    states[keys == (first * self._labels + second) * 4 + relation]
                )
        return {relation: joined(parts) for relation, parts in found.items()}

    @cached_property
    def relations(self) -> dict[tuple[int, int], set[int]]:
        """The relations of each pair of the system's own labels, with the parts of split ones put together."""
        whole = self.moves.whole.tolist()
        found: dict[tuple[int, int], set[int]] = {}
        for cell in self.cells:
            found.setdefault((whole[cell.first], whole[cell.second]), set()).add(cell.relation)
        return found

    def _count(self, progress: Callable[[int], None]) -> list[Cell]:
        tallies: list[tuple[Numbers, Numbers, Numbers]] = []
        for keys, states in self._related(np.arange(len(self.moves.label))):
            if len(keys):
                tallies.append(_tally(keys, None, states, 4 * self._labels**2))
                progress(int(states[0]))
        keys, counts, states = (
            np.concatenate([np.empty(0, np.int64), *(t[n] for t in tallies)]) for n in range(3)
        )
        cells = zip(
            *(column.tolist() for column in _tally(keys, counts, states, 4 * self._labels**2))
        )
        return [
            Cell(key // 4 // self._labels, key // 4 % self._labels, key % 4, n, state)
            for key, n, state in cells
        ]

    def _related(self, firsts: Numbers) -> Iterator[tuple[Numbers, Numbers]]:
        """Algorithm 1 for some moves as t1: batches of cells, as (t1 × labels + t2) × 4 + relation, with states."""
        moves = self.moves
        cost = self._degree[moves.state[firsts]] + self._degree[moves.target[firsts]]
        for start, stop in batches(cost, 2 * _BATCH):
            batch = firsts[start:stop]
            state, t1, after = moves.state[batch], moves.label[batch], moves.target[batch]
            yield self._both_active(state, t1, after)
            yield self._enabled(state, t1, after)

    def _both_active(self, state: Numbers, t1: Numbers, after: Numbers) -> tuple[Numbers, Numbers]:
        moves, degree = self.moves, self._degree[state]
        other = ranges(moves.first[state], moves.first[state + 1])
        state, t1, after = (np.repeat(column, degree) for column in (state, t1, after))
        t2, instead = moves.label[other], moves.target[other]
        one_way, other_way = self._successor(after, t2), self._successor(instead, t1)
        keep = (t1 != t2) & ((one_way < 0) | (other_way >= 0))
        if len(self._partners):
            same = np.flatnonzero(keep & (after == instead))
            pairs = (
                moves.whole[t1[same]].astype(np.int64) * len(self.system.labels)
                + moves.whole[t2[same]]
            )
            keep[same[np.isin(pairs, self._partners)]] = False
        relation = np.where(one_way < 0, CONFLICT, one_way != other_way)
        return ((t1.astype(np.int64) * self._labels + t2) * 4 + relation)[keep], state[keep]

    def _enabled(self, state: Numbers, t1: Numbers, after: Numbers) -> tuple[Numbers, Numbers]:
        moves, degree = self.moves, self._degree[after]
        t2 = moves.label[ranges(moves.first[after], moves.first[after + 1])]
        state = np.repeat(state, degree)
        new = np.flatnonzero(self._successor(state, t2) < 0)
        return (
            np.repeat(t1, degree)[new].astype(np.int64) * self._labels + t2[new]
        ) * 4 + ENABLE, state[new]


def _lookup(moves: Moves, size: int) -> Callable[[Numbers, Numbers], Numbers]:
    """t(s) for arrays of states and labels, with -1 where it is undefined."""
    width = len(moves.names)
    if size * width <= _DENSE_CELLS:
        table = np.full(size * width, -1, dtype=np.int32)
        table[moves.state * width + moves.label] = moves.target
        return lambda states, labels: table.take(states * width + labels)
    sparse = csr_array((moves.target + 1, moves.label, moves.first.astype(np.int32)), (size, width))
    return lambda states, labels: (
        np.asarray(sparse[states, labels]).ravel() - 1 if len(states) else states
    )


def _tally(
    keys: Numbers, counts: Numbers | None, states: Numbers, limit: int
) -> tuple[Numbers, Numbers, Numbers]:
    """The distinct keys, each with the sum of its counts and the least of its states."""
    distinct: Numbers = np.arange(min(limit, _BATCH))
    if limit > _BATCH:
        distinct, keys = np.unique(keys, return_inverse=True)
    sums = np.bincount(keys, counts, len(distinct)).astype(np.int64)
    least = np.full(len(distinct), np.iinfo(states.dtype).max, dtype=states.dtype)
    np.minimum.at(least, keys, states)
    return distinct[sums > 0], sums[sums > 0], least[sums > 0]
