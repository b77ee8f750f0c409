"""Transient analysis of a part's Markov chain, for all points in time at once.

Nothing is repaired, so the chain has no cycles. Kolmogorov's differential equations can then be
solved one state after the other: each is a scalar equation once its neighbours' curves are known.

- Where no choice is open, the forward equations give the probability of each state.
- Where choices are open, as in a Markov automaton, the backward equations give the least or the
  greatest probability of a pattern. They take the best successor at each choice, as Bellman's do.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultbridge.encode.evaluate import Indices
from faultbridge.measures.grid import Floats, Grid
from faultbridge.measures.levels import GraphLevel, graph_levels, heights
from faultbridge.storm.matrix import Matrix

Flags = NDArray[np.bool_]
# Given a level, which of its nodes are choosing, and all values so far: the values of those nodes.
Chooser = Callable[[GraphLevel, Flags, Floats], Floats]

_SPARSE_FROM = 30_000  # edges from which scipy's sparse product pays for importing it


@dataclass(frozen=True, eq=False)
class Chain:
    """A Markov automaton without cycles, as a graph with three kinds of node.

    - A `timed` node is left after an exponential delay; the weights of its edges are rates.
      One without edges is final.
    - A `choosing` node is left at once, by the edge that a scheduler picks; the weights are 1.
    - Any other node is left at once and at random; the weights are probabilities.

    `source`, `target` and `weight` have an entry for each edge, the other arrays for each node.
    `pattern` says which of the part's outputs have failed, as a number below `pattern_count`.
    `phases` counts the phases that Erlang events have passed.
    """

    initial: int
    source: Indices
    target: Indices
    weight: Floats
    timed: Flags
    choosing: Flags
    pattern: Indices
    pattern_count: int
    phases: Indices

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.timed)

    @property
    def is_determined(self) -> bool:
        """Whether no choice is open."""
        return not self.choosing.any()

    @cached_property
    def is_failure(self) -> Flags:
        """For each edge, whether it is a spontaneous failure."""
        passes_a_phase = self.phases[self.target] > self.phases[self.source]
        is_failure: Flags = self.timed[self.source] & ~passes_a_phase
        return is_failure

    def stopped_in(self, is_final: Flags) -> "Chain":
        """The chain without the edges that leave these timed nodes."""
        kept = ~is_final[self.source]
        return replace(
            self, source=self.source[kept], target=self.target[kept], weight=self.weight[kept]
        )

    def distribution(self, grid: Grid) -> Floats:
        """The probability of each pattern over time, as [pattern, time]. No choice may be open."""
        _, curves = self.node_curves(grid, self.weight)
        return self._sums_by_pattern(curves, self.timed)

    def node_curves(self, grid: Grid, weight: Floats) -> tuple[Floats, Floats]:
        """For each node, the probability of passing it at time 0, and its curve after that.

        The curve of a timed node is its probability, that of another the flow through it. `weight`
        is the chain's own, but with the probability of each choice that is open.
        """
        instant_weight = np.where(self.timed[self.source], 0.0, weight)
        at_time_0 = self._visit_probabilities(instant_weight)
        curves = np.zeros((self.size, len(grid.times)))
        if self.timed[self.initial]:
            first = [self.initial]
            curves[first] = grid.solve(self._total_weight[first], at_time_0[first], curves[first])
        for level in self._forward_levels:
            flow = self._weighted_sums(level, weight, curves)
            is_timed = self.timed[level.nodes]
            if is_timed.any():
                nodes = level.nodes[is_timed]
                exit_rates = self._total_weight[nodes]
                flow[is_timed] = grid.solve(exit_rates, at_time_0[nodes], flow[is_timed])
            curves[level.nodes] = flow
        return at_time_0, curves

    def final_distribution(self) -> Floats:
        """The probability of each pattern in the long run. No choice may be open."""
        divisor = np.where(self.timed, self._total_weight, 1)
        jump_probability = self.weight / divisor[self.source]
        is_final = self._total_weight == 0
        return self._sums_by_pattern(self._visit_probabilities(jump_probability), is_final)

    def extreme(self, pattern: int, best: np.ufunc, grid: Grid) -> Floats:
        """The least or greatest probability of a pattern over time, over all schedulers.

        `best` is `np.minimum` or `np.maximum`. Each point in time has its own best scheduler.
        """
        curves = self.extreme_curves(pattern, best, grid)
        return np.array(curves[self.initial])  # a copy, so that the other curves can be freed

    def extreme_curves(self, pattern: int, best: np.ufunc, grid: Grid) -> Floats:
        """The same from each node, indexed [node, time]."""
        return self.curves_to(pattern, partial(_best_of_neighbours, best=best), grid)

    def curves_to(self, pattern: int, choose: Chooser, grid: Grid) -> Floats:
        """From each node, the probability of a pattern over time, if `choose` makes the choices."""
        in_pattern = (self.pattern == pattern).astype(float)

        def timed_curves(nodes: Indices, sums: Floats) -> Floats:
            return grid.solve(self._total_weight[nodes], in_pattern[nodes], sums)

        curves = np.repeat(in_pattern[:, None], len(grid.times), axis=1)
        self._fill_backwards(curves, choose, timed_curves)
        return curves

    def final_extreme(self, pattern: int, best: np.ufunc) -> float:
        """The least or greatest probability of a pattern in the long run, over all schedulers."""

        def timed_values(nodes: Indices, sums: Floats) -> Floats:
            return sums / self._total_weight[nodes]

        values = (self.pattern == pattern).astype(float)
        self._fill_backwards(values, partial(_best_of_neighbours, best=best), timed_values)
        return float(values[self.initial])

    def fewest_failures(self) -> Floats:
        """For each pattern, the fewest spontaneous failures that lead to it: a shortest path."""
        distance = np.full(self.size, np.inf)
        distance[self.initial] = 0
        for level in self._forward_levels:
            by_edge = distance[level.neighbours] + self.is_failure[level.edges]
            distance[level.nodes] = np.minimum.reduceat(by_edge, level.starts)
        fewest = np.full(self.pattern_count, np.inf)
        np.minimum.at(fewest, self.pattern[self.timed], distance[self.timed])
        return fewest

    def highest_exit_rate(self) -> float:
        """The rate at which the fastest timed node is left."""
        return float(self._total_weight[self.timed].max())

    def longest_mean_time(self) -> float:
        """The greatest sum of mean sojourn times along any path."""
        longest = np.zeros(self.size)
        for level in self._backward_levels:
            sojourn = self.timed[level.nodes] / self._total_weight[level.nodes]
            afterwards = np.maximum.reduceat(longest[level.neighbours], level.starts)
            longest[level.nodes] = sojourn + afterwards
        return float(longest[self.initial])

    @cached_property
    def _total_weight(self) -> Floats:
        """The sum over each node's edges. For a timed node that is its exit rate."""
        return np.bincount(self.source, self.weight, self.size).astype(np.float64)

    @cached_property
    def _height(self) -> Indices:
        return heights(self.size, self.source, self.target)

    @cached_property
    def _backward_levels(self) -> list[GraphLevel]:
        """From the final nodes to the initial one. A node's neighbours are its successors."""
        return graph_levels(self.source, self.target, self._height)

    @cached_property
    def _forward_levels(self) -> list[GraphLevel]:
        """From the initial node to the final ones. A node's neighbours are its predecessors."""
        return graph_levels(self.target, self.source, -self._height)

    def _visit_probabilities(self, edge_probability: Floats) -> Floats:
        """The probability that a random walk from the initial node passes through each node."""
        visits = np.zeros(self.size)
        visits[self.initial] = 1
        for level in self._forward_levels:
            visits[level.nodes] = self._weighted_sums(level, edge_probability, visits)
        return visits

    def _fill_backwards(
        self, values: Floats, choose: Chooser, timed_values: Callable[[Indices, Floats], Floats]
    ) -> None:
        """Compute the `values` of all nodes from those of the final ones.

        `timed_values` is given some timed nodes, with the sums of rate times successor's value.
        """
        for level in self._backward_levels:
            result = self._weighted_sums(level, self.weight, values)
            is_timed = self.timed[level.nodes]
            if is_timed.any():
                result[is_timed] = timed_values(level.nodes[is_timed], result[is_timed])
            is_choosing = self.choosing[level.nodes]
            if is_choosing.any():
                result[is_choosing] = choose(level, is_choosing, values)
            values[level.nodes] = result

    def _weighted_sums(self, level: GraphLevel, weight: Floats, values: Floats) -> Floats:
        """For each node of a level, the sum of edge weight times neighbour's value or curve."""
        level_weight = weight[level.edges]
        are_curves = values.ndim == 2
        if are_curves and len(weight) > _SPARSE_FROM:
            return _sparse_product(level, level_weight, values)
        terms = values[level.neighbours]
        terms *= level_weight[:, None] if are_curves else level_weight
        return np.add.reduceat(terms, level.starts)

    def _sums_by_pattern(self, values: Floats, is_counted: Flags) -> Floats:
        sums = np.zeros((self.pattern_count, *values.shape[1:]))
        np.add.at(sums, self.pattern[is_counted], values[is_counted])
        return sums


