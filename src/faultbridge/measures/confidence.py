"""How far an estimate from random runs may be off."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

_Z_95 = statistics.NormalDist().inv_cdf(0.975)


class ConfidenceInterval(NamedTuple):
    """An estimate, and the interval that holds the true value with 95 % confidence."""

    value: float
    low: float
    high: float


def mean_interval(lives: Sequence[float]) -> ConfidenceInterval:
    """The mean of some lifetimes, with the interval of the normal approximation."""
    if math.inf in lives:
        return ConfidenceInterval(math.inf, math.inf, math.inf)
    mean = statistics.fmean(lives)
    margin = _Z_95 * statistics.stdev(lives) / math.sqrt(len(lives))
    return ConfidenceInterval(mean, max(mean - margin, 0.0), mean + margin)


def wilson_interval(failures: int, runs: int) -> ConfidenceInterval:
    """The fraction of runs that failed, with Wilson's score interval."""
    z_squared = _Z_95**2
    centre = (failures + z_squared / 2) / (runs + z_squared)
    spread = math.sqrt(failures * (runs - failures) / runs + z_squared / 4)
    margin = _Z_95 * spread / (runs + z_squared)
    low = centre - margin if failures > 0 else 0.0
    high = centre + margin if failures < runs else 1.0
    return ConfidenceInterval(failures / runs, low, high)


def bernstein_margin(probability: float, runs: int, false_alarm: float) -> float:
    """How far the fraction of runs that fail may lie from `probability`, by Bernstein's inequality.

    It lies further off with a probability of at most `false_alarm`.
    """
    logarithm = math.log(2 / false_alarm)
    variance = probability * max(1 - probability, 0)
    return math.sqrt(2 * variance * logarithm / runs) + 2 * logarithm / (3 * runs)
