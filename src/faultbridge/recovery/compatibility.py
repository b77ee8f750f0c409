"""The states of a partial table that no one state can stand for, and the bound that they give.

Two states are incompatible if they issue different claims on an input sequence that both define.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from faultbridge.recovery.bit_sets import members
from faultbridge.recovery.deadline import Deadline
from faultbridge.recovery.table import ANY_STATE, StateRow

_CLIQUE_TRIES = 16

_Predecessors = Sequence[Mapping[int, int]]  # for each target and guard, the bit set of sources


@dataclass(frozen=True)
class Incompatibility:
    """Which states of a table are incompatible.

    Attributes:
        with_state: For each state, the bit set of those that are incompatible with it.
        clique: Pairwise incompatible states. No machine for the table has fewer states than these.
    """

    with_state: Sequence[int]
    clique: Sequence[int]


def find_incompatibility(rows: Sequence[StateRow], deadline: Deadline) -> Incompatibility:
    """All incompatible pairs of states, and a large clique of them, which is found greedily."""
    incompatible, predecessors = _direct_conflicts(rows, deadline)
    _spread_backwards(incompatible, predecessors, deadline)
    by_degree = sorted(range(len(rows)), key=lambda state: -incompatible[state].bit_count())
    cliques = [_grow_clique(first, incompatible, deadline) for first in by_degree[:_CLIQUE_TRIES]]
    return Incompatibility(incompatible, max(cliques, key=len))


def _direct_conflicts(
    rows: Sequence[StateRow], deadline: Deadline
) -> tuple[list[int], _Predecessors]:
    """For each state those with another output on some guard, and the predecessors of each."""
    defining: dict[int, int] = defaultdict(int)
    with_output: dict[tuple[int, int], int] = defaultdict(int)
    predecessors: list[dict[int, int]] = [defaultdict(int) for _ in rows]
    for state, row in enumerate(rows):
        deadline.check()
        bit = 1 << state
        for guard, (output, target) in row.entries(state):
            defining[guard] |= bit
            with_output[guard, output] |= bit
            if target != ANY_STATE:
                predecessors[target][guard] |= bit
    conflicts = [0] * len(rows)
    for (guard, _), agreeing in with_output.items():
        disagreeing = defining[guard] & ~agreeing
        for state in members(agreeing):
            conflicts[state] |= disagreeing
    return conflicts, predecessors


def _spread_backwards(
    incompatible: list[int], predecessors: _Predecessors, deadline: Deadline
) -> None:
    """Add every pair of states that one guard takes to an incompatible pair, until none is left."""
    already_spread = [0] * len(incompatible)
    while already_spread != incompatible:
        # States are numbered breadth first, so going backwards settles most in one sweep.
        for state in reversed(range(len(incompatible))):
            deadline.check()
            new = members(incompatible[state] & ~already_spread[state])
            already_spread[state] = incompatible[state]
            if new:
                into_others = [predecessors[other] for other in new]
                _mark_predecessors(incompatible, predecessors[state], into_others)


def _mark_predecessors(
    incompatible: list[int], into_state: Mapping[int, int], into_others: _Predecessors
) -> None:
    """Mark the sources of a state as incompatible with those of the others on the same guard."""
    for guard, sources in into_state.items():
        other_sources = 0
        for into_other in into_others:
            other_sources |= into_other.get(guard, 0)
        for source in members(sources):
            incompatible[source] |= other_sources


def _grow_clique(first: int, incompatible: Sequence[int], deadline: Deadline) -> list[int]:
    """A clique around one state. Each step adds the state that leaves the most candidates."""
    clique = [first]
    candidates = incompatible[first]
    while candidates:
        deadline.check()
        _, best = max(
            ((incompatible[state] & candidates).bit_count(), state) for state in members(candidates)
        )
        clique.append(best)
        candidates &= incompatible[best]
    return clique
