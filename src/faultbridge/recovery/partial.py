"""The smallest machine that agrees with a partly given one."""

from typing import NamedTuple

from faultbridge.recovery.automaton import Minimized, Specification
from faultbridge.recovery.compatibility import incompatible_states, large_clique
from faultbridge.recovery.cover import MOST_CLAUSES, MOST_STATES, Cover, estimated_clauses
from faultbridge.recovery.deadline import Deadline, OutOfBudget
from faultbridge.recovery.merging import merge_compatible
from faultbridge.recovery.projection import drop_needless_events
from faultbridge.recovery.table import Table, partial_table


class _Effort(NamedTuple):
    states: int
    clauses: int
    propagations: int | None


# Without a time limit, effort is limited by counts alone, so that the result is the same on every computer.
_QUICK = _Effort(states=250, clauses=150_000, propagations=500_000)
_TIMED = _Effort(states=MOST_STATES, clauses=MOST_CLAUSES, propagations=None)


def smallest_machine(
    spec: Specification, *, exact: bool = True, seconds: float | None = None
) -> Minimized:
    """A machine with few states that issues the specified claims on every input sequence that `spec` defines.

    States are merged greedily. With `exact`, and if the specification is small, a SAT solver then looks for fewer:
    until `seconds` have passed or, if that is None, with a small fixed effort and a repeatable result.
    The problem is NP-hard, so the minimum is not always found, nor always proved.
    """
    deadline = Deadline(seconds)
    equal, alike, best = merge_compatible(partial_table(spec))
    proved = len(best.rows) == 1
    if exact and not proved:
        effort = _QUICK if seconds is None else _TIMED
        if found := _search(equal, best, effort, deadline):
            best, proved = found
        elif found := _search(alike, best, effort, deadline):
            # Some merges are already fixed in this smaller problem, so its minimum proves nothing.
            best, _ = found
    return Minimized(drop_needless_events(best).automaton(), proved or len(best.rows) == 1)


def _search(
    table: Table, best: Table, effort: _Effort, deadline: Deadline
) -> tuple[Table, bool] | None:
    """The smallest machine found for `table`, and whether none is smaller; None if the problem is too large."""
    if len(table.rows) > effort.states:
        return None
    try:
        apart = incompatible_states(table.rows, deadline)
        clique = large_clique(apart, deadline)
        size = len(best.rows) - 1
        if size < len(clique):
            return best, True
        if estimated_clauses(table.rows, size, clique, apart) > effort.clauses:
            return None
        with Cover(size, clique, apart, deadline) as cover:
            cover.require_rows(table.rows)
            while smaller := cover.solve(table, effort.propagations):
                best = smaller
                if len(best.rows) == len(clique):
                    break
                cover.limit(len(best.rows) - 1)
    except OutOfBudget:
        return best, False
    return best, True
