"""Shortest paths through a transition system, as lists of edges."""

from functools import cached_property

import numpy as np

from faultbridge.effects.system import Numbers, TransitionSystem, offsets, ranges


class Paths:
    """Finds witnesses. The search is backwards, over the edges into each state."""

    def __init__(self, system: TransitionSystem) -> None:
        self.system = system

    @cached_property
    def _into(self) -> tuple[Numbers, Numbers]:
        return np.argsort(self.system.target, kind="stable"), offsets(
            self.system.target, self.system.size
        )

    def to(self, state: int) -> list[int]:
        """A shortest path from the start: states are numbered breadth first, so the first edge in is the best."""
        edges, first = self._into
        path = []
        while state:
            path.append(int(edges[first[state]]))
            state = int(self.system.source[path[-1]])
        return path[::-1]

    def fork(self, one: int, other: int) -> tuple[int, list[int], list[int]]:
        """The last common state of two states and the paths from it to each (section 6 of the paper).

        Both searches go back a step at a time until they meet; of several meeting points, the nearest is taken.
        """
        edges, first = self._into
        source, size = self.system.source, self.system.size
        frontiers: list[Numbers] = [np.array([one]), np.array([other])]
        depth = np.zeros(
            (2, size), dtype=np.int32
        )  # the distance plus 1, so that untouched memory means unseen
        onward = np.zeros((2, size), dtype=np.int32)
        depth[0, one] = depth[1, other] = level = 1
        while not len(
            met := np.concatenate([frontiers[n][depth[1 - n, frontiers[n]] > 0] for n in (0, 1)])
        ):
            level += 1
            for side, frontier in enumerate(frontiers):
                back = edges[ranges(first[frontier], first[frontier + 1])]
                back = back[depth[side, source[back]] == 0]
                frontiers[side], at = np.unique(source[back], return_index=True)
                depth[side, frontiers[side]], onward[side, frontiers[side]] = level, back[at]
        common = int(met[np.lexsort((met, depth[:, met].sum(axis=0)))[0]])
        paths: tuple[list[int], list[int]] = [], []
        for side, goal in enumerate((one, other)):
            state = common
            while state != goal:
                paths[side].append(int(onward[side, state]))
                state = int(self.system.target[paths[side][-1]])
        return common, *paths
