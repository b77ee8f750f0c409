"""Recovery equivalence (Definition 4 of the paper), decided exactly.

Two automata are recovery equivalent if they issue the same claims on every sequence of pairwise
disjoint sets of failed events. In this file a set of events is a bit set.
"""

from collections import OrderedDict, defaultdict, deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from faultbridge.recovery.automaton import Actions, Automaton, Guard
from faultbridge.recovery.bit_sets import bit_set, members
from faultbridge.recovery.deadline import NEVER, Deadline

_StatePair = tuple[int, int]  # a state of the first automaton and one of the second

# The product of two automata. For each pair of states, it maps the events that fail in a round
# to the next pair, or to None if the two issue different claims.
_Product = dict[_StatePair, dict[int, _StatePair | None]]


def distinguishing_trace(
    first: Automaton, second: Automaton, *, deadline: Deadline = NEVER
) -> tuple[Guard, ...] | None:
    """A shortest sequence of disjoint inputs on whose last the claims differ, or None if none.

    Each automaton sees only its own events of an input, and the order of claims does not count.
    The search runs over pairs of states and the events that have failed, so its worst case is
    exponential. It skips the pairs that lead to no difference, and events that no longer matter.
    """
    events = sorted({*first.events, *second.events})
    numbers = {event: number for number, event in enumerate(events)}
    start = (first.initial, second.initial)
    product = _product(_on_bit_sets(first, numbers), _on_bit_sets(second, numbers), start, deadline)
    trace = _shortest_difference(product, start, deadline)
    if trace is None:
        return None
    return tuple(_named(failed, events) for failed in trace)


def _named(failed: int, events: list[str]) -> Guard:
    return frozenset(events[number] for number in members(failed))


@dataclass(frozen=True)
class _BitSetAutomaton:
    """An automaton's events, and for each state the target and the sorted claims on each guard."""

    events: int
    rows: defaultdict[int, dict[int, tuple[int, Actions]]]

    def step(self, state: int, failed: int) -> tuple[int, Actions]:
        """The next state and the claims when the events `failed` fail in one round."""
        return self.rows[state].get(failed & self.events, (state, ()))


def _on_bit_sets(automaton: Automaton, numbers: Mapping[str, int]) -> _BitSetAutomaton:
    rows: defaultdict[int, dict[int, tuple[int, Actions]]] = defaultdict(dict)
    for transition in automaton.transitions:
        guard = bit_set(numbers[event] for event in transition.guard)
        rows[transition.source][guard] = (transition.target, tuple(sorted(transition.actions)))
    return _BitSetAutomaton(bit_set(numbers[event] for event in automaton.events), rows)


def _product(
    first: _BitSetAutomaton, second: _BitSetAutomaton, start: _StatePair, deadline: Deadline
) -> _Product:
    """The two automata side by side, without inputs that have an event which must have failed."""
    product: _Product = {}
    failed_on_all_paths = {start: 0}
    work_list = OrderedDict.fromkeys([start])
    while work_list:
        deadline.check()
        pair, _ = work_list.popitem(last=False)
        failed_before = failed_on_all_paths[pair]
        product[pair] = _edges(first, second, pair, failed_before)
        for failed, target in product[pair].items():
            if target is None:
                continue
            known = failed_on_all_paths.get(target)
            on_this_path = failed_before | failed
            on_all_paths = on_this_path if known is None else known & on_this_path
            if on_all_paths != known:
                failed_on_all_paths[target] = on_all_paths
                work_list[target] = None
    return product


def _edges(
    first: _BitSetAutomaton, second: _BitSetAutomaton, pair: _StatePair, failed_before: int
) -> dict[int, _StatePair | None]:
    """The inputs that are still possible and on which a pair moves on or its claims differ."""
    first_state, second_state = pair
    inputs = {
        *_least_inputs(first, first_state, second, second_state),
        *_least_inputs(second, second_state, first, first_state),
    }
    edges: dict[int, _StatePair | None] = {}
    for failed in sorted(inputs):
        if failed & failed_before:
            continue
        first_target, first_claims = first.step(first_state, failed)
        second_target, second_claims = second.step(second_state, failed)
        if first_claims != second_claims:
            edges[failed] = None
        elif (first_target, second_target) != pair:
            edges[failed] = (first_target, second_target)
    return edges


def _least_inputs(
    mover: _BitSetAutomaton, state: int, other: _BitSetAutomaton, other_state: int
) -> Iterator[int]:
    """The least input for each way that `mover` takes a transition and `other` takes one or not."""
    seen_only_by_other = other.events & ~mover.events
    for guard in mover.rows[state]:
        yield guard
        if not seen_only_by_other:
            continue
        for other_guard in other.rows[other_state]:
            agree_on_common_events = other_guard & mover.events == guard & other.events
            if agree_on_common_events:
                both = guard | other_guard
                yield both
                # With one more event that only the other sees, its guard no longer matches.
                for event in members(seen_only_by_other & ~other_guard):
                    yield both | 1 << event


def _events_ahead(product: _Product, deadline: Deadline) -> dict[_StatePair | None, int]:
    """For each pair that leads to a difference, the events on the paths from it to one."""
    edges_into = defaultdict(list)
    for pair, edges in product.items():
        for failed, target in edges.items():
            edges_into[target].append((pair, failed))
    ahead: dict[_StatePair | None, int] = {None: 0}
    work_list = deque(ahead)
    while work_list:
        deadline.check()
        target = work_list.popleft()
        for pair, failed in edges_into[target]:
            events = ahead.get(pair, 0) | ahead[target] | failed
            if events != ahead.get(pair):
                ahead[pair] = events
                work_list.append(pair)
    return ahead


class _ProductPath(NamedTuple):
    """A `trace` of inputs, the `pair` that it leads to, and its events that still matter there."""

    trace: tuple[int, ...]
    pair: _StatePair
    used: int


def _shortest_difference(
    product: _Product, start: _StatePair, deadline: Deadline
) -> tuple[int, ...] | None:
    """A breadth-first search for a path to a difference on which no event fails twice."""
    ahead = _events_ahead(product, deadline)
    used_on_earlier_paths = defaultdict(list, {start: [0]})
    paths = deque([_ProductPath((), start, 0)])
    while paths:
        deadline.check()
        path = paths.popleft()
        for failed, target in product[path.pair].items():
            if failed & path.used or target not in ahead:
                continue
            if target is None:
                return (*path.trace, failed)
            used = (path.used | failed) & ahead[target]
            earlier = used_on_earlier_paths[target]
            # An earlier path that used only some of these events can go wherever this one can.
            if all(used_earlier & ~used for used_earlier in earlier):
                earlier.append(used)
                paths.append(_ProductPath((*path.trace, failed), target, used))
    return None
