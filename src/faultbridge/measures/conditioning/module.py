"""A module that is conditioned on its shared causes, as a block of the static top."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np

from faultbridge.measures.arithmetic import FAILED, SINGLE_OUTPUT, WORKS, Pattern
from faultbridge.measures.block import Cost
from faultbridge.measures.conditioning import counts
from faultbridge.measures.conditioning.histories import ConditionalTop, Histories
from faultbridge.measures.conditioning.integral import HistoryIntegral
from faultbridge.measures.conditioning.rule import FINENESS, grading_for, quadrature
from faultbridge.measures.grid import (
    MEAN_LIVES,
    Floats,
    Grid,
    TimeScales,
    allowed_error,
    not_converged,
)
from faultbridge.runtime import progress
from faultbridge.storm.matrix import Goal

_FIGURES_AT_ONCE = 2**21  # times are integrated together up to this much work
_MOST_FIGURES_FOR_ONE_TIME = 2**27
# A choice puts kinks into the integrand, and the result is only a bound. So it is computed to this
# margin, or by this rule at the finest, and is widened by its error.
_MARGIN_OF_BOUNDS = 1e-4
_FINEST_FOR_BOUNDS = 4
_NEGLIGIBLE_TAIL = 0.01  # of the error that the MTTF may have


@dataclass
class _Progress:
    """For one goal, the two probabilities by time, and the last rule that was needed."""

    values: dict[float, Floats] = field(default_factory=dict)
    fineness: int = 1

    def area_before(self, time: float) -> float:
        """The greatest product of time and reliability up to a time. The MTTF is at least that."""
        areas = [known * values[WORKS] for known, values in self.values.items() if known <= time]
        return max(areas, default=0.0)


@dataclass(frozen=True, eq=False)
class ConditionedModule:
    """A module with shared causes as a `Block`. `states` counts those that Storm built for it.

    As one state space it would have about `whole_states`.

    Where choices are open, each part knows when the causes will fail. No scheduler can, so the
    results then only enclose the true range.
    """

    histories: Histories
    top: ConditionalTop
    states: int
    whole_states: float
    accuracy: float
    patterns: ClassVar[list[Pattern]] = SINGLE_OUTPUT
    cost: ClassVar[Cost] = Cost.EACH_TIME
    _progress: dict[Goal, _Progress] = field(default_factory=dict, repr=False)

    @cached_property
    def is_determined(self) -> bool:
        """Whether no choice is open."""
        return not self.has_choices and all(block.is_determined for block in self.top.uncoupled)

    @property
    def margin(self) -> float:
        """How roughly its curves may be integrated."""
        return _MARGIN_OF_BOUNDS if self.has_choices else 0.0

    @cached_property
    def has_choices(self) -> bool:
        """Whether a choice is open in a part on which a cause acts."""
        return any(stage.has_choices for stage in self.histories.stages.values())

    @cached_property
    def time_scales(self) -> TimeScales:
        """How fast and for how long its curves change."""
        stages = list(self.histories.stages.values())
        scales = [block.time_scales for block in (self.histories.fatal_causes, *self.top.uncoupled)]
        highest_rate = max((stage.exit_rate.sum() for stage in stages), default=0.0)
        longest_life = 0.0
        for stage in stages:
            lowest_rate = stage.exit_rate[stage.exit_rate > 0].min(initial=np.inf)
            longest_life += len(stage.groups) / lowest_rate
        return TimeScales(
            highest_rate=float(highest_rate + sum(each.highest_rate for each in scales)),
            end=float(max(MEAN_LIVES * longest_life, *(each.end for each in scales))),
        )

    def curves(self, grid: Grid, goal: Goal) -> Floats:
        """Its reliability and its unreliability over time."""
        return self.at(grid.times, goal)

    def at(self, times: Floats, goal: Goal) -> Floats:
        """Its reliability and its unreliability at these times."""
        goal = "max" if self.is_determined else goal
        known = self._progress.setdefault(goal, _Progress())
        early = 1 / (self.time_scales.highest_rate or 1)  # it tells how much of the tail matters
        missing = sorted({early, *times.tolist()} - known.values.keys())
        if missing:
            self._compute(np.array(missing), goal, known)
        return np.array([known.values[time] for time in times.tolist()]).reshape(-1, 2).T

    def final(self, goal: Goal) -> Floats:
        """The probabilities that it works for ever, and that it fails."""
        if not self._may_survive[goal]:
            return np.array([0.0, 1.0])
        works, has_failed = self.at(np.array([self.time_scales.end]), goal)[:, 0]
        return np.array([max(works, np.finfo(float).tiny), has_failed])

    def fewest_failures(self) -> Floats:
        """The fewest spontaneous failures with which it works, and with which it fails."""
        return counts.fewest_failures(self.histories, self.top)

    def _compute(self, times: Floats, goal: Goal, known: _Progress) -> None:
        """Enter the values at these rising times, a group of neighbouring ones at a time."""
        uncoupled = {id(block): block.at(times, goal) for block in self.top.uncoupled}
        by_causes = self.histories.fatal_causes.at(times, goal)[FAILED]
        known.fineness = 1
        start = 0
        while start < len(times):
            if self._has_surely_failed(times[start], goal, known):
                known.values.update(dict.fromkeys(times[start:].tolist(), np.array([0.0, 1.0])))
                return
            progress.report("integrating over the times at which the shared causes fail")
            group = slice(start, start + self._group_size(times[start:], known.fineness))
            rows = {key: values[:, group] for key, values in uncoupled.items()}
            values = self._converged(times[group], goal, known, rows, by_causes[group])
            known.values.update(zip(times[group].tolist(), np.clip(values.T, 0, 1)))
            start = group.stop

    def _converged(
        self,
        times: Floats,
        goal: Goal,
        known: _Progress,
        uncoupled: Mapping[int, Floats],
        by_causes: Floats,
    ) -> Floats:
        """The values by the first rule that agrees with the one before."""
        grading = self._grading(times[-1])
        earlier_area = np.array([[known.area_before(times[0])], [0.0]])
        previous = None
        for fineness in range(max(known.fineness - 2, 0), len(FINENESS)):
            rule = quadrature(grading, fineness)
            if self.histories.work(len(rule.points)) > _MOST_FIGURES_FOR_ONE_TIME:
                break
            values = HistoryIntegral(self.histories, rule, times, goal).value(self.top, uncoupled)
            values[FAILED] += by_causes
            if previous is not None:
                error = np.abs(values - previous)
                areas = np.maximum(np.maximum.accumulate(values * times, axis=1), earlier_area)
                known.fineness = fineness
                accuracy = max(self.accuracy, self.margin / 10)
                is_close = np.all(error <= allowed_error(values, areas, times, accuracy))
                if self.has_choices and (is_close or fineness == _FINEST_FOR_BOUNDS):
                    return _widened(values, error, goal)
                if is_close:
                    return values
            previous = values
        raise not_converged(self.accuracy)

    def _group_size(self, times: Floats, fineness: int) -> int:
        """How many of these rising times share the first one's rule, and fit into memory."""
        grading = self._grading(times[0])
        rule = quadrature(grading, min(fineness + 1, len(FINENESS) - 1))
        fitting = max(int(_FIGURES_AT_ONCE / (self.histories.work(len(rule.points)) + 1)), 1)
        return sum(self._grading(time) == grading for time in times[:fitting])

    def _has_surely_failed(self, time: float, goal: Goal, known: _Progress) -> bool:
        """Whether the reliability at an earlier time is too small to add anything to the MTTF."""
        earlier = [values[WORKS] for other, values in known.values.items() if other <= time]
        if self._may_survive[goal] or not earlier:
            return False
        rest_of_mttf = min(earlier) * self.time_scales.end
        return bool(rest_of_mttf <= _NEGLIGIBLE_TAIL * self.accuracy * known.area_before(time))

    def _grading(self, time: float) -> int:
        return grading_for(time * self._highest_exit_rate)

    @cached_property
    def _highest_exit_rate(self) -> float:
        stages = self.histories.stages.values()
        return max((float(stage.exit_rate.max()) for stage in stages), default=0.0)

    @cached_property
    def _may_survive(self) -> dict[Goal, bool]:
        goals: tuple[Goal, ...] = ("min", "max")
        return {goal: counts.may_survive(self.histories, self.top, goal) for goal in goals}


def _widened(values: Floats, error: Floats, goal: Goal) -> Floats:
    """The values moved by their error to the side on which they stay a bound for this goal."""
    towards_longer_life = np.array([[1.0], [-1.0]])
    shift: Floats = error * towards_longer_life
    return values + shift if goal == "max" else values - shift
