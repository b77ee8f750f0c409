"""How a fault propagates: which transitions it enables, and which those enable in turn.

Joining the cells of the matrix end to end would claim too much (section 6 of the paper), so the
effects are followed along runs that exist. A label is *marked* in the states where the fault or
an effect has enabled it. It stays marked until it is disabled, and when it fires it marks the
labels that it enables. The marks are propagated until no state gains one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from faultbridge.effects.arrays import Numbers, pair_keys
from faultbridge.effects.fmea.behaviour import SystemBehaviour
from faultbridge.effects.fmea.label_sets import NO_LABEL, Bits, are_filled, union


class Causation(NamedTuple):
    """The label `cause` enables the label `effect`."""

    cause: int
    effect: int


class Firing(NamedTuple):
    """A fault or one of its effects, and a step in which it fires."""

    label: int
    step: int


class Occurrence(NamedTuple):
    """A fault, and those of its edges that are being looked at."""

    fault: int
    edges: Numbers


@dataclass(frozen=True)
class Propagation:
    """What follows from a fault. `marks` has the set of the marked labels for each state.

    The effects in `revealed` cannot fire without the fault, but are enabled by steps that can.
    """

    links: set[Causation]
    firings: set[Firing]
    marks: Bits
    revealed: frozenset[int]


def propagate_alone(
    behaviour: SystemBehaviour,
    occurrence: Occurrence,
    base_level: int,
    interrupted: Bits,
    fault_free: Numbers,
    earlier: Propagation | None = None,
) -> Propagation:
    """The effects of a fault while no further one occurs, until the return to `base_level`.

    `fault_free` are the edges that can follow it. An `interrupted` label that becomes possible
    again is no effect. The effects of an `earlier` fault that are still under way go on too.
    """
    marking = _Marking(behaviour, base_level, interrupted)
    frontier = marking.start(occurrence, earlier)
    frontier = np.union1d(frontier, marking.reveal(fault_free))
    while len(frontier):
        edges = behaviour.system.edges_from(frontier)
        frontier = marking.follow(behaviour.levels.fault_free(edges))
    return marking.result()


def propagate_anywhere(behaviour: SystemBehaviour, occurrence: Occurrence) -> Propagation:
    """The effects of a fault when other faults may occur before it and between its effects."""
    marking = _Marking(behaviour, base_level=0, interrupted=behaviour.ever_interrupted)
    frontier = marking.start(occurrence)
    while len(frontier):
        frontier = marking.follow(behaviour.system.edges_from(frontier))
    return marking.result()


class _Marking:
    """The marks of one propagation. A method that adds some returns the states that gained one."""

    def __init__(self, behaviour: SystemBehaviour, base_level: int, interrupted: Bits) -> None:
        self._behaviour = behaviour
        self._system = behaviour.system
        self._sets = behaviour.sets
        self._base_level = base_level
        self._no_effects = interrupted | behaviour.time
        self._marks = self._sets.many_empty(self._system.size)
        self._effects_of = self._sets.many_empty(len(self._system.labels))
        self._firings: set[Firing] = set()
        self._revealed = self._sets.empty()

    def start(self, occurrence: Occurrence, earlier: Propagation | None = None) -> Numbers:
        """Let the fault occur."""
        sources = self._system.source[occurrence.edges]
        marks = self._marks if earlier is None else earlier.marks
        causes = np.full(len(sources), occurrence.fault)
        changed = self._pass_on(occurrence.edges, marks[sources], causes)
        # A fault that was possible before, and is again after a repair, has only resumed.
        self._no_effects |= union(self._behaviour.active[sources]) & self._behaviour.faults
        return changed

    def reveal(self, edges: Numbers) -> Numbers:
        """Mark the labels that need the fault, where a step that does not need it enables them."""
        behaviour = self._behaviour
        need_fault = self._sets.where(behaviour.faults_needed > self._base_level)
        need_fault &= ~self._no_effects
        step_needs_fault = are_filled(behaviour.fired_by_step & need_fault)
        edges = edges[~step_needs_fault[self._system.step[edges]]]
        revealed = behaviour.enabled_on(edges) & need_fault
        self._revealed = union(revealed)
        targets = self._system.target[edges]
        np.bitwise_or.at(self._marks, targets, revealed)
        return targets[are_filled(revealed)]

    def follow(self, edges: Numbers) -> Numbers:
        """Take some edges. On each, the first marked label that fires is the cause."""
        marked = self._marks[self._system.source[edges]]
        causes = self._sets.lowest(marked & self._behaviour.fired_on(edges))
        return self._pass_on(edges, marked, causes)

    def result(self) -> Propagation:
        """What has been found."""
        links = set()
        for cause in np.flatnonzero(are_filled(self._effects_of)).tolist():
            for effect in self._sets.members(self._effects_of[cause]):
                links.add(Causation(cause, effect))
        revealed = frozenset(self._sets.members(self._revealed))
        return Propagation(links, self._firings, self._marks, revealed)

    def _pass_on(self, edges: Numbers, marked: Bits, causes: Numbers) -> Numbers:
        """Carry the `marked` labels over some edges, and add those that the `causes` enable."""
        behaviour = self._behaviour
        targets = self._system.target[edges]
        goes_on = ~behaviour.levels.returns_to(self._base_level, edges)
        caused = np.flatnonzero(causes != NO_LABEL)
        self._note_firings(causes[caused], edges[caused])

        caused = caused[goes_on[caused]]
        enabled = behaviour.enabled_on(edges[caused]) & ~self._no_effects
        np.bitwise_or.at(self._effects_of, causes[caused], enabled)

        # Once a routine label has fired, its further firings are routine again.
        done = behaviour.fired_on(edges) & behaviour.routine
        marked = marked & ~done & behaviour.active[targets]
        marked[caused] |= enabled & ~behaviour.faults  # another fault has a row of its own
        gains = np.flatnonzero(goes_on & are_filled(marked & ~self._marks[targets]))
        np.bitwise_or.at(self._marks, targets[gains], marked[gains])
        return np.unique(targets[gains])

    def _note_firings(self, labels: Numbers, edges: Numbers) -> None:
        step_count = len(self._system.steps)
        keys = np.unique(pair_keys(labels, self._system.step[edges], step_count))
        self._firings.update(Firing(*divmod(key, step_count)) for key in keys.tolist())
