"""The unreliability over time: under the strategy, in fixed order, and its lower bound."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from faultbridge.jobs.pipeline import Pipeline
from faultbridge.jobs.results import Range, range_between
from faultbridge.jobs.review.comparison import StrategyComparison
from faultbridge.measures.lifetime import Lifetime
from faultbridge.runtime import progress
from faultbridge.runtime.errors import LimitError
from faultbridge.synthesis.by_parts import bounding_lifetime

_TIME_STEPS = 50
_FRACTION_OF_FAILURES_SHOWN = 0.95
_ROUND_MANTISSAS = (1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10, 15)


@dataclass(frozen=True)
class UnreliabilityCurves:
    """The unreliability at each of `times`, under the `reviewed` strategy and in `fixed_order`.

    No strategy has less than `lower_bound` at that time. It is None where nothing was synthesized.
    """

    times: tuple[float, ...]
    reviewed: tuple[Range, ...]
    fixed_order: tuple[Range, ...]
    lower_bound: tuple[float, ...] | None


def unreliability_curves(
    pipeline: Pipeline, comparison: StrategyComparison, warnings: list[str]
) -> UnreliabilityCurves:
    """The curves at evenly spaced times, until nearly all failures have occurred.

    If the bound is too costly it is left out, and that is added to `warnings`.
    """
    progress.report("computing the reliability curves")
    reviewed_lifetime = comparison.reviewed.lifetime
    fixed_lifetime = comparison.fixed_order.lifetime
    end = max(_horizon(reviewed_lifetime), _horizon(fixed_lifetime))
    times = _evenly_spaced_times(end or 1.0)

    reviewed = _unreliability(reviewed_lifetime, times)
    fixed_order = reviewed
    if comparison.strategy is not None:
        fixed_order = _unreliability(fixed_lifetime, times)

    lower_bound = None
    if comparison.synthesis is not None:
        try:
            bound = bounding_lifetime(fixed_lifetime, pipeline.part_solver)
            lower_bound = _at_most(bound.unreliability(times, "max"), reviewed)
        except LimitError as error:
            warnings.append(f"the curve of the bound is left out: {error}")
    return UnreliabilityCurves(times, reviewed, fixed_order, lower_bound)


def _unreliability(lifetime: Lifetime, times: Sequence[float]) -> tuple[Range, ...]:
    # The goal is about the length of the life, so "max" gives the least unreliability.
    least = lifetime.unreliability(times, "max")
    greatest = least if lifetime.is_determined else lifetime.unreliability(times, "min")
    return tuple(map(range_between, least, greatest))


def _at_most(bound: Sequence[float], reviewed: Sequence[Range]) -> tuple[float, ...]:
    """The bound, lowered wherever its last digits would put it above the reviewed curve."""
    return tuple(min(value, limit.min) for value, limit in zip(bound, reviewed))


def _evenly_spaced_times(end: float) -> tuple[float, ...]:
    times = (end * step / _TIME_STEPS for step in range(_TIME_STEPS + 1))
    # Twelve digits turn 0.30000000000000004 into 0.3.
    return tuple(float(f"{time:.12g}") for time in times)


def _horizon(lifetime: Lifetime) -> float:
    """A round time by which nearly all failures after time 0 have occurred; 0 if there are none."""
    coarsest_grid = next(lifetime.grids())
    failed = lifetime.unreliability_curve(coarsest_grid, "min")
    failed_after_start = failed - failed[0]
    in_the_end = failed_after_start[-1]
    if not in_the_end > 0:
        return 0.0
    is_reached = failed_after_start >= _FRACTION_OF_FAILURES_SHOWN * in_the_end
    first_reached = np.argmax(is_reached)
    return _rounded_up(float(coarsest_grid.times[first_reached]))


def _rounded_up(time: float) -> float:
    decade = 10.0 ** math.floor(math.log10(time))
    round_times = (mantissa * decade for mantissa in _ROUND_MANTISSAS)
    return next(round_time for round_time in round_times if round_time >= time)
