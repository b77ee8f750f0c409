"""Which of its choices a scheduler takes in each state that it lists.

A file that has the actions says so by name. Otherwise it only numbers the choices of all states
together, and where each state's choices start has to be worked out. That takes care, since Storm
explores no further where the user's property is decided: such a state has a single choice, to stay.
"""

from collections.abc import Sequence

import numpy as np

from faultbridge.encode.evaluate import Indices
from faultbridge.recovery.storm_scheduler import StormScheduler
from faultbridge.runtime.errors import quoted
from faultbridge.storm.matrix import Matrix
from faultbridge.synthesis.imported.states import for_another_model

# For each entry, the position of its choice among its state's; None if the scheduler makes none.
_Positions = list[int | None]

_UNCLEAR = (
    "the numbers of the scheduler's choices do not tell which claims they are; run Storm with "
    "--buildchoicelab, or in stormpy build the model with set_build_choice_labels()"
)


def positions_of_choices(
    scheduler: StormScheduler, states: Indices, matrix: Matrix, actions: Sequence[str]
) -> _Positions:
    """The choice in each of the listed `states`.

    `matrix` is that of the model as it was built here, and `actions` has one for each choice.
    """
    first_choice = matrix.first_choice
    choices = [range(first_choice[state], first_choice[state + 1]) for state in states.tolist()]
    if any(entry.action for entry in scheduler.states):
        return _by_action(scheduler, [[actions[choice] for choice in own] for own in choices])
    indices = [entry.choice for entry in scheduler.states]
    counts = [len(own) for own in choices]
    # A file that lists a state without a choice lists all that Storm has built.
    if 1 in counts:
        found = _by_counting(scheduler, indices, counts, _possible_sizes(states, matrix))
        if found is not None:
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


def _possible_sizes(states: Indices, matrix: Matrix) -> list[set[int]]:
    """How many choices each state may have been given: all that it has, or one if unexplored.

    It is unexplored if a successor is missing, and explored if it alone leads to some state.
    """
    source, target = matrix.state_of_choice[matrix.choice], matrix.target
    is_listed = np.zeros(len(matrix.timed), bool)
    is_listed[states] = True
    may_be_explored = is_listed.copy()
    may_be_explored[source[~is_listed[target]]] = False
    edges = np.unique(np.stack([source, target])[:, may_be_explored[source]], axis=1)
    is_only_way = np.bincount(edges[1])[edges[1]] == 1
    explored = set(edges[0, is_only_way].tolist())
    sizes = []
    for state, count in zip(states.tolist(), np.diff(matrix.first_choice)[states].tolist()):
        if_explored = {count} if may_be_explored[state] else set()
        sizes.append(if_explored if state in explored else if_explored | {1})
    return sizes


def _by_counting(
    scheduler: StormScheduler, indices: list[int | None], counts: list[int], sizes: list[set[int]]
) -> _Positions | None:
    """The positions if each state's choices follow those of the one before; None if they cannot."""
    starts = [{0}]  # for each state, where its choices may start
    for index, own_sizes in zip(indices, sizes):
        starts.append({span.stop for span in _spans(starts[-1], own_sizes, index)})
    if not starts[-1]:
        return None
    positions: _Positions = []
    ends = {max(starts[-1])}  # the last states are taken to be explored, as nothing says otherwise
    for number in reversed(range(len(indices))):
        index = indices[number]
        spans = [span for span in _spans(starts[number], sizes[number], index) if span.stop in ends]
        readings = {_position_in(span, index, counts[number]) for span in spans}
        if len(readings) > 1:
            raise scheduler.error(_UNCLEAR)
        positions.append(readings.pop())
        ends = {span.start for span in spans}
    return positions[::-1]


def _spans(starts: set[int], sizes: set[int], index: int | None) -> list[range]:
    """The numbers that a state's choices may have, given that of the one which is taken."""
    spans = [range(start, start + size) for start in starts for size in sizes]
    return [span for span in spans if index is None or index in span]


def _position_in(span: range, index: int | None, count: int) -> int | None:
    return index - span.start if index is not None and len(span) == count else None
