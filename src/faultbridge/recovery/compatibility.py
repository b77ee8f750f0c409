"""Which states of a partly given machine cannot be served by one state, and the lower bound that follows."""

from collections.abc import Sequence

from faultbridge.recovery.deadline import Deadline
from faultbridge.recovery.table import FREE, Row, bits


def incompatible_states(rows: Sequence[Row], deadline: Deadline) -> list[int]:
    """For each state the bit set of those that answer differently on a sequence that both define."""
    defining: dict[int, int] = {}
    answering: dict[tuple[int, int], int] = {}
    sources: list[dict[int, int]] = [{} for _ in rows]  # per target and guard
    for state, row in enumerate(rows):
        deadline.check()
        for guard, output, target in row.entries(state):
            defining[guard] = defining.get(guard, 0) | 1 << state
            answering[guard, output] = answering.get((guard, output), 0) | 1 << state
            if target != FREE:
                sources[target][guard] = sources[target].get(guard, 0) | 1 << state
    apart = [0] * len(rows)
    for (guard, _), states in answering.items():
        for state in bits(states):
            apart[state] |= defining[guard] & ~states
    passed_on = [0] * len(rows)
    while passed_on != apart:
        # States are numbered breadth first, so going backwards settles most in one sweep.
        for state in reversed(range(len(rows))):
            deadline.check()
            news = [sources[other] for other in bits(apart[state] & ~passed_on[state])]
            passed_on[state] = apart[state]
            for guard, states in sources[state].items() if news else ():
                others = 0
                for by_guard in news:
                    others |= by_guard.get(guard, 0)
                for source in bits(states):
                    apart[source] |= others
    return apart


def large_clique(apart: Sequence[int], deadline: Deadline, tries: int = 16) -> list[int]:
    """Pairwise incompatible states, found greedily. Every machine that agrees has at least as many states."""
    best: list[int] = []
    for first in sorted(range(len(apart)), key=lambda state: -apart[state].bit_count())[:tries]:
        clique, rest = [first], apart[first]
        while rest:
            deadline.check()
            _, state = max(((apart[state] & rest).bit_count(), state) for state in bits(rest))
            clique.append(state)
            rest &= apart[state]
        best = max(best, clique, key=len)
    return best
