"""The smallest machine that agrees with a partly given one."""

from faultbridge.recovery.automaton import Minimized, Specification
from faultbridge.recovery.compatibility import incompatible_states, large_clique
from faultbridge.recovery.cover import MOST_CLAUSES, Cover
from faultbridge.recovery.deadline import Deadline, OutOfBudget
from faultbridge.recovery.merging import merge_compatible
from faultbridge.recovery.projection import drop_needless_events
from faultbridge.recovery.table import Table, partial_table
from faultbridge.recovery.trace import merge_trace_equivalent

# Without a time limit, effort is limited by counts alone, so that the result is the same on every computer.
_QUICK_STATES = 200
_QUICK_CLAUSES = 100_000
_QUICK_PROPAGATIONS = 500_000
_MOST_STATES = 5_000


def smallest_machine(spec: Specification, *, exact: bool = True, seconds: float | None = None) -> Minimized:
    """A machine with few states that issues the specified claims on every input sequence that `spec` defines.

    States are merged greedily. With `exact`, and if the specification is small, a SAT solver then looks for fewer:
    until `seconds` have passed or, if that is None, with a small fixed effort and a repeatable result.
    The problem is NP-hard (Pfleeger, 1973), so the minimum is not always found, nor always proved.
    """
    deadline = Deadline(seconds)
    table = partial_table(spec)
    best = merge_compatible(table)
    proved = len(best.rows) == 1
    if exact and not proved:
        best, proved = _search(merge_trace_equivalent(table), best, deadline, quick=seconds is None)
    return Minimized(drop_needless_events(best).automaton(), proved)


def _search(table: Table, best: Table, deadline: Deadline, quick: bool) -> tuple[Table, bool]:
    """Ask for one state fewer than `best` has until there is no such machine, or the budget is spent."""
    if len(table.rows) > (_QUICK_STATES if quick else _MOST_STATES):
        return best, False
    try:
        apart = incompatible_states(table.rows, deadline)
        clique = large_clique(apart, deadline)
        size = len(best.rows) - 1
        if size < len(clique):
            return best, True
        tied = sum(1 << state for state in clique)
        choices = [size - (others & tied).bit_count() for others in apart]
        clauses = sum(
            n * (size * row.defined.bit_count() + a.bit_count() // 2) for n, row, a in zip(choices, table.rows, apart)
        )
        if clauses > (_QUICK_CLAUSES if quick else MOST_CLAUSES):
            return best, False
        with Cover(size, clique, apart, deadline) as cover:
            cover.require_rows(table.rows)
            while smaller := cover.solve(table, _QUICK_PROPAGATIONS if quick else None):
                best = smaller
                if len(best.rows) == len(clique):
                    break
                cover.limit(len(best.rows) - 1)
    except OutOfBudget:
        return best, False
    return best, True
