"""The chain of the shared causes and the chains of the parts, side by side in one graph.

So one step of numpy serves all of them. A set of causes is a number with a bit for each cause.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from faultbridge.encode.evaluate import Indices
from faultbridge.measures.arithmetic import SINGLE_OUTPUT, Pattern
from faultbridge.measures.chain import Flags
from faultbridge.measures.grid import Floats
from faultbridge.measures.part import Part

CAUSES = 0  # the number of the member that is the chain of the causes


class Member(NamedTuple):
    """A solved part, with the positions of its own outputs and of its causes among its outputs.

    `cause_bits` has the bit of each of those causes.
    """

    part: Part
    own_outputs: tuple[int, ...]
    cause_outputs: tuple[int, ...]
    cause_bits: tuple[int, ...]

    @property
    def own_patterns(self) -> list[Pattern]:
        """The patterns that the static top can see of it."""
        if len(self.own_outputs) == 1:
            return SINGLE_OUTPUT
        return sorted({self._own_pattern(pattern) for pattern in self.part.patterns})

    def own_pattern_of_nodes(self) -> Indices:
        """For each node of its chain, the number of its own pattern."""
        number_of = {pattern: number for number, pattern in enumerate(self.own_patterns)}
        numbers = [number_of[self._own_pattern(pattern)] for pattern in self.part.patterns]
        return np.array(numbers)[self.part.chain.pattern]

    def causes_of_nodes(self) -> Indices:
        """For each node of its chain, the set of its causes that have failed."""
        has_failed = np.array(self.part.patterns)[:, self.cause_outputs]
        sets: Indices = has_failed @ np.array(self.cause_bits, dtype=np.intp)
        return sets[self.part.chain.pattern]

    def _own_pattern(self, pattern: Pattern) -> Pattern:
        return tuple(pattern[position] for position in self.own_outputs)


@dataclass(frozen=True, eq=False)
class Members:
    """The chains of all members as one graph, whose arrays are like those of a `Chain`.

    Each node belongs to a `member`, on which the causes `acting` act. Of those, `failed_causes`
    have failed in it. `initial` has each member's first node.
    """

    initial: Indices
    member: Indices
    timed: Flags
    choosing: Flags
    acting: Indices
    failed_causes: Indices
    pattern: Indices
    source: Indices
    target: Indices
    weight: Floats
    is_failure: Flags

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.member)

    @cached_property
    def pattern_count(self) -> int:
        """The most patterns that any member has."""
        return max(int(self.pattern.max()) + 1, len(SINGLE_OUTPUT))

    @cached_property
    def total_weight(self) -> Floats:
        """The sum over each node's edges."""
        return np.bincount(self.source, self.weight, self.size).astype(np.float64)

    def nodes_while(self, failed: int) -> Flags:
        """The nodes in which the members can be while exactly these causes have failed.

        A node that takes no time belongs to the causes that have failed when time goes on.
        """
        inside: Flags = self.timed & (self.failed_causes == (self.acting & failed))
        at_once = np.flatnonzero(~self.timed[self.source])
        while True:
            leading_inside = self.source[at_once[inside[self.target[at_once]]]]
            if inside[leading_inside].all():
                return inside
            inside[leading_inside] = True


def members_side_by_side(members: Sequence[Member]) -> Members:
    """One graph for these members. The first is the chain of the causes."""
    chains = [member.part.chain for member in members]
    sizes = [chain.size for chain in chains]
    offsets = np.cumsum([0, *sizes[:-1]])
    return Members(
        initial=offsets + [chain.initial for chain in chains],
        member=np.repeat(np.arange(len(members)), sizes),
        timed=np.concatenate([chain.timed for chain in chains]),
        choosing=np.concatenate([chain.choosing for chain in chains]),
        acting=np.repeat([sum(member.cause_bits) for member in members], sizes),
        failed_causes=np.concatenate([member.causes_of_nodes() for member in members]),
        pattern=np.concatenate([member.own_pattern_of_nodes() for member in members]),
        source=np.concatenate([chain.source + first for chain, first in zip(chains, offsets)]),
        target=np.concatenate([chain.target + first for chain, first in zip(chains, offsets)]),
        weight=np.concatenate([chain.weight for chain in chains]),
        is_failure=np.concatenate([chain.is_failure for chain in chains]),
    )
