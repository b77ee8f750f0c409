"""Recovery equivalence (Definition 4 of the synthesis paper), decided exactly."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from faultbridge.recovery.automaton import Actions, Automaton, Guard
from faultbridge.recovery.deadline import NEVER, Deadline
from faultbridge.recovery.table import bits

_Pair = tuple[int, int]
# Per pair of states: inputs as bit sets of events, each with the next pair, or None if the claims differ.
_Product = dict[_Pair, list[tuple[int, _Pair | None]]]


def distinguishing_trace(
    a: Automaton, b: Automaton, *, deadline: Deadline = NEVER
) -> tuple[Guard, ...] | None:
    """A shortest sequence of pairwise disjoint inputs on whose last the claims differ, or None if there is none.

    Each automaton sees an input's intersection with its own events, and the order of claims does not count.
    The search runs over pairs of states and the events that have occurred, so its worst case is exponential;
    it leaves out the pairs that lead to no difference and the events that play no further part.
    """
    events = sorted({*a.events, *b.events})
    bit = {event: 1 << i for i, event in enumerate(events)}
    start = (a.initial, b.initial)
    product = _product(_Side.of(a, bit), _Side.of(b, bit), start, deadline)
    trace = _shortest_difference(product, start, deadline)
    return (
        None
        if trace is None
        else tuple(frozenset(events[i] for i in bits(failed)) for failed in trace)
    )


class _Side(NamedTuple):
    """An automaton with bit sets for sets of events."""

    events: int
    rows: dict[int, dict[int, tuple[int, Actions]]]

    @classmethod
    def of(cls, automaton: Automaton, bit: dict[str, int]) -> "_Side":
        side = cls(sum(bit[event] for event in set(automaton.events)), {})
        for t in automaton.transitions:
            side.rows.setdefault(t.source, {})[sum(bit[e] for e in t.guard)] = (
                t.target,
                tuple(sorted(t.actions)),
            )
        return side

    def step(self, state: int, failed: int) -> tuple[int, Actions]:
        return self.rows.get(state, {}).get(failed & self.events, (state, ()))


def _inputs(mover: _Side, state: int, other: _Side, other_state: int) -> Iterator[int]:
    """The least inputs for each way in which `mover` takes a transition and `other` takes one or stays."""
    private = other.events & ~mover.events
    other_row = other.rows.get(other_state, {})
    for guard in mover.rows.get(state, {}):
        yield guard
        if private:
            for other_guard in other_row:
                if other_guard & mover.events == guard & other.events:
                    yield guard | other_guard
                    # One more event that only the other sees may spoil its guard and make it stay.
                    yield from (
                        guard | other_guard | 1 << event for event in bits(private & ~other_guard)
                    )


def _product(a: _Side, b: _Side, start: _Pair, deadline: Deadline) -> _Product:
    """The two side by side, without the inputs that have an event which occurs on every path to their pair."""
    product: _Product = {}
    occurred = {start: 0}
    work, waiting = deque([start]), {start}
    while work:
        deadline.check()
        pair = p, q = work.popleft()
        waiting.remove(pair)
        product[pair] = []
        for failed in sorted({*_inputs(a, p, b, q), *_inputs(b, q, a, p)}):
            if failed & occurred[pair]:
                continue
            (p_next, a_claims), (q_next, b_claims) = a.step(p, failed), b.step(q, failed)
            if a_claims != b_claims:
                product[pair].append((failed, None))
            elif (target := (p_next, q_next)) != pair:
                product[pair].append((failed, target))
                certain = occurred.get(target, -1) & (occurred[pair] | failed)
                if certain != occurred.get(target):
                    occurred[target] = certain
                    if target not in waiting:
                        waiting.add(target)
                        work.append(target)
    return product


def _events_ahead(product: _Product, deadline: Deadline) -> dict[_Pair | None, int]:
    """For each pair that leads to a difference, the events on the ways there."""
    sources: dict[_Pair | None, list[tuple[_Pair, int]]] = {}
    for pair, edges in product.items():
        for failed, target in edges:
            sources.setdefault(target, []).append((pair, failed))
    ahead: dict[_Pair | None, int] = {None: 0}
    work = deque(ahead)
    while work:
        deadline.check()
        target = work.popleft()
        for pair, failed in sources.get(target, ()):
            more = ahead.get(pair, 0) | ahead[target] | failed
            if more != ahead.get(pair):
                ahead[pair] = more
                work.append(pair)
    return ahead


def _shortest_difference(
    product: _Product, start: _Pair, deadline: Deadline
) -> tuple[int, ...] | None:
    ahead = _events_ahead(product, deadline)
    visits = {start: [0]}
    work: deque[tuple[_Pair, int, tuple[int, ...]]] = deque([(start, 0, ())])
    while work:
        deadline.check()
        pair, occurred, trace = work.popleft()
        for failed, target in product[pair]:
            if failed & occurred or target not in ahead:
                continue
            if target is None:
                return (*trace, failed)
            spent = (occurred | failed) & ahead[target]
            earlier = visits.setdefault(target, [])
            # An earlier visit that had spent only some of these events can do all that this one can.
            if all(visit & ~spent for visit in earlier):
                earlier.append(spent)
                work.append((target, spent, (*trace, failed)))
    return None
