"""The values that independent batches of runs give for one measure, and their interval."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from faultbridge.measures.confidence import ConfidenceInterval

_FEWEST_BATCHES = 10
_FEWEST_FAILURES = 50  # with fewer, the mean of the batches is too skewed for an interval


@dataclass(frozen=True)
class BatchMeans:
    """The values that some batches gave for one measure, and in how many runs a module failed."""

    values: tuple[float, ...] = ()
    failures: int = 0

    def __add__(self, other: "BatchMeans") -> "BatchMeans":
        return BatchMeans(self.values + other.values, self.failures + other.failures)

    def interval(self) -> ConfidenceInterval | None:
        """The mean with its 95 % interval by Student's t; None while there are too few values."""
        if math.inf in self.values:  # a run has been seen to go on for ever
            return ConfidenceInterval(math.inf, math.inf, math.inf)
        count = len(self.values)
        if count < _FEWEST_BATCHES or self.failures < _FEWEST_FAILURES:
            return None
        mean = float(np.mean(self.values))
        scatter = mean * float(np.std(np.array(self.values) / mean, ddof=1)) if mean else 0.0
        margin = _student_quantile(count - 1) * scatter / math.sqrt(count)
        return ConfidenceInterval(mean, mean - margin, mean + margin)

    def relative_margin(self) -> float:
        """Half the interval, as a fraction of the mean."""
        interval = self.interval()
        if interval is None:
            return math.inf
        return 0.0 if interval.low == interval.high else interval.high / interval.value - 1


@cache
def _student_quantile(degrees_of_freedom: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(degrees_of_freedom, 0.975))
