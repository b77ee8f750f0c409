"""How a fault spreads: which transitions it enables, and which those enable in turn, on runs that exist.

Joining cells of the matrix end to end would claim too much (section 6 of the paper). So a transition is marked
in the states where an effect has enabled it, stays marked until it is disabled, and marks others when it fires.
A set of labels is a row of 64-bit words.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from faultbridge.effects.labels import Role
from faultbridge.effects.system import Numbers, TransitionSystem, batches, joined

Bits = NDArray[np.uint64]

_BATCH = 1 << 20
_UNSEEN = 2**31 - 1


@dataclass(frozen=True)
class Trail:
    """The `links` from a cause to what it enabled, the steps in which effects `fired`, and the `marks` by state.

    The effects in `revealed` need the fault, but are enabled by steps that do not.
    """

    links: set[tuple[int, int]]
    fired: set[tuple[int, int]]
    marks: Bits
    revealed: frozenset[int] = frozenset()


class Spread:
    """Follows faults through one system. `level` is the fewest faults that lead to each state."""

    def __init__(self, system: TransitionSystem) -> None:
        self.system = system
        self._words = len(system.labels) // 64 + 1
        roles = [label.role for label in system.labels]
        self._fires = np.array(
            [self.bits(step.labels) for step in system.steps], np.uint64
        ).reshape(-1, self._words)
        self._faults = self.bits(n for n, role in enumerate(roles) if role is Role.FAULT)
        self.weight: Numbers = np.bitwise_count(self._fires & self._faults).sum(
            axis=1, dtype=np.int32
        )[system.step]
        self._active = np.zeros((system.size, self._words), dtype=np.uint64)
        for start, stop in batches(np.diff(system.first), _BATCH):
            edges = slice(system.first[start], system.first[stop])
            np.bitwise_or.at(self._active, system.source[edges], self._fires[system.step[edges]])
        if system.drawn:  # a draw is compared with the start that has the fewest faults
            self._active[0] |= self._active[
                system.target[np.argmin(self.weight[: system.first[1]])]
            ]
        self._senders: dict[
            int, Bits
        ] = {}  # for each label that waits for another, those that it waits for
        for step in system.used_steps:
            for position, label in enumerate(step.labels[1:], 1):
                self._senders[label] = self._senders.get(label, self.bits(())) | self.bits(
                    step.labels[:position]
                )
        faulty = [
            step for step in system.used_steps if any(roles[n] is Role.FAULT for n in step.labels)
        ]
        self._forced = self.bits(
            n for step in faulty for n in step.labels if roles[n] is not Role.FAULT
        )
        self._senders = {
            n: own for n, own in self._senders.items() if not (self.bits([n]) & self._forced).any()
        }
        self.level, self._parent = self._levels()
        needed = np.full(len(system.steps), _UNSEEN, dtype=np.int32)
        np.minimum.at(needed, system.step, self.level[system.source])
        self._needed = np.full(
            len(roles), _UNSEEN
        )  # for each reaction, the fewest faults that it takes
        for step, level in zip(system.steps, needed):
            np.minimum.at(self._needed, list(step.labels), level)
        self._needed[[role in (Role.FAULT, Role.WEAR) for role in roles]] = -1
        self._needed[self.members(self._forced)] = -1
        self._routine = self.bits(np.flatnonzero(self._needed == 0).tolist())
        self._time = self.bits(n for n, role in enumerate(roles) if role is Role.TIME)

    def bits(self, labels: Iterable[int]) -> Bits:
        """A set of labels."""
        number = sum(1 << label for label in set(labels))
        return np.frombuffer(number.to_bytes(8 * self._words, "little"), dtype="<u8")

    def members(self, bits: Bits) -> list[int]:
        """The labels in a set."""
        return [
            int(n)
            for n in np.flatnonzero(
                np.unpackbits(bits.astype("<u8").view(np.uint8), bitorder="little")
            )
        ]

    def having(self, label: int, edges: Numbers | None = None) -> Numbers:
        """Those of some edges, or of all, on which a label fires."""
        steps = (self._fires[:, label // 64] & np.uint64(1 << label % 64)) != 0
        return (
            np.flatnonzero(steps[self.system.step])
            if edges is None
            else edges[steps[self.system.step[edges]]]
        )

    def earliest(self, edges: Numbers) -> Numbers:
        """Those of some edges that need the fewest faults."""
        faults = self.level[self.system.source[edges]] + self.weight[edges]
        return edges[faults == faults.min()] if len(edges) else edges

    def faults_up_to(self, edge: int) -> list[int]:
        """The faults on a run with the fewest of them that ends with this edge."""
        path = [edge]
        while state := self.system.source[path[-1]]:
            path.append(int(self._parent[state]))
        return [
            n
            for e in path[::-1]
            for n in self.members(self._fires[self.system.step[e]] & self._faults)
        ]

    def labels_on(self, edges: Numbers) -> set[int]:
        """The labels that fire on some edges."""
        return {
            n
            for step in np.flatnonzero(np.bincount(self.system.step[edges]))
            for n in self.system.steps[step].labels
        }

    def aftermath(self, entries: Numbers, floor: int, without: int | None = None) -> Numbers:
        """The edges from the states that follow some edges with no fault and `without` a label, until all is well."""
        avoided = (
            np.count_nonzero(self._fires & self.bits([] if without is None else [without]), axis=1)
            > 0
        )
        system, seen, found = self.system, np.zeros(self.system.size, dtype=bool), []
        frontier = np.unique(system.target[entries])
        while len(frontier):
            seen[frontier] = True
            edges = system.edges_from(frontier)
            found.append(edges := edges[~avoided[system.step[edges]]])
            onward = system.target[edges[(self.weight[edges] == 0) & ~self._returns(edges, floor)]]
            frontier = np.unique(onward[~seen[onward]])
        return joined(found)

    def interrupted(self, edges: Numbers) -> Bits:
        """The transitions of fault-free runs that are disabled on these edges by a step that no such run has."""
        system, lost = self.system, self.bits(())
        edges = edges[
            np.count_nonzero(self._fires & ~self._routine, axis=1)[system.step[edges]] > 0
        ]
        for start in range(0, len(edges) if self._routine.any() else 0, _BATCH):
            part = edges[start : start + _BATCH]
            before = self._active[system.source[part]] & ~self._fires[system.step[part]]
            lost = lost | np.bitwise_or.reduce(before & ~self._active[system.target[part]])
        return lost & self._routine

    @cached_property
    def ever_interrupted(self) -> Bits:
        """The same for all edges."""
        return self.interrupted(np.arange(len(self.system.step)))

    def follow(
        self,
        fault: int,
        entries: Numbers,
        floor: int,
        resumed: Bits,
        calm: Numbers | None,
        earlier: Trail | None = None,
    ) -> Trail:
        """The effects of a fault on some of its edges, with those of an `earlier` one that are still under way.

        What is only `resumed` is no effect. Other faults may be enabled, but are not followed. `calm` are the edges
        that can follow without them; with None they may occur in between. The trail ends where the system returns
        to a state of level `floor`.
        """
        system, resumed = self.system, resumed | self._time
        marks = np.zeros_like(self._active)
        effects = np.zeros((len(system.labels), self._words), dtype=np.uint64)
        fired: set[tuple[int, int]] = set()

        def advance(edges: Numbers, pending: Bits, cause: Numbers) -> Numbers:
            caused = np.flatnonzero(cause >= 0)
            keys = np.unique(
                cause[caused].astype(np.int64) * len(system.steps) + system.step[edges[caused]]
            )
            fired.update(divmod(key, len(system.steps)) for key in keys.tolist())
            target, onward = system.target[edges], ~self._returns(edges, floor)
            caused = caused[onward[caused]]
            gained = self._enabled(edges[caused]) & ~resumed
            np.bitwise_or.at(effects, cause[caused], gained)
            pending = (
                pending & ~(self._fires[system.step[edges]] & self._routine) & self._active[target]
            )
            pending[caused] |= gained & ~self._faults
            news = np.flatnonzero(onward & (pending & ~marks[target]).any(axis=1))
            np.bitwise_or.at(marks, target[news], pending[news])
            return np.unique(target[news])

        carried = (marks if earlier is None else earlier.marks)[system.source[entries]]
        frontier = advance(entries, carried, np.full(len(entries), fault))
        # A fault that was possible before, and is again after a repair, has only resumed too.
        resumed = resumed | (
            np.bitwise_or.reduce(self._active[system.source[entries]]) & self._faults
        )
        revealed = self.bits(())
        if calm is not None:
            novel = self.bits(np.flatnonzero(self._needed > floor).tolist()) & ~resumed
            calm = calm[np.count_nonzero(self._fires & novel, axis=1)[system.step[calm]] == 0]
            gained = self._enabled(calm) & novel
            revealed = np.bitwise_or.reduce(gained)
            np.bitwise_or.at(marks, system.target[calm], gained)
            frontier = np.union1d(frontier, system.target[calm[gained.any(axis=1)]])
        while len(frontier):
            edges = system.edges_from(frontier)
            edges = edges if calm is None else edges[self.weight[edges] == 0]
            pending = marks[system.source[edges]]
            frontier = advance(edges, pending, _lowest(pending & self._fires[system.step[edges]]))
        causes = np.flatnonzero(effects.any(axis=1)).tolist()
        links = {(cause, effect) for cause in causes for effect in self.members(effects[cause])}
        return Trail(links, fired, marks, frozenset(self.members(revealed)))

    def _enabled(self, edges: Numbers) -> Bits:
        """The labels that edges enable; of those that fire together, only the first."""
        new = (
            self._active[self.system.target[edges]]
            & ~self._active[self.system.source[edges]]
            & ~self._forced
        )
        first = new.copy()
        for label in self._senders.keys() & set(self.members(np.bitwise_or.reduce(new))):
            first[(new & self._senders[label]).any(axis=1)] &= ~self.bits([label])
        return first

    def _returns(self, edges: Numbers, floor: int) -> NDArray[np.bool_]:
        return (self.level[self.system.target[edges]] <= floor) & (
            self.level[self.system.source[edges]] > floor
        )

    def _levels(self) -> tuple[Numbers, Numbers]:
        system = self.system
        level, parent = (
            np.full(system.size, _UNSEEN, dtype=np.int32),
            np.zeros(system.size, dtype=np.int64),
        )
        level[0] = current = 0
        while current < _UNSEEN:
            frontier: Numbers = np.flatnonzero(level == current)
            while len(frontier):
                edges = system.edges_from(frontier)
                edges = edges[current + self.weight[edges] < level[system.target[edges]]]
                edges = edges[np.argsort(self.weight[edges], kind="stable")]
                states, best = np.unique(system.target[edges], return_index=True)
                level[states], parent[states] = current + self.weight[edges[best]], edges[best]
                frontier = states[level[states] == current]
            current = int(level[level > current].min(initial=_UNSEEN))
        return level, parent


def _lowest(sets: Bits) -> Numbers:
    """The least label in each set, or -1."""
    word = np.argmax(sets != 0, axis=1)
    value = sets[np.arange(len(sets)), word]
    return np.where(
        value != 0, 64 * word + np.bitwise_count(value ^ (value - np.uint64(1))) - 1, -1
    )
