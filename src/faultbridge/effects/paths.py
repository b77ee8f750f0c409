"""Shortest paths through a transition system, as lists of edges."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from faultbridge.effects.arrays import Numbers, offsets, ranges
from faultbridge.effects.system import TransitionSystem


class PathFork(NamedTuple):
    """The last `common` state of two states, and the paths from it to the one and the other."""

    common: int
    to_one: list[int]
    to_other: list[int]


class Paths:
    """Finds paths in one system. It searches backwards, over the edges into each state."""

    def __init__(self, system: TransitionSystem) -> None:
        self.system = system

    def to(self, state: int) -> list[int]:
        """A shortest path from the start to a state."""
        path = []
        while state != 0:
            # States are numbered breadth first, so the first edge comes from the nearest one.
            edge = int(self._by_target[self._first_into[state]])
            path.append(edge)
            state = int(self.system.source[edge])
        return path[::-1]

    def fork(self, one: int, other: int) -> PathFork:
        """Where the runs to two states part: the backwards synchronised search of section 6.

        Of several states at which the two searches meet, that with the shortest paths is taken.
        """
        from_one = _BackwardSearch(self, one)
        from_other = _BackwardSearch(self, other)
        while not len(meetings := _meetings(from_one, from_other)):
            from_one.advance()
            from_other.advance()
        lengths = from_one.depth[meetings] + from_other.depth[meetings]
        common = int(meetings[lengths == lengths.min()].min())
        return PathFork(common, from_one.path_from(common), from_other.path_from(common))

    def edges_into(self, states: Numbers) -> Numbers:
        """The edges that lead to some states."""
        return self._by_target[ranges(self._first_into[states], self._first_into[states + 1])]

    @cached_property
    def _by_target(self) -> Numbers:
        return np.argsort(self.system.target, kind="stable")

    @cached_property
    def _first_into(self) -> Numbers:
        return offsets(self.system.target, self.system.size)


class _BackwardSearch:
    """A breadth-first search against the edges, from a goal.

    `depth` is 1 at the goal, and 0 where the search has not been: memory that is never touched
    then costs nothing, however many states there are.
    """

    def __init__(self, paths: Paths, goal: int) -> None:
        self._paths = paths
        self._goal = goal
        self._level = 1
        self._edge_towards_goal = np.zeros(paths.system.size, dtype=np.int32)
        self.frontier: Numbers = np.array([goal])
        self.depth = np.zeros(paths.system.size, dtype=np.int32)
        self.depth[goal] = self._level

    def advance(self) -> None:
        """Go back one step."""
        source = self._paths.system.source
        edges = self._paths.edges_into(self.frontier)
        edges = edges[self.depth[source[edges]] == 0]
        self._level += 1
        self.frontier, first = np.unique(source[edges], return_index=True)
        self.depth[self.frontier] = self._level
        self._edge_towards_goal[self.frontier] = edges[first]

    def path_from(self, state: int) -> list[int]:
        """The path to the goal from a state that the search has reached."""
        path = []
        while state != self._goal:
            edge = int(self._edge_towards_goal[state])
            path.append(edge)
            state = int(self._paths.system.target[edge])
        return path


def _meetings(one: _BackwardSearch, other: _BackwardSearch) -> Numbers:
    """The states that one search has just reached, and the other has reached too."""
    reached_by_other = one.frontier[other.depth[one.frontier] > 0]
    reached_by_one = other.frontier[one.depth[other.frontier] > 0]
    return np.concatenate([reached_by_other, reached_by_one])
