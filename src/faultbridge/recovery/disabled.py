"""Disabled inputs (section 5.1 of the synthesis paper) by data flow."""

from collections import deque
from collections.abc import Sequence

from faultbridge.recovery.automaton import Guard
from faultbridge.recovery.table import FREE, Row, Table


def overlaps(guards: Sequence[Guard]) -> list[int]:
    """For each guard the bit set of those that share an event with it, and so cannot occur after it."""
    containing: dict[str, int] = {}
    for number, guard in enumerate(guards):
        for event in guard:
            containing[event] = containing.get(event, 0) | 1 << number
    result = [0] * len(guards)
    for number, guard in enumerate(guards):
        for event in guard:
            result[number] |= containing[event]
    return result


def disabled_inputs(table: Table) -> list[int]:
    """For each state the bit set of the guards that overlap an input on every path to it.

    A transition on a disabled input is on no path, and a state that is on no path has all inputs disabled.
    """
    overlapping = overlaps(table.guards)
    disabled = [(1 << len(table.guards)) - 1] * len(table.rows)
    disabled[0] = 0
    work, waiting = deque([0]), {0}
    while work:
        state = work.popleft()
        waiting.remove(state)
        here = disabled[state]
        for guard, (_, target) in table.rows[state].moves.items():
            if target == FREE or here >> guard & 1:
                continue
            fewer = disabled[target] & (here | overlapping[guard])
            if fewer != disabled[target]:
                disabled[target] = fewer
                if target not in waiting:
                    waiting.add(target)
                    work.append(target)
    return disabled


def free_disabled(table: Table) -> Table:
    """The table that leaves every disabled input free."""
    return table.loosened(
        [
            Row(
                row.defined & ~disabled,
                {g: move for g, move in row.moves.items() if not disabled >> g & 1},
            )
            for row, disabled in zip(table.rows, disabled_inputs(table))
        ]
    )
