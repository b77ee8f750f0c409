"""The level of a state: the fewest faults on a run that leads to it.

Fault-free behaviour stays on level 0, and a full repair is an edge back to a lower level.
"""

from dataclasses import dataclass

import numpy as np

from faultbridge.effects.arrays import Flags, Numbers, joined
from faultbridge.effects.system import TransitionSystem

UNREACHED = np.iinfo(np.int32).max


@dataclass(frozen=True)
class FaultLevels:
    """The `level` of each state, and the `last_edge` of a run that has only so many faults.

    `fault_count` is the number of faults that occur on each edge.
    """

    system: TransitionSystem
    fault_count: Numbers
    level: Numbers
    last_edge: Numbers

    def fault_free(self, edges: Numbers) -> Numbers:
        """Those of some edges on which no fault occurs."""
        is_fault_free: Flags = self.fault_count[edges] == 0
        return edges[is_fault_free]

    def earliest(self, edges: Numbers) -> Numbers:
        """Those of some edges that need the fewest faults, their own included."""
        if not len(edges):
            return edges
        faults = self.level[self.system.source[edges]] + self.fault_count[edges]
        has_fewest: Flags = faults == faults.min()
        return edges[has_fewest]

    def faults_up_to(self, edge: int) -> list[int]:
        """The faults on a run that ends with this edge and has as few of them as possible."""
        run = [edge]
        while (state := self.system.source[run[-1]]) != 0:
            run.append(int(self.last_edge[state]))
        faults = []
        for earlier in reversed(run):
            step = self.system.steps[self.system.step[earlier]]
            faults += sorted(label for label in step.labels if self.system.labels[label].is_fault)
        return faults

    def returns_to(self, base_level: int, edges: Numbers) -> Flags:
        """For each edge, whether it leads from a higher level down to `base_level` or below."""
        starts_above = self.level[self.system.source[edges]] > base_level
        ends_below = self.level[self.system.target[edges]] <= base_level
        return starts_above & ends_below

    def aftermath(
        self, fault_edges: Numbers, base_level: int, is_step_barred: Flags | None = None
    ) -> Numbers:
        """The edges that can follow a fault, up to the next fault or the return to `base_level`.

        The edges of the next faults and of the return are among them. Those of barred steps are
        neither among them nor followed.
        """
        system = self.system
        is_seen = np.zeros(system.size, dtype=bool)
        found = []
        frontier = np.unique(system.target[fault_edges])
        while len(frontier):
            is_seen[frontier] = True
            edges = system.edges_from(frontier)
            if is_step_barred is not None:
                edges = edges[~is_step_barred[system.step[edges]]]
            found.append(edges)
            edges = self.fault_free(edges)
            targets = system.target[edges[~self.returns_to(base_level, edges)]]
            frontier = np.unique(targets[~is_seen[targets]])
        return joined(found)


def fault_levels(system: TransitionSystem) -> FaultLevels:
    """The levels, by Dijkstra's algorithm with a whole level of states at a time."""
    is_fault = system.labels_where(lambda label: label.is_fault)
    levels = FaultLevels(
        system=system,
        fault_count=system.count_in_steps(is_fault)[system.step],
        level=np.full(system.size, UNREACHED, dtype=np.int32),
        last_edge=np.zeros(system.size, dtype=np.int64),
    )
    levels.level[0] = 0
    current = 0
    while current != UNREACHED:
        _explore_level(levels, current)
        current = int(levels.level[levels.level > current].min(initial=UNREACHED))
    return levels


def _explore_level(levels: FaultLevels, current: int) -> None:
    """Find all states of one level, and note how few faults lead from them to the others."""
    system = levels.system
    frontier: Numbers = np.flatnonzero(levels.level == current)
    while len(frontier):
        edges = system.edges_from(frontier)
        is_better = current + levels.fault_count[edges] < levels.level[system.target[edges]]
        edges = edges[is_better]
        edges = edges[np.argsort(levels.fault_count[edges], kind="stable")]
        states, best = np.unique(system.target[edges], return_index=True)
        levels.level[states] = current + levels.fault_count[edges[best]]
        levels.last_edge[states] = edges[best]
        frontier = states[levels.level[states] == current]
