"""A scheduler without a clock that has a low unreliability at the end of a mission.

This is policy iteration. Given the times at which runs reach each decision, one backward pass takes
the choice with the least risk at those times. That changes the times, so it is repeated. No pass
makes the scheduler worse, but it may end at one that only two changes at once would improve.
"""

from typing import NamedTuple

import numpy as np

from faultbridge.measures.arithmetic import FAILED
from faultbridge.measures.chain import Flags
from faultbridge.measures.grid import Floats
from faultbridge.measures.levels import GraphLevel
from faultbridge.synthesis.mission.decisions import MissionDecisions

# Choices whose risks differ by less, relatively, are equally good.
_ROUNDING = 1e-12
_MOST_PASSES = 12


class MissionScheduler(NamedTuple):
    """For each choice whether it is taken, and the unreliability that results."""

    is_chosen: Flags
    unreliability: float

    def is_better_than(self, other: "MissionScheduler") -> bool:
        """Whether its unreliability is lower by more than rounding."""
        return self.unreliability < other.unreliability * (1 - _ROUNDING)


def best_scheduler(decisions: MissionDecisions, rival: Flags, tie_tolerance: float = 0) -> Flags:
    """For each choice, whether the best scheduler found takes it. It is no worse than the `rival`.

    Of the choices within the relative `tie_tolerance` of the best one, the first is taken.
    """
    tolerance = tie_tolerance or _ROUNDING
    best = _improved(decisions, decisions.at_random(), tolerance)
    if not tie_tolerance and not np.array_equal(best.is_chosen, rival):
        from_rival = _improved(decisions, rival.astype(float), tolerance)
        best = from_rival if from_rival.is_better_than(best) else best
    return best.is_chosen


def _improved(decisions: MissionDecisions, shares: Floats, tolerance: float) -> MissionScheduler:
    """The scheduler at which the passes end, if the first finds the choices with these shares."""
    best = _BackwardPass(decisions, decisions.exposure(shares), tolerance).run()
    for _ in range(_MOST_PASSES):
        exposure = decisions.exposure(best.is_chosen.astype(float))
        following = _BackwardPass(decisions, exposure, tolerance).run()
        has_gained = following.is_better_than(best)
        best = following
        if not has_gained:
            break
    return best


class _BackwardPass:
    """Decides in each state, last ones first, given when runs get there."""

    def __init__(self, decisions: MissionDecisions, exposure: Floats, tolerance: float) -> None:
        self._decisions = decisions
        self._exposure = exposure
        self._tolerance = tolerance
        self._is_chosen = np.zeros(decisions.count, bool)

    def run(self) -> MissionScheduler:
        chain = self._decisions.chain
        risks = chain.curves_to(FAILED, self._decide, self._decisions.grid)
        return MissionScheduler(self._is_chosen, float(risks[chain.initial, -1]))

    def _decide(self, level: GraphLevel, _is_choosing: Flags, risks: Floats) -> Floats:
        """The risk in each deciding state of a level, with the first of its best choices."""
        decisions = self._decisions
        choices = level.edges[level.edges < decisions.count]
        decision = decisions.decision_of_choice[choices]
        risk_curves = risks[decisions.chain.target[choices]]
        risk = np.einsum("ij,ij->i", self._exposure[decision], risk_curves)

        _, first_choice, state_number = np.unique(decision, return_index=True, return_inverse=True)
        least = np.minimum.reduceat(risk, first_choice)[state_number]
        good = np.flatnonzero(risk <= least + self._tolerance * np.abs(least))
        _, first_good = np.unique(decision[good], return_index=True)
        taken = good[first_good]
        self._is_chosen[choices[taken]] = True
        return np.array(risk_curves[taken])
