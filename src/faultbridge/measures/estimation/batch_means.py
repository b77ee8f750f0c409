"""The values that independent batches of runs give for one measure, and their interval."""

import math
import operator
from dataclasses import dataclass
from functools import cache
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from faultbridge.measures.confidence import ConfidenceInterval

_FEWEST_BATCHES = 10
_FEWEST_FAILURES = 50  # with fewer, the mean of the batches is too skewed for an interval
# Where hardly any run survives, the scatter says too little. If none does, this many are still to
# be expected at the end of a 95 % interval.
_FEW_SURVIVORS = 50
_UNSEEN_SURVIVORS = -math.log(0.025)


class FailureWeights(NamedTuple):
    """The sums of the weights of a module's failed runs and of their squares, and its survivors."""

    total: float
    of_squares: float
    survivors: int

    @property
    def effective_count(self) -> float:
        """How many failed runs of equal weight would tell as much."""
        return self.total * (self.total / self.of_squares) if self.of_squares else 0.0

    @property
    def unseen_share(self) -> float:
        """The share of the runs that may survive without the scatter showing it."""
        return _UNSEEN_SURVIVORS / self.effective_count if self.survivors < _FEW_SURVIVORS else 0.0


@dataclass(frozen=True)
class BatchMeans:
    """The values that some batches gave for one measure, and the failures seen in each module."""

    values: tuple[float, ...] = ()
    failures: tuple[FailureWeights, ...] = ()

    def __add__(self, other: "BatchMeans") -> "BatchMeans":
        pairs = zip_longest(self.failures, other.failures, fillvalue=FailureWeights(0, 0, 0))
        failures = [FailureWeights(*map(operator.add, one, another)) for one, another in pairs]
        return BatchMeans(self.values + other.values, tuple(failures))

    def interval(self) -> ConfidenceInterval | None:
        """The mean with its 95 % interval by Student's t; None while there are too few values."""
        if math.inf in self.values:  # a run has been seen to go on for ever
            return ConfidenceInterval(math.inf, math.inf, math.inf)
        count = len(self.values)
        too_few_failures = any(each.effective_count < _FEWEST_FAILURES for each in self.failures)
        if count < _FEWEST_BATCHES or too_few_failures:
            return None
        mean = float(np.mean(self.values))
        scatter = mean * float(np.std(np.array(self.values) / mean, ddof=1)) if mean else 0.0
        margin = _student_quantile(count - 1) * scatter / math.sqrt(count)
        margin += mean * sum(each.unseen_share for each in self.failures)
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
