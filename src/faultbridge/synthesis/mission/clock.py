"""The decisions that a strategy with a clock would make differently as the mission goes on."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from faultbridge.encode.evaluate import Indices
from faultbridge.encode.tree import CommandKind, CommandMeaning
from faultbridge.measures.arithmetic import FAILED
from faultbridge.measures.chain import Flags
from faultbridge.measures.grid import Floats, Grid
from faultbridge.runtime.text import figure
from faultbridge.runtime.units import time_with_unit
from faultbridge.synthesis.mission.decisions import MissionDecisions
from faultbridge.synthesis.solved_system import SolvedSystem

MOST_TIMED_DECISIONS = 5
_LEAST_SHARE_OF_GAIN = 1e-3  # of what the clock buys at the decision where it buys most
_ROUNDING = 1e-9
_BISECTIONS = 30
_DIGITS = 4


class ClaimFrom(NamedTuple):
    """The spare to take from some time on; None is to decline."""

    time: float
    spare: str | None


@dataclass(frozen=True)
class TimedDecision:
    """The best `claims` of a gate over time, when it needs a spare `after` these failures.

    `gain` is how much a clock lowers the unreliability of the gate's module at this decision.
    """

    gate: str
    after: tuple[str, ...]
    claims: tuple[ClaimFrom, ...]
    gain: float

    def text(self, time_unit: str | None) -> str:
        """The decision in words.

        >>> claims = (ClaimFrom(0, None), ClaimFrom(2.5, "S"))
        >>> TimedDecision("G", ("B", "A"), claims, 0.1).text("h")
        'after the failure of B and then A, G takes no spare until 2.5 h, and then S'
        """
        spares = [claim.spare or "no spare" for claim in self.claims]
        ends = [time_with_unit(figure(claim.time), time_unit) for claim in self.claims[1:]]
        stretches = [f"{spare} until {end}" for spare, end in zip(spares, ends)]
        occasion = f"after the failure of {' and then '.join(self.after)}"
        return f"{occasion}, {self.gate} takes {', '.join(stretches)}, and then {spares[-1]}"

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints for it."""
        claims = [{"from": claim.time, "spare": claim.spare} for claim in self.claims]
        return {"gate": self.gate, "after": list(self.after), "claims": claims}


def timed_decisions(
    solved: SolvedSystem, decisions: MissionDecisions, is_chosen: Flags, time: float
) -> list[TimedDecision]:
    """The decisions at which a clock would buy most, against the scheduler `is_chosen`."""
    chain = decisions.chain
    risks = chain.extreme_curves(FAILED, np.minimum, decisions.grid)
    gains = _gains_of_a_clock(decisions, is_chosen, risks)
    ranked = np.argsort(-gains, kind="stable")[:MOST_TIMED_DECISIONS]
    meanings = [edges.step for edges in decisions.choices for _ in edges.sources]
    found = []
    for decision in ranked[gains[ranked] > _LEAST_SHARE_OF_GAIN * gains.max()]:
        choices = np.flatnonzero(decisions.decision_of_choice == decision)
        steps = [meanings[choice] for choice in choices]
        claims = tuple(_best_claims(steps, risks[chain.target[choices]], decisions.grid, time))
        if len(claims) > 1:
            after = _failures_before(decisions.states[decision], solved, decisions, is_chosen)
            found.append(TimedDecision(steps[0].name, after, claims, float(gains[decision])))
    return found


def _gains_of_a_clock(decisions: MissionDecisions, is_chosen: Flags, risks: Floats) -> Floats:
    """For each decision, how much riskier its best single choice is than the best at each time."""
    chain = decisions.chain
    exposure = decisions.exposure(is_chosen.astype(float))[decisions.decision_of_choice]
    least = risks[chain.source[: decisions.count]]
    excess = risks[chain.target[: decisions.count]] - least
    excess[excess <= _ROUNDING * np.abs(least)] = 0
    gains = np.full(len(decisions.states), np.inf)
    np.minimum.at(gains, decisions.decision_of_choice, np.einsum("ij,ij->i", exposure, excess))
    return gains


def _best_claims(
    steps: list[CommandMeaning], risks: Floats, grid: Grid, time: float
) -> Iterator[ClaimFrom]:
    """The claim with the least risk from the start, and each that takes over from the one before.

    `risks` are indexed [choice, point]. The points count the time that is left, so they are read
    backwards.
    """
    is_best = risks <= risks.min(axis=0) * (1 + _ROUNDING)
    # Where no time is left, or all is lost anyway, every claim is as good as any other.
    telling_points = np.flatnonzero(is_best.any(axis=0) & ~is_best.all(axis=0))[::-1]
    if not len(telling_points):
        return
    current = int(is_best[:, telling_points[0]].argmax())
    yield ClaimFrom(0.0, steps[current].spare)
    for earlier, later in pairwise(telling_points):
        if not is_best[current, later]:
            following = int(is_best[:, later].argmax())
            advantage = risks[following] - risks[current]
            left = _zero_between(advantage, grid, grid.times[later], grid.times[earlier])
            yield ClaimFrom(float(f"{time - left:.{_DIGITS}g}"), steps[following].spare)
            current = following


def _zero_between(curve: Floats, grid: Grid, low: float, high: float) -> float:
    """The time at which a curve that is negative at `low` stops being so, by bisection."""
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if grid.interpolated(curve, np.array([middle]))[0] < 0:
            low = middle
        else:
            high = middle
    return high


def _failures_before(
    state: int, solved: SolvedSystem, decisions: MissionDecisions, is_chosen: Flags
) -> tuple[str, ...]:
    """The spontaneous failures on a shortest way to a state, if possible under the scheduler."""
    scheduled = [*solved.other_edges, *decisions.edges_of(is_chosen)]
    for edges in (scheduled, solved.edges):
        last_step, before = _shortest_ways(solved, [(e.sources, e.targets) for e in edges])
        if last_step[state] >= 0:
            break
    failures = []
    while last_step[state] >= 0:
        step = edges[last_step[state]].step
        if step.kind is CommandKind.FAILURE:
            failures.append(step.name)
        state = before[state]
    return tuple(reversed(failures))


def _shortest_ways(
    solved: SolvedSystem, steps: list[tuple[Indices, Indices]]
) -> tuple[Indices, Indices]:
    """For each state the number of the step that first leads to it, or -1, and from which state."""
    last_step = np.full(solved.space.size, -1)
    before = np.zeros(solved.space.size, np.intp)
    is_reached = np.arange(solved.space.size) == solved.space.initial
    while True:
        was_reached = is_reached.copy()
        for number, (sources, targets) in enumerate(steps):
            is_new = was_reached[sources] & ~is_reached[targets]
            last_step[targets[is_new]] = number
            before[targets[is_new]] = sources[is_new]
            is_reached[targets[is_new]] = True
        if np.array_equal(is_reached, was_reached):
            return last_step, before