def chain_of(
    matrix: Matrix, initial: int, pattern: Indices, pattern_count: int, phases: Indices
) -> Chain:
    """The graph of a matrix without cycles. `pattern` and `phases` have an entry for each state.

    The nodes are the states, followed by the choices of those states that have several.
    """
    state_count = len(matrix.timed)
    is_choosing = np.diff(matrix.first_choice) > 1
    open_choices = np.flatnonzero(is_choosing[matrix.state_of_choice])
    node_of_choice = matrix.state_of_choice.copy()
    node_of_choice[open_choices] = state_count + np.arange(len(open_choices))

    def for_all_nodes(of_states: NDArray[Any]) -> NDArray[Any]:
        return np.concatenate([of_states, np.zeros(len(open_choices), of_states.dtype)])

    # The edges are the matrix's entries, followed by one from a state to each open choice.
    return Chain(
        initial=initial,
        source=np.concatenate(
            [node_of_choice[matrix.choice], matrix.state_of_choice[open_choices]]
        ),
        target=np.concatenate([matrix.target, node_of_choice[open_choices]]),
        weight=np.concatenate([matrix.weight, np.ones(len(open_choices))]),
        timed=for_all_nodes(matrix.timed),
        choosing=for_all_nodes(is_choosing),
        pattern=for_all_nodes(pattern),
        pattern_count=pattern_count,
        phases=for_all_nodes(phases),
    )


def _sparse_product(level: GraphLevel, level_weight: Floats, curves: Floats) -> Floats:
    """The weighted sums as one matrix product, which needs no copy of a curve for each edge."""
    from scipy.sparse import csr_array

    row_bounds = np.append(level.starts, len(level.edges))
    shape = (len(level.nodes), len(curves))
    matrix = csr_array((level_weight, level.neighbours, row_bounds), shape=shape)
    return np.asarray(matrix @ curves)


def _best_of_neighbours(
    level: GraphLevel, is_wanted: Flags, values: Floats, best: np.ufunc
) -> Floats:
    """For some nodes of a level, the least or the greatest of their neighbours' values."""
    first_edge = level.starts[is_wanted]
    edge_count = np.diff(level.starts, append=len(level.edges))[is_wanted]
    best_so_far = values[level.neighbours[first_edge]]
    for offset in range(1, edge_count.max()):
        edge = first_edge + np.minimum(offset, edge_count - 1)  # a node with fewer repeats its last
        best_so_far = best(best_so_far, values[level.neighbours[edge]])
    return best_so_far
