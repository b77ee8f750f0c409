"""A graph without cycles, cut into levels, so that numpy can treat a whole level in one step.

The nodes are numbers. Edge i leads from `source[i]` to `target[i]`.
"""

from dataclasses import dataclass

import numpy as np

from faultbridge.encode.evaluate import Indices
from faultbridge.runtime.errors import InternalError


@dataclass(frozen=True)
class GraphLevel:
    """Nodes whose neighbours all lie in earlier levels, with their edges as compressed sparse rows.

    `edges` has the numbers of the edges, grouped by node: those of `nodes[i]` begin at position
    `starts[i]`. At the same positions, `neighbours` has the node at each edge's other end.
    """

    nodes: Indices
    edges: Indices
    neighbours: Indices
    starts: Indices


def heights(size: int, source: Indices, target: Indices) -> Indices:
    """For each node, the number of edges on the longest path from it.

    This is Kahn's topological sort, which here removes all nodes without successors at once.
    """
    by_target = np.argsort(target, kind="stable")
    first_incoming = np.searchsorted(target[by_target], np.arange(size + 1))
    edges_left = np.bincount(source, minlength=size)
    height = np.zeros(size, np.intp)
    removed = np.flatnonzero(edges_left == 0)
    level = 0
    while len(removed):
        height[removed] = level
        incoming = by_target[_joined_ranges(first_incoming[removed], first_incoming[removed + 1])]
        predecessors, edge_counts = np.unique(source[incoming], return_counts=True)
        edges_left[predecessors] -= edge_counts
        removed = predecessors[edges_left[predecessors] == 0]
        level += 1
    if edges_left.any():
        raise InternalError("the state space of a fault tree has a cycle")
    return height


def graph_levels(own_end: Indices, other_end: Indices, rank: Indices) -> list[GraphLevel]:
    """A level for each `rank`, lowest first. Each edge is listed with the node at its `own_end`.

    A node that has no edge of its own is in no level.
    """
    if not len(own_end):
        return []
    sorted_edges = np.lexsort((own_end, rank[own_end]))
    level_starts = np.flatnonzero(np.diff(rank[own_end[sorted_edges]])) + 1
    levels = []
    for edges in np.split(sorted_edges, level_starts):
        owners = own_end[edges]
        starts = np.flatnonzero(np.diff(owners, prepend=-1))
        levels.append(GraphLevel(owners[starts], edges, other_end[edges], starts))
    return levels


def _joined_ranges(starts: Indices, ends: Indices) -> Indices:
    """All numbers of range(starts[0], ends[0]), then of range(starts[1], ends[1]), and so on."""
    lengths = ends - starts
    first_positions = np.cumsum(lengths) - lengths
    numbers: Indices = np.repeat(starts - first_positions, lengths) + np.arange(lengths.sum())
    return numbers
