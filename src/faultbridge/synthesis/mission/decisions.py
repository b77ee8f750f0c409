"""The decisions of a Markov automaton, and what each choice is worth during a mission.

Two curves meet at a decision. The *flow* is the density of the time at which a run gets there. The
*risk* of a choice is the probability of failing in the time that is then left. A run passes a state
at most once, so their product, integrated over the mission, is what the choice adds to the
unreliability.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultbridge.encode.evaluate import Indices
from faultbridge.measures.arithmetic import FAILED, SINGLE_OUTPUT, WORKS
from faultbridge.measures.chain import Chain, Flags
from faultbridge.measures.grid import MEAN_LIVES, Floats, Grid
from faultbridge.synthesis.solved_system import BranchEdges, SolvedSystem

# A choice that is not taken keeps this share of the flow, so that the decisions behind it can be
# made as well.
_TRACE_OF_FLOW = 1e-30
# Towards each end of the mission, the panels of the grid are halved this often.
_FEWEST_HALVINGS = 4
_MOST_HALVINGS = 40
_SHORTEST_MISSION = 1e-30  # of the shortest time scale; it stands in for a mission of length 0


@dataclass(frozen=True, eq=False)
class MissionDecisions:
    """A system's `chain`, with a `grid` over the mission.

    The first edges of the chain are the `choices`, in their order. Each array over choices has an
    entry for each of these edges.
    """

    choices: list[BranchEdges]
    chain: Chain
    grid: Grid

    @cached_property
    def count(self) -> int:
        """The number of choices in all states together."""
        return sum(len(edges.sources) for edges in self.choices)

    @cached_property
    def states(self) -> Indices:
        """The states in which a gate decides, in rising order."""
        return np.flatnonzero(self.chain.choosing)

    @cached_property
    def decision_of_choice(self) -> Indices:
        """For each choice, the position of its state among the `states`."""
        return np.searchsorted(self.states, self.chain.source[: self.count])

    def at_random(self) -> Floats:
        """For each choice its probability, if all of a state's choices are equally likely."""
        shares: Floats = 1 / np.bincount(self.decision_of_choice)[self.decision_of_choice]
        return shares

    def exposure(self, shares: Floats) -> Floats:
        """For each decision and each point of the grid, the probability of having that time left.

        Each choice is taken with its share of probability. The result is indexed [decision, point].
        """
        weight = self.chain.weight.copy()
        weight[: self.count] = np.maximum(shares, _TRACE_OF_FLOW)
        at_time_0, flows = self.chain.node_curves(self.grid, weight)
        time_passed = np.maximum(self.grid.borders[-1] - self.grid.times, 0)
        exposure = self.grid.interpolated(flows[self.states], time_passed) * self.grid.weights
        exposure[:, -1] += at_time_0[self.states]
        return np.maximum(exposure, 0)

    def flags_of(self, chosen: list[BranchEdges]) -> Flags:
        """For each choice whether it is `chosen`, which has the part taken of each of `choices`."""
        pairs = zip(self.choices, chosen, strict=True)
        return np.concatenate([np.isin(edges.sources, taken.sources) for edges, taken in pairs])

    def edges_of(self, is_chosen: Flags) -> list[BranchEdges]:
        """The chosen ones of the `choices`."""
        ends = np.cumsum([len(edges.sources) for edges in self.choices])
        flags = np.split(is_chosen, ends[:-1])
        return [edges.where(kept) for edges, kept in zip(self.choices, flags)]


def mission_decisions(solved: SolvedSystem, time: float) -> MissionDecisions:
    """The decisions of a system that has some, for a mission of the length `time`."""
    chain = _chain_with_choices_first(solved)
    return MissionDecisions(solved.choices, chain, _mission_grid(chain, time))


def _chain_with_choices_first(solved: SolvedSystem) -> Chain:
    """Storm's matrix does not say which claim a choice is, so those edges are the commands'."""
    matrix = solved.space.matrix()
    deciding = np.concatenate([edges.sources for edges in solved.choices])
    after_choice = np.concatenate([edges.targets for edges in solved.choices])
    is_choosing = np.zeros(solved.space.size, bool)
    is_choosing[deciding] = True

    source = matrix.state_of_choice[matrix.choice]
    is_kept = ~is_choosing[source] & (source != matrix.target)
    return Chain(
        initial=solved.space.initial,
        source=np.concatenate([deciding, source[is_kept]]),
        target=np.concatenate([after_choice, matrix.target[is_kept]]),
        weight=np.concatenate([np.ones(len(deciding)), matrix.weight[is_kept]]),
        timed=matrix.timed,
        choosing=is_choosing,
        pattern=np.where(solved.space.label("failed"), FAILED, WORKS),
        pattern_count=len(SINGLE_OUTPUT),
        phases=np.zeros(solved.space.size, np.intp),
    )


def _mission_grid(chain: Chain, time: float) -> Grid:
    """A grid that is fine at both ends: flows change fastest at the start, and risks at the end."""
    rate = chain.highest_exit_rate() or 1.0
    all_is_over = MEAN_LIVES * chain.longest_mean_time()
    end = max(min(time, all_is_over), _SHORTEST_MISSION / rate)
    halvings = min(max(math.ceil(math.log2(end * rate)), _FEWEST_HALVINGS), _MOST_HALVINGS)
    early = [end / 2**number for number in range(1, halvings + 1)]
    late = [end - border for border in early]
    return Grid(tuple(sorted({0.0, *early, *late, end})))
