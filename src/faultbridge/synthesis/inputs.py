"""Which sets of events can fail in one round, judged from a system's shape. A set is a bit mask."""

from collections.abc import Iterable, Iterator
from functools import cache

from faultbridge.recovery.automaton import Guard
from faultbridge.runtime.errors import LimitError, listed
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.model import FORWARDING, RESTRICTION, STATIC, Event, Kind, children_first
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System

_MOST_TOGETHER = (
    16  # a guard names a round's events exactly, so each of these doubles the transitions
)


class Inputs:
    """Every set that can occur is among those given here, and some that cannot."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.bit = {event.name: 1 << number for number, event in enumerate(system.events)}
        self.spontaneous = self.mask(
            event.name for event in system.events if event.rate or event.distribution
        )
        self.drawn = self.mask(event.name for event in system.events if event.prob)
        self._dependents = self.mask(
            name for d in system.gates(FORWARDING) for name in d.children[1:]
        )
        self.following = cache(self._following)
        self.names = cache(self._names)
        restricted = self.mask(name for name in self.bit if system.restrictions_on(name))
        late = self.mask(name for d in Structure(system).late for name in d.children[1:]) | (
            restricted & self._dependents
        )
        self.late = late | self.following(late)  # those that a follow-up round can hold

    def mask(self, names: Iterable[str]) -> int:
        """The set of these events."""
        return sum({self.bit[name] for name in names})

    def _names(self, mask: int) -> Guard:
        return frozenset(name for name, bit in self.bit.items() if mask & bit)

    def _following(self, mask: int) -> int:
        """The dependents that can fail in one round with one of these events."""
        system = self.system

        def within_round(name: str) -> Iterable[str]:
            node = system.nodes[name]
            if node.kind in RESTRICTION:  # a failure below it can unblock a waiting dependent
                return [
                    n
                    for n in children_first(system.nodes, node.children)
                    if self.bit.get(n, 0) & self._dependents
                ]
            passes = isinstance(node, Event) or node.kind in STATIC | FORWARDING
            return system.affected(name) if passes else ()

        reached = reachable(self.names(mask), within_round) if self._dependents else {}
        return self.mask(name for name in reached if name in self.bit) & self._dependents

    def implied(self) -> int:
        """The dependents that tell nothing: they fail only in the round of a trigger, and then for certain."""
        certain = (
            e.name
            for e in self.system.events
            if all(d.kind is not Kind.PDEP for d in self.system.dependencies_on(e.name))
        )
        users = self.system.users
        # Nor does a mere trigger that has failed for certain at time 0.
        constant = (
            e.name
            for e in self.system.events
            if e.prob == 1 and all(u.kind in FORWARDING for u in users[e.name])
        )
        return (self.mask(certain) & ~(self.spontaneous | self.drawn | self.late)) | self.mask(
            constant
        )

    def families(self, among: int, seeds: int, start: bool = False) -> list[tuple[int, int]]:
        """The rounds that `seeds` or a follow-up start, as their certain and their optional events `among` some."""
        found = [
            (bit & among, self.following(bit) & among & ~bit)
            for bit in self.bit.values()
            if bit & seeds & self.spontaneous
        ]
        found.append((0, self.late & among))
        if start:
            found.append((0, (self.drawn | self.following(self.drawn)) & among))
        return list(dict.fromkeys(found))

    def sets(self, certain: int, optional: int) -> Iterator[int]:
        """All sets of a family."""
        if optional.bit_count() > _MOST_TOGETHER:
            raise LimitError(
                f"{listed(sorted(self.names(optional)))} can fail together in too many combinations "
                "to be listed as the guards of a recovery automaton"
            )
        subset = optional
        while True:
            yield certain | subset
            if not subset:
                return
            subset = (subset - 1) & optional


def count(families: Iterable[tuple[int, int]]) -> int:
    """How many sets these families have at most."""
    return sum(1 << optional.bit_count() for _, optional in families)
