"""The members' chains while one set of causes has failed, and the step to the next such stage.

Within a stage the parts run on their own, and the chain of the causes keeps only the probability
that no further cause has failed. In a step, each part reacts for certain, and the chain of the
causes contributes the rate at which that step happens.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from faultbridge.encode.evaluate import Indices
from faultbridge.measures.chain import Flags
from faultbridge.measures.conditioning.members import CAUSES, Members
from faultbridge.measures.grid import Floats
from faultbridge.measures.levels import heights


class NodeKind(IntEnum):
    """How a node of a `Chain` is left."""

    TIMED = 0
    RANDOM = 1
    CHOOSING = 2


class Edges(NamedTuple):
    """Edges as a sparse matrix of weights. `failures` is 1 for an entry that is a failure."""

    matrix: Any
    failures: Floats


class NodeGroup(NamedTuple):
    """Nodes of one kind, whose neighbours all lie in other groups, with a row of edges for each."""

    kind: NodeKind
    nodes: slice
    edges: Edges


@dataclass(frozen=True, eq=False)
class Stage:
    """The members while exactly the causes `failed` have failed.

    Its nodes are numbered anew, successors first; `nodes` has their numbers among all members'.
    Each lies in one of the `groups`. `exit_rate` is 0 for a node that takes no time.
    """

    members: Members
    failed: int
    nodes: Indices
    groups: list[NodeGroup]
    exit_rate: Floats

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.nodes)

    @cached_property
    def number_of(self) -> Indices:
        """For each of the members' nodes its number here, or -1."""
        return _numbering(self.nodes, self.members.size)

    @cached_property
    def has_choices(self) -> bool:
        """Whether a scheduler has anything to decide."""
        return any(group.kind is NodeKind.CHOOSING for group in self.groups)

    @cached_property
    def initial(self) -> Indices:
        """Each member's first node, or -1 if these causes cannot be the ones failed at time 0."""
        return self.number_of[self.members.initial]

    @cached_property
    def shows_pattern(self) -> Flags:
        """Whether a node is timed and has a pattern, indexed [node, pattern]."""
        patterns = np.arange(self.members.pattern_count)
        has_pattern: Flags = self.members.pattern[self.nodes, None] == patterns
        return has_pattern & self.members.timed[self.nodes, None]

    @cached_property
    def sums_by_member(self) -> Any:
        """The sparse matrix that adds up the rows of each member's nodes."""
        places = (self.members.member[self.nodes], np.arange(self.size))
        return csr_array((np.ones(self.size), places), (len(self.initial), self.size))

    @cached_property
    def forward_groups(self) -> list[NodeGroup]:
        """The groups from the first nodes to the last, with the edges that lead to them."""
        from scipy.sparse import vstack

        incoming = vstack([group.edges.matrix for group in self.groups]).T.tocsr()
        return [
            group._replace(edges=Edges(incoming[group.nodes], np.zeros(0)))
            for group in reversed(self.groups)
        ]

    @cached_property
    def at_time_0(self) -> Floats:
        """The probability of each timed node after the draws. No choice may be open."""
        is_timed = self.members.timed[self.nodes]
        visits = np.zeros(self.size)
        visits[self.initial] = 1
        for group in self.forward_groups:
            visits[group.nodes] += group.edges.matrix @ np.where(is_timed, 0, visits)
        return np.where(is_timed, visits, 0)


def stage_of(members: Members, failed: int) -> Stage:
    """The stage in which exactly these causes have failed."""
    is_inside = members.nodes_while(failed)
    edges = np.flatnonzero(is_inside[members.source] & is_inside[members.target])
    source, target, weight = members.source[edges], members.target[edges], members.weight[edges]

    # A part is given the causes: it neither waits for their failure, nor draws it.
    is_part = members.member != CAUSES
    kind = np.select([members.timed, members.choosing], [0, NodeKind.CHOOSING], NodeKind.RANDOM)
    weight_inside = np.bincount(source, weight, members.size)
    exit_rate = np.where(is_part, weight_inside, members.total_weight) * members.timed
    is_draw_of_part = is_part[source] & (kind[source] == NodeKind.RANDOM)
    weight = np.where(is_draw_of_part, weight / weight_inside[source], weight)

    rank = len(NodeKind) * heights(members.size, source, target) + kind
    nodes = np.flatnonzero(is_inside)
    nodes = nodes[np.argsort(rank[nodes], kind="stable")]
    number_of = _numbering(nodes, members.size)
    failures = members.is_failure[edges]
    all_edges = _edges(number_of[source], number_of[target], weight, failures, (len(nodes),) * 2)
    groups = list(_groups(rank[nodes], all_edges))
    return Stage(members, failed, nodes, groups, exit_rate[nodes])


def step_between(before: Stage, after: Stage) -> Edges:
    """The edges from the timed nodes of one stage to the nodes of the next."""
    members = before.members
    is_affected = (members.acting & (after.failed & ~before.failed)) != 0
    can_step = members.timed & (before.number_of >= 0)
    leaves = (can_step & is_affected)[members.source]
    edges = np.flatnonzero(leaves & (after.number_of[members.target] >= 0))
    source, weight = members.source[edges], members.weight[edges]
    is_cause = members.member[source] == CAUSES
    weight = np.where(is_cause, weight, weight / np.bincount(source, weight)[source])

    staying = np.flatnonzero(can_step & ~is_affected)
    return _edges(
        source=before.number_of[np.append(source, staying)],
        target=after.number_of[np.append(members.target[edges], staying)],
        weight=np.append(weight, np.ones(len(staying))),
        failures=np.append(is_cause, np.zeros(len(staying), bool)),
        shape=(before.size, after.size),
    )


def _numbering(nodes: Indices, size: int) -> Indices:
    number_of = np.full(size, -1)
    number_of[nodes] = np.arange(len(nodes))
    return number_of


def _edges(
    source: Indices, target: Indices, weight: Floats, failures: Flags, shape: tuple[int, ...]
) -> Edges:
    by_source = np.argsort(source, kind="stable")
    first_entry = np.searchsorted(source[by_source], np.arange(shape[0] + 1))
    matrix = csr_array((weight[by_source], target[by_source], first_entry), shape=shape)
    return Edges(matrix, failures[by_source].astype(float))


def _groups(rank: Indices, edges: Edges) -> Iterator[NodeGroup]:
    """A group for each run of nodes with the same rank."""
    starts = np.flatnonzero(np.diff(rank, prepend=-1)).tolist()
    matrix = edges.matrix
    for start, stop in zip(starts, [*starts[1:], len(rank)]):
        entries = slice(matrix.indptr[start], matrix.indptr[stop])
        first_entry = matrix.indptr[start : stop + 1] - entries.start
        arrays = (matrix.data[entries], matrix.indices[entries], first_entry)
        rows = csr_array(arrays, shape=(stop - start, len(rank)))
        kind = NodeKind(rank[start] % len(NodeKind))
        yield NodeGroup(kind, slice(start, stop), Edges(rows, edges.failures[entries]))
