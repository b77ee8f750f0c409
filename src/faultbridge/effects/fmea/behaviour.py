"""What the analysis of every fault needs to know about a system: what can fire where, and when.

Three kinds of labels matter besides the faults:

- A *forced* label fires in the step of a fault, as a tree's dependents and claims do. It is read
  off that step, and is never followed as an effect of its own.
- A *routine* label is no fault, and fires on some run that has no fault.
- All others need a fault before they can fire.

A chain of n FDEPs has n²/2 forced labels, so they are kept out of all sets and of the matrix.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultbridge.effects.arrays import Flags, Numbers, batches
from faultbridge.effects.fmea.label_sets import Bits, LabelSets, are_filled, union
from faultbridge.effects.fmea.levels import UNREACHED, FaultLevels, fault_levels
from faultbridge.effects.labels import Role
from faultbridge.effects.system import TransitionSystem

_EDGES_AT_A_TIME = 1 << 20  # bounds the memory for a set on each edge
_NO_REACTION = -1  # in place of the number of faults that a label needs


@dataclass(frozen=True)
class SystemBehaviour:
    """A system with the facts about its labels.

    `fired_by_step` has the set of labels of each step, and `active` the set A(s) of each state.
    `senders` has, for a label that synchronises, the labels that it waits for. `faults_needed` is
    the lowest level at which each label fires, for the labels that can be reactions.
    """

    system: TransitionSystem
    levels: FaultLevels
    sets: LabelSets
    fired_by_step: Bits
    active: Bits
    senders: dict[int, Bits]
    faults_needed: Numbers

    @cached_property
    def faults(self) -> Bits:
        """The set of the faults."""
        return self.sets.where(self.system.labels_where(lambda label: label.is_fault))

    @cached_property
    def time(self) -> Bits:
        """The set of the labels that only let time pass."""
        return self.sets.where(self.system.labels_where(lambda label: label.role is Role.TIME))

    @cached_property
    def routine(self) -> Bits:
        """The set of the routine labels."""
        return self.sets.where(self.faults_needed == 0)

    def fired_on(self, edges: Numbers) -> Bits:
        """For each edge, the set of the labels that fire on it."""
        return self.fired_by_step[self.system.step[edges]]

    def steps_with(self, label: int) -> Flags:
        """For each step, whether a label fires in it."""
        return self.sets.contain(self.fired_by_step, label)

    def edges_with(self, label: int, among: Numbers | None = None) -> Numbers:
        """The edges on which a label fires: all, or those `among` some edges."""
        has_label = self.steps_with(label)
        if among is None:
            return np.flatnonzero(has_label[self.system.step])
        return among[has_label[self.system.step[among]]]

    def labels_on(self, edges: Numbers) -> set[int]:
        """The labels that fire on at least one of some edges, other than the forced ones."""
        steps = np.flatnonzero(np.bincount(self.system.step[edges]))
        return set(self.sets.members(union(self.fired_by_step[steps])))

    def enabled_on(self, edges: Numbers) -> Bits:
        """For each edge, the set of the labels that it enables.

        Where a sender and its receivers become possible together, only the sender counts.
        """
        new = self.active[self.system.target[edges]] & ~self.active[self.system.source[edges]]
        enabled = new.copy()
        for label in self.sets.members(union(new)):
            if label in self.senders:
                comes_with_sender = are_filled(new & self.senders[label])
                enabled[comes_with_sender] &= ~self.sets.of([label])
        return enabled

    def interrupted_on(self, edges: Numbers) -> Bits:
        """The set of the routine labels that some of these edges disable, by no routine step."""
        interrupted = self.sets.empty()
        if not self.routine.any():
            return interrupted
        edges = edges[~self._is_routine_step[self.system.step[edges]]]
        for start in range(0, len(edges), _EDGES_AT_A_TIME):
            batch = edges[start : start + _EDGES_AT_A_TIME]
            waiting = self.active[self.system.source[batch]] & ~self.fired_on(batch)
            interrupted |= union(waiting & ~self.active[self.system.target[batch]])
        return interrupted & self.routine

    @cached_property
    def ever_interrupted(self) -> Bits:
        """The set of the routine labels that are interrupted anywhere."""
        return self.interrupted_on(np.arange(len(self.system.step)))

    @cached_property
    def _is_routine_step(self) -> Flags:
        return np.equal(self.system.count_in_steps(self.faults_needed != 0), 0)


def forced_labels(system: TransitionSystem) -> Flags:
    """For each label, whether it is no fault itself but fires together with one."""
    is_fault = system.labels_where(lambda label: label.is_fault)
    has_fault = system.count_in_steps(is_fault) > 0
    return system.labels_in(has_fault & system.is_step_used) & ~is_fault


def behaviour_of(system: TransitionSystem) -> SystemBehaviour:
    """The facts about a system, in time that is linear in its edges."""
    is_forced = forced_labels(system)
    levels = fault_levels(system)
    sets = LabelSets(~is_forced)
    fired_by_step = sets.grouped(system.members.step, system.members.label, len(system.steps))
    return SystemBehaviour(
        system=system,
        levels=levels,
        sets=sets,
        fired_by_step=fired_by_step,
        active=_active_sets(levels, sets, fired_by_step),
        senders=_senders(system, sets, is_forced),
        faults_needed=_faults_needed(levels, is_forced),
    )


def _active_sets(levels: FaultLevels, sets: LabelSets, fired_by_step: Bits) -> Bits:
    system = levels.system
    active = sets.many_empty(system.size)
    for states in batches(np.diff(system.first_edge), _EDGES_AT_A_TIME):
        edges = slice(system.first_edge[states.start], system.first_edge[states.stop])
        np.bitwise_or.at(active, system.source[edges], fired_by_step[system.step[edges]])
    if system.starts_with_draw:
        # What a fault at the start enables is judged against the start with the fewest faults.
        best_draw = np.argmin(levels.fault_count[: system.draw_edge_count])
        active[0] |= active[system.target[best_draw]]
    return active


def _senders(system: TransitionSystem, sets: LabelSets, is_forced: Flags) -> dict[int, Bits]:
    """For each label, the set of those that come before it in some step."""
    synchronises = system.is_step_used & (system.count_in_steps(~is_forced) > 1)
    senders: defaultdict[int, set[int]] = defaultdict(set)
    for step in np.flatnonzero(synchronises):
        labels = [label for label in system.steps[step].labels if not is_forced[label]]
        for position in range(1, len(labels)):
            senders[labels[position]].update(labels[:position])
    return {label: sets.of(earlier) for label, earlier in senders.items()}


def _faults_needed(levels: FaultLevels, is_forced: Flags) -> Numbers:
    system = levels.system
    level_of_step = np.full(len(system.steps), UNREACHED, dtype=np.int32)
    np.minimum.at(level_of_step, system.step, levels.level[system.source])
    needed = np.full(len(system.labels), UNREACHED, dtype=np.int32)
    np.minimum.at(needed, system.members.label, level_of_step[system.members.step])
    is_fault_or_wear = system.labels_where(lambda label: label.role in (Role.FAULT, Role.WEAR))
    needed[is_fault_or_wear | is_forced] = _NO_REACTION
    return needed
