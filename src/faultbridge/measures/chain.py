"""Storm's state space of a part, lumped and arranged for integration over all horizons at once.

Nothing is repaired, so it has no cycles: each state's equation is scalar once its neighbours' curves are known.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultbridge.encode.evaluate import Indices
from faultbridge.measures.grid import Floats, Grid
from faultbridge.measures.lumping import heights
from faultbridge.storm.space import Matrix

_SPARSE_FROM = 30_000  # edges from which a sparse product pays for importing it


@dataclass(frozen=True)
class _Level:
    """Nodes whose neighbours are all in earlier levels, and the edges to those, grouped by node."""

    nodes: Indices
    edges: Indices
    neighbours: Indices
    starts: Indices


class Chain:
    """The nodes are the states, then the choices of those states that have several.

    `pattern` numbers each state's set of failed outputs, and `phases` counts the phases that it has passed.
    """

    def __init__(
        self, matrix: Matrix, initial: int, pattern: Indices, patterns: int, phases: NDArray[Any]
    ) -> None:
        self._patterns = patterns
        states, choices = len(matrix.timed), np.diff(matrix.first_choice)
        owner = np.repeat(np.arange(states), choices)
        open_choices = np.flatnonzero(choices[owner] > 1)
        node = owner.copy()
        node[open_choices] = states + np.arange(len(open_choices))
        self.size, self.initial = states + len(open_choices), initial
        self.source = np.concatenate([node[matrix.choice], owner[open_choices]])
        self.target = np.concatenate([matrix.target, node[open_choices]])
        self.weight = np.concatenate([matrix.weight, np.ones(len(open_choices))])
        self.timed, self.choosing = self._padded(matrix.timed), self._padded(choices > 1)
        self.pattern, self._phases = self._padded(pattern), self._padded(phases)
        self.exit = np.bincount(self.source, self.weight, self.size).astype(np.float64)
        self._height = heights(self.size, self.source, self.target)

    def _padded(self, values: NDArray[Any]) -> NDArray[Any]:
        return np.concatenate([values, np.zeros(self.size - len(values), values.dtype)])

    def _levels(self, own: Indices, other: Indices, rank: Indices) -> list[_Level]:
        order = np.lexsort((own, rank[own]))
        levels = []
        for edges in (
            np.split(order, np.flatnonzero(np.diff(rank[own[order]])) + 1) if len(order) else ()
        ):
            starts = np.flatnonzero(np.diff(own[edges], prepend=-1))
            levels.append(_Level(own[edges][starts], edges, other[edges], starts))
        return levels

    @cached_property
    def _backwards(self) -> list[_Level]:
        return self._levels(self.source, self.target, self._height)

    @cached_property
    def _forwards(self) -> list[_Level]:
        return self._levels(self.target, self.source, -self._height)

    def _sums(self, level: _Level, weight: Floats, values: Floats) -> Floats:
        """For each node of a level the weighted sum of its neighbours' values."""
        if values.ndim == 2 and len(weight) > _SPARSE_FROM:
            from scipy.sparse import csr_array

            rows = (
                weight[level.edges],
                level.neighbours,
                np.append(level.starts, len(level.edges)),
            )
            return np.asarray(csr_array(rows, shape=(len(level.nodes), self.size)) @ values)
        terms = values[level.neighbours]
        terms *= weight[level.edges].reshape(-1, *[1] * (values.ndim - 1))
        return np.add.reduceat(terms, level.starts)

    def _back(
        self, values: Floats, best: np.ufunc, timed: Callable[[Indices, Floats], Floats]
    ) -> Floats:
        """Fill in `values` from the final states; `timed` turns the sum over a timed state's rates into its value."""
        for level in self._backwards:
            result = self._sums(level, self.weight, values)
            if (rows := self.timed[level.nodes]).any():
                result[rows] = timed(level.nodes[rows], result[rows])
            if (rows := self.choosing[level.nodes]).any():
                first, counts = (
                    level.starts[rows],
                    np.diff(level.starts, append=len(level.edges))[rows],
                )
                chosen = values[level.neighbours[first]]
                for k in range(1, counts.max()):
                    chosen = best(
                        chosen, values[level.neighbours[first + np.minimum(k, counts - 1)]]
                    )
                result[rows] = chosen
            values[level.nodes] = result
        return values

    def _spread(self, weight: Floats) -> Floats:
        """The mass that reaches each node from the initial one."""
        mass = np.zeros(self.size)
        mass[self.initial] = 1
        for level in self._forwards:
            mass[level.nodes] += self._sums(level, weight, mass)
        return mass

    def _by_pattern(self, values: Floats, nodes: NDArray[np.bool_]) -> Floats:
        sums = np.zeros((self._patterns, *values.shape[1:]))
        np.add.at(sums, self.pattern[nodes], values[nodes])
        return sums

    @property
    def is_determined(self) -> bool:
        """Whether no choice is open."""
        return not self.choosing.any()

    def distribution(self, grid: Grid) -> Floats:
        """The probability of each pattern over time, where no choice is open."""
        start = self._spread(self.weight * ~self.timed[self.source]) * self.timed
        values = np.zeros(
            (self.size, len(grid.times))
        )  # a timed state's probability, and the flow through another
        if self.timed[self.initial]:
            first = [self.initial]
            values[first] = grid.solve(self.exit[first], start[first], values[first])
        for level in self._forwards:
            inflow = self._sums(level, self.weight, values)
            if (rows := self.timed[level.nodes]).any():
                inflow[rows] = grid.solve(
                    self.exit[level.nodes[rows]], start[level.nodes[rows]], inflow[rows]
                )
            values[level.nodes] = inflow
        return self._by_pattern(values, self.timed)

    def final_distribution(self) -> Floats:
        """The probability of each pattern in the long run, where no choice is open."""
        jumps = self.weight / np.where(self.timed, self.exit, 1)[self.source]
        return self._by_pattern(self._spread(jumps), self.exit == 0)

    def extreme(self, pattern: int, best: np.ufunc, grid: Grid) -> Floats:
        """For every horizon, the least or greatest probability of being in a pattern then, over all schedulers."""
        start = (self.pattern == pattern).astype(float)
        values = np.repeat(start[:, None], len(grid.times), axis=1)
        self._back(
            values, best, lambda nodes, sums: grid.solve(self.exit[nodes], start[nodes], sums)
        )
        return np.array(values[self.initial])

    def final_extreme(self, pattern: int, best: np.ufunc) -> float:
        """The same in the long run."""
        values = self._back(
            (self.pattern == pattern).astype(float),
            best,
            lambda nodes, sums: sums / self.exit[nodes],
        )
        return float(values[self.initial])

    def fewest_failures(self) -> Floats:
        """For each pattern the fewest spontaneous failures that lead to it."""
        cost = self.timed[self.source] & (self._phases[self.target] <= self._phases[self.source])
        fewest = np.full(self.size, np.inf)
        fewest[self.initial] = 0
        for level in self._forwards:
            fewest[level.nodes] = np.minimum.reduceat(
                fewest[level.neighbours] + cost[level.edges], level.starts
            )
        least = np.full(self._patterns, np.inf)
        np.minimum.at(least, self.pattern[self.timed], fewest[self.timed])
        return least

    @cached_property
    def longest_mean(self) -> float:
        """The greatest sum of mean sojourn times along a path."""
        longest = np.zeros(self.size)
        for level in self._backwards:
            own = self.timed[level.nodes] / self.exit[level.nodes]
            longest[level.nodes] = own + np.maximum.reduceat(
                longest[level.neighbours], level.starts
            )
        return float(longest[self.initial])
