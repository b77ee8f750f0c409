"""Dropping the basic events that a machine need not see."""

from faultbridge.recovery.automaton import Guard
from faultbridge.recovery.bit_sets import bit_set
from faultbridge.recovery.table import ANY_STATE, NO_CLAIMS, MealyTable, Response, StateRow

_Row = dict[Guard, Response]  # a state's response to each guard that it defines, idle or not
_NOTHING_SEEN: Guard = frozenset()


def drop_needless_events(table: MealyTable) -> MealyTable:
    """The table without each event that makes no difference to any of its responses.

    Without an event, guards that differ only in it become one, and its failure alone goes unseen.
    So in every state those guards must have one response, and the event alone must leave it idle.
    """
    rows = [_by_guard(table, state) for state in range(table.states)]
    needed = []
    # Dropping one event never makes another easier to drop, so one sweep is enough.
    for event in table.events:
        projected = _rows_without(event, rows)
        if projected is None:
            needed.append(event)
        else:
            rows = projected
    return _table_of(rows, tuple(needed), table)


def _by_guard(table: MealyTable, state: int) -> _Row:
    return {table.guards[guard]: response for guard, response in table.rows[state].entries(state)}


def _rows_without(event: str, rows: list[_Row]) -> list[_Row] | None:
    """The rows of a machine that does not see an event, or None if it has to."""
    projected_rows = []
    for state, row in enumerate(rows):
        projected = {_NOTHING_SEEN: (NO_CLAIMS, state)}
        for guard, response in row.items():
            seen = guard - {event} if event in guard else guard
            common = _common_response(projected[seen], response) if seen in projected else response
            if common is None:
                return None
            projected[seen] = common
        del projected[_NOTHING_SEEN]
        projected_rows.append(projected)
    return projected_rows


def _common_response(one: Response, other: Response) -> Response | None:
    """The response that does what both ask for, if there is one."""
    output, target = one
    other_output, other_target = other
    if output != other_output:
        return None
    if target == ANY_STATE:
        return other
    return one if other_target in (target, ANY_STATE) else None


def _table_of(rows: list[_Row], events: tuple[str, ...], original: MealyTable) -> MealyTable:
    guards: list[Guard] = sorted(set().union(*rows), key=sorted)
    numbers = {guard: number for number, guard in enumerate(guards)}
    numbered_rows = []
    for row in rows:
        responses = {numbers[guard]: response for guard, response in row.items()}
        numbered_rows.append(StateRow(bit_set(responses), responses))
    without_rows = MealyTable(events, tuple(guards), original.outputs, ())
    return without_rows.canonical(numbered_rows.__getitem__)
