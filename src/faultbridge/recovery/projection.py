"""Dropping the events that a machine need not see."""

from faultbridge.recovery.automaton import Guard
from faultbridge.recovery.table import FREE, QUIET, Move, Row, Table

_Rows = list[dict[Guard, Move]]


def drop_needless_events(table: Table) -> Table:
    """The table without each event that tells nothing.

    Without an event, guards that differ only in it become one, and the event alone goes unnoticed. So in every
    state those guards must have one answer, and the event alone must leave the state idle.
    """
    rows = [
        {table.guards[g]: (o, t) for g, o, t in row.entries(state)}
        for state, row in enumerate(table.rows)
    ]
    events = []
    # Dropping one event never makes another easier to drop, so one sweep is enough.
    for event in table.events:
        if (fewer := _without(rows, event)) is None:
            events.append(event)
        else:
            rows = fewer
    guards = sorted({guard for row in rows for guard in row}, key=sorted)
    number = {guard: i for i, guard in enumerate(guards)}
    numbered = [
        Row(sum(1 << number[g] for g in row), {number[g]: move for g, move in row.items()})
        for row in rows
    ]
    return Table(tuple(events), tuple(guards), table.outputs, ()).rebuilt(numbered.__getitem__)


def _without(rows: _Rows, event: str) -> _Rows | None:
    result = []
    for state, row in enumerate(rows):
        projected: dict[Guard, Move] = {frozenset(): (QUIET, state)}
        for guard, (output, target) in row.items():
            seen = guard - {event} if event in guard else guard
            known_output, known_target = projected.setdefault(seen, (output, target))
            if known_output != output or (
                FREE not in (target, known_target) and target != known_target
            ):
                return None
            if known_target == FREE:
                projected[seen] = (output, target)
        del projected[frozenset()]
        result.append(projected)
    return result
