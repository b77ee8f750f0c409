"""Disabled inputs (section 5.1 of the paper).

A basic event fails only once. So a guard is disabled in a state if, on every path to that state,
one of its events has already failed.
"""

from collections import OrderedDict, defaultdict
from collections.abc import Sequence

from faultbridge.recovery.automaton import Guard
from faultbridge.recovery.bit_sets import all_below
from faultbridge.recovery.table import ANY_STATE, MealyTable, StateRow


def overlapping_guards(guards: Sequence[Guard]) -> list[int]:
    """For each guard, the bit set of the guards that have an event in common with it."""
    guards_with: dict[str, int] = defaultdict(int)
    for number, guard in enumerate(guards):
        for event in guard:
            guards_with[event] |= 1 << number
    overlapping = [0] * len(guards)
    for number, guard in enumerate(guards):
        for event in guard:
            overlapping[number] |= guards_with[event]
    return overlapping


def disabled_inputs(table: MealyTable) -> list[int]:
    """For each state, the bit set of its disabled guards, by the work list algorithm.

    A transition on a disabled guard is on no path. A state on no path has all guards disabled.
    """
    overlapping = overlapping_guards(table.guards)
    disabled = [all_below(len(table.guards))] * table.states
    disabled[0] = 0
    work_list = OrderedDict.fromkeys([0])
    while work_list:
        state, _ = work_list.popitem(last=False)
        disabled_here = disabled[state]
        for guard, (_, target) in table.rows[state].responses.items():
            if target == ANY_STATE or disabled_here >> guard & 1:
                continue
            still_disabled = disabled[target] & (disabled_here | overlapping[guard])
            if still_disabled != disabled[target]:
                disabled[target] = still_disabled
                work_list[target] = None
    return disabled


def without_disabled_inputs(table: MealyTable) -> MealyTable:
    """The partial table that leaves the response to every disabled input undefined."""
    rows = []
    for row, disabled in zip(table.rows, disabled_inputs(table)):
        enabled = row.defined & ~disabled
        responses = {guard: kept for guard, kept in row.responses.items() if enabled >> guard & 1}
        rows.append(StateRow(enabled, responses))
    return table.with_partial_rows(rows)
