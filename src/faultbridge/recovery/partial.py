"""A smallest machine for a specification that leaves the responses to some inputs open.

This is the minimisation of an incompletely specified Mealy machine, which is NP-hard.
"""

from typing import NamedTuple

from faultbridge.recovery.automaton import Minimized, Specification
from faultbridge.recovery.closed_cover import (
    MOST_CLAUSES,
    MOST_TABLE_STATES,
    CoverFormula,
    estimated_clauses,
)
from faultbridge.recovery.compatibility import find_incompatibility
from faultbridge.recovery.deadline import Deadline, OutOfBudget
from faultbridge.recovery.projection import drop_needless_events
from faultbridge.recovery.red_blue import MergeStages, merge_compatible
from faultbridge.recovery.table import MealyTable, partial_table


class _SatLimits(NamedTuple):
    """The largest table and formula that the SAT solver is given, and how long it may work."""

    states: int
    clauses: int
    propagations: int | None


class _BestTable(NamedTuple):
    """The smallest machine that a search found, and whether it proved that none is smaller."""

    table: MealyTable
    proved: bool


# Without a time limit only counts limit the effort, so the result is the same on every computer.
_REPEATABLE = _SatLimits(states=250, clauses=150_000, propagations=500_000)
_UNTIL_DEADLINE = _SatLimits(states=MOST_TABLE_STATES, clauses=MOST_CLAUSES, propagations=None)


def smallest_machine(
    spec: Specification, *, exact: bool = True, seconds: float | None = None
) -> Minimized:
    """A machine with few states that issues the claims of `spec` on every sequence it defines.

    States are merged greedily. With `exact`, and if the specification is small, a SAT solver then
    looks for fewer: until `seconds` have passed or, if that is None, with a small fixed effort and
    a repeatable result. The minimum is not always found, nor always proved.
    """
    deadline = Deadline(seconds)
    stages = merge_compatible(partial_table(spec))
    best = _BestTable(stages.smallest, proved=False)
    if exact and best.table.states > 1:
        limits = _REPEATABLE if seconds is None else _UNTIL_DEADLINE
        best = _improve(stages, limits, deadline)
    automaton = drop_needless_events(best.table).automaton()
    return Minimized(automaton, best.proved or best.table.states == 1)


def _improve(stages: MergeStages, limits: _SatLimits, deadline: Deadline) -> _BestTable:
    """Search on the earliest stage of merging that is small enough for the solver."""
    if found := _search(stages.equivalent, stages.smallest, limits, deadline):
        return found
    if found := _search(stages.similar, stages.smallest, limits, deadline):
        # Some merges are already fixed in this stage, so its minimum proves nothing.
        return _BestTable(found.table, proved=False)
    return _BestTable(stages.smallest, proved=False)


def _search(
    table: MealyTable, best: MealyTable, limits: _SatLimits, deadline: Deadline
) -> _BestTable | None:
    """Ever smaller machines for `table` than `best`. Gives None if the problem is too large."""
    if table.states > limits.states:
        return None
    try:
        conflicts = find_incompatibility(table.rows, deadline)
        lower_bound = len(conflicts.clique)
        if best.states <= lower_bound:
            return _BestTable(best, proved=True)
        if estimated_clauses(table.rows, best.states - 1, conflicts) > limits.clauses:
            return None
        with CoverFormula(best.states - 1, conflicts, deadline) as formula:
            formula.require_rows(table.rows)
            while smaller := formula.solve(table, limits.propagations):
                best = smaller
                if best.states == lower_bound:
                    break
                formula.limit_classes(best.states - 1)
    except OutOfBudget:
        return _BestTable(best, proved=False)
    return _BestTable(best, proved=True)
