"""Which of its choices a scheduler takes in each state that it lists.

A file that has the actions says so by name. Otherwise it only numbers the choices of all states
together, and where each state's choices start has to be worked out. That takes care, since Storm
explores no further where the user's property is decided: such a state has a single choice, to stay.
"""

from collections.abc import Sequence

from faultbridge.encode.evaluate import Indices
from faultbridge.recovery.storm_scheduler import StormScheduler
from faultbridge.runtime.errors import quoted
from faultbridge.synthesis.imported.states import for_another_model

# For each entry, the position of its choice among its state's; None if the scheduler makes none.
_Positions = list[int | None]

_UNCLEAR = (
    "the numbers of the scheduler's choices do not tell which claims they are; run Storm with "
    "--buildchoicelab, or in stormpy build the model with set_build_choice_labels()"
)


def positions_of_choices(
    scheduler: StormScheduler, states: Indices, first_choice: Indices, actions: Sequence[str]
) -> _Positions:
    """The choice in each of the listed `states`.

    In the model as it was built here, a state's choices start at its `first_choice`, and each has
    one of the `actions`.
    """
    choices = [range(first_choice[state], first_choice[state + 1]) for state in states.tolist()]
    if any(entry.action for entry in scheduler.states):
        return _by_action(scheduler, [[actions[choice] for choice in own] for own in choices])
    indices = [entry.choice for entry in scheduler.states]
    counts = [len(own) for own in choices]
    # A file that lists a state without a choice lists all that Storm has built.
    if 1 in counts and (found := _by_counting(scheduler, indices, counts)) is not None:
        return found
    if all(index is None or index in own for index, own in zip(indices, choices)):
        return [
            None if index is None else index - own.start for index, own in zip(indices, choices)
        ]
    raise scheduler.error(f"the scheduler may be for another model, or else {_UNCLEAR}")


def _by_action(scheduler: StormScheduler, actions: list[list[str]]) -> _Positions:
    positions: _Positions = []
    for number, (entry, own) in enumerate(zip(scheduler.states, actions)):
        if entry.action and entry.action not in own:
            evidence = f"in its entry [{number}], this one has no action {quoted(entry.action)}"
            raise for_another_model(scheduler, evidence)
        positions.append(own.index(entry.action) if entry.action else None)
    return positions


def _by_counting(
    scheduler: StormScheduler, indices: list[int | None], counts: list[int]
) -> _Positions | None:
    """The positions if each state's choices follow those of the one before; None if they cannot."""
    starts = [{0}]  # for each state, where its choices may start
    for index, count in zip(indices, counts):
        starts.append(
            {start + size for start in starts[-1] for size in _sizes(start, index, count)}
        )
    if not starts[-1]:
        return None
    positions: _Positions = []
    ends = {max(starts[-1])}  # the last states are taken to be explored, as nothing says otherwise
    for possible_starts, index, count in reversed(list(zip(starts, indices, counts))):
        spans = [
            range(start, start + size)
            for start in possible_starts
            for size in _sizes(start, index, count)
            if start + size in ends
        ]
        readings = {_position_in(span, index, count) for span in spans}
        if len(readings) > 1:
            raise scheduler.error(_UNCLEAR)
        positions.append(readings.pop())
        ends = {span.start for span in spans}
    return positions[::-1]


def _sizes(start: int, index: int | None, count: int) -> list[int]:
    """How many choices a state may have been given: all its `count`, or one if it is unexplored."""
    return [size for size in {1, count} if index is None or start <= index < start + size]


def _position_in(span: range, index: int | None, count: int) -> int | None:
    return index - span.start if index is not None and len(span) == count else None
