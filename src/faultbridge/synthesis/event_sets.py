"""Which sets of basic events can fail in one round, judged from the shape of a system alone.

These sets are the inputs of a recovery automaton. The answers err on the safe side: they include
every set that can occur, and some that cannot.
"""

from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import NamedTuple

from faultbridge.recovery.automaton import Guard
from faultbridge.reduce.modules.static_top import INTERNAL
from faultbridge.runtime.errors import LimitError, listed
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.model import FORWARDING, RESTRICTION, STATIC, Event, Kind, children_first
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System

# A set of basic events as a bit mask, with the bits of `EventSets.bit`.
EventSet = int

# A guard names a round's events exactly, so each optional event doubles the transitions.
_MOST_OPTIONAL_EVENTS = 16


class RoundFamily(NamedTuple):
    """The rounds in which all `certain` events fail, together with any of the `optional` ones."""

    certain: EventSet
    optional: EventSet


def count_rounds(families: Iterable[RoundFamily]) -> int:
    """How many different event sets these families hold at most."""
    return sum(2 ** family.optional.bit_count() for family in families)


class EventSets:
    """The basic events of a system as bits, and which of them can fail together."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.bit = {event.name: 1 << number for number, event in enumerate(system.events)}
        self.names = cache(self._names)
        self.dependents_failing_with = cache(self._dependents_failing_with)

    def mask(self, names: Iterable[str]) -> EventSet:
        """The set of the events with these names."""
        return sum({self.bit[name] for name in names})

    def events_below(self, node: str) -> EventSet:
        """The basic events in the subtree of a node."""
        return self._events_among(children_first(self.system.nodes, [node]))

    def names_in_order(self, events: EventSet) -> tuple[str, ...]:
        """The names of some events, in the order of the system."""
        return tuple(name for name, bit in self.bit.items() if events & bit)

    @cached_property
    def spontaneous(self) -> EventSet:
        """The events that fail of their own accord as time passes."""
        events = self.system.events
        return self.mask(event.name for event in events if event.rate or event.distribution)

    @cached_property
    def drawn(self) -> EventSet:
        """The `prob=` events, which are drawn at time 0."""
        return self.mask(event.name for event in self.system.events if event.prob)

    @cached_property
    def dependents(self) -> EventSet:
        """The events that an fdep or a pdep can fail."""
        dependents = 0
        for dependency in self.system.gates(FORWARDING):
            dependents |= self.mask(dependency.children[1:])
        return dependents

    @cached_property
    def in_follow_up(self) -> EventSet:
        """The events that can fail in a follow-up round, which comes at once after another round.

        A dependent starts such a round if its trigger is a dynamic gate or lies above one, or if a
        seq or mutex has held it back.
        """
        restricted = self.mask(name for name in self.bit if self.system.restrictions_on(name))
        delayed = restricted & self.dependents
        for dependency in Structure(self.system).late:
            delayed |= self.mask(dependency.children[1:])
        return self.dependents_failing_with(delayed)

    @cached_property
    def implied(self) -> EventSet:
        """The dependents that fail only in the round of a trigger, and then for certain."""
        events = self.system.events
        told = self.mask(event.name for event in events if self._triggers_tell_all(event))
        return told & ~(self.spontaneous | self.drawn | self.in_follow_up)

    @cached_property
    def made_up(self) -> EventSet:
        """The events that only stand for something, and which no machine can watch."""
        return self.mask(name for name in self.bit if name.startswith(INTERNAL))

    @cached_property
    def constant_triggers(self) -> EventSet:
        """The events that fail for certain at time 0, and only serve to trigger dependencies."""
        events = self.system.events
        return self.mask(event.name for event in events if self._is_constant_trigger(event))

    def later_rounds(self, started_by: EventSet, watched: EventSet) -> list[RoundFamily]:
        """The rounds after the first, as they look to a machine that sees the `watched` events.

        These are the follow-up rounds, and the spontaneous failures of the events `started_by`.
        """
        families = []
        for event in self.bit.values():
            if event & started_by & self.spontaneous:
                dependents = self.dependents_failing_with(event) & ~event
                families.append(RoundFamily(event & watched, dependents & watched))
        families.append(RoundFamily(0, self.in_follow_up & watched))
        return list(dict.fromkeys(families))

    def all_rounds(self, watched: EventSet) -> list[RoundFamily]:
        """Every round, that at time 0 too, as it looks to a machine that sees `watched`."""
        at_start = self.drawn | self.dependents_failing_with(self.drawn)
        families = self.later_rounds(self.spontaneous, watched)
        families.append(RoundFamily(0, at_start & watched))
        return list(dict.fromkeys(families))

    def members(self, family: RoundFamily) -> Iterator[EventSet]:
        """Each event set of a family."""
        if family.optional.bit_count() > _MOST_OPTIONAL_EVENTS:
            raise LimitError(
                f"{listed(sorted(self.names(family.optional)))} can fail together in too many "
                "combinations to be listed as the guards of a recovery automaton"
            )
        subset = family.optional
        while subset:
            yield family.certain | subset
            subset = (subset - 1) & family.optional  # counts down in the optional bits alone
        yield family.certain

    def nonempty_members(self, families: Iterable[RoundFamily]) -> list[EventSet]:
        """The event sets of all these families, without the empty set, which is no input."""
        found: list[EventSet] = []
        for family in families:
            found += [events for events in self.members(family) if events]
        return found

    def _names(self, events: EventSet) -> Guard:
        """The names of some events, as the guard of a transition."""
        return frozenset(self.names_in_order(events))

    def _events_among(self, nodes: Iterable[str]) -> EventSet:
        return self.mask(name for name in nodes if name in self.bit)

    def _dependents_failing_with(self, events: EventSet) -> EventSet:
        """The dependents that are among these events or can fail in a round with one of them."""
        if not self.dependents:
            return 0
        reached = reachable(self.names(events), self._affected_within_round)
        return self._events_among(reached) & self.dependents

    def _affected_within_round(self, name: str) -> Iterable[str]:
        """The nodes that a node's failure reaches directly, before the round's event set closes."""
        node = self.system.nodes[name]
        if node.kind in RESTRICTION:  # a failure below it can release a dependent that it held back
            return self.names(self.events_below(name) & self.dependents)
        if isinstance(node, Event) or node.kind in STATIC | FORWARDING:
            return self.system.affected(name)
        return ()

    def _triggers_tell_all(self, event: Event) -> bool:
        """Whether a machine that sees an event's triggers knows when they fail it."""
        return not any(
            dependency.kind is Kind.PDEP or self.bit.get(dependency.trigger, 0) & self.made_up
            for dependency in self.system.dependencies_on(event.name)
        )

    def _is_constant_trigger(self, event: Event) -> bool:
        users = self.system.users[event.name]
        return event.prob == 1 and all(user.kind in FORWARDING for user in users)
