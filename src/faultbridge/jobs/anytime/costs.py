"""What a strategy costs in a tree that cannot be solved exactly in time.

Its curve and the fixed order's are known only at a few times, from bounds and simulated runs.
"""

import math
from itertools import groupby
from typing import NamedTuple

from faultbridge.jobs.anytime.knowledge import Knowledge
from faultbridge.jobs.results import EstimatedRange, Range
from faultbridge.measures.confidence import ConfidenceInterval
from faultbridge.measures.crossings import LEAST_EXCESS, Excess
from faultbridge.measures.figures import FAULT_TOLERANCE, Measure, Question, as_count
from faultbridge.measures.grid import MEAN_LIVES
from faultbridge.measures.hard_tree import HardTree
from faultbridge.synthesis.costs import StrategyCosts

_SHARES_OF_LIFE = (0.1, 1, 0.01, 0.3, 3)  # the times that are compared, the most telling first
_ROUGH_PRECISION = 0.04
_WIDEST_INTERVAL = 0.25  # of a figure that is still worth comparing


class _Comparison(NamedTuple):
    """The unreliability at one `time`, under the strategy and in fixed order."""

    time: float
    attained: ConfidenceInterval
    fixed_order: ConfidenceInterval

    @property
    def is_riskier(self) -> bool:
        """Whether the strategy is clearly the worse."""
        return self.attained.low > self.fixed_order.high * (1 + LEAST_EXCESS)

    @property
    def is_telling(self) -> bool:
        """Whether the two lie apart, or are both known closely."""
        are_apart = self.is_riskier or self.attained.high < self.fixed_order.low
        return are_apart or (_is_narrow(self.attained) and _is_narrow(self.fixed_order))


def question_of_costs(fixed_order: HardTree) -> Question:
    """The fault tolerance, and the unreliability at some round times throughout the tree's life."""
    lifetime = fixed_order.lifetime
    shortest, longest = lifetime.mttf("min"), lifetime.mttf("max")
    life = math.sqrt(shortest) * math.sqrt(longest) if longest < math.inf else shortest
    if not 0 < life < math.inf:
        life = lifetime.time_scales.end / MEAN_LIVES
    times = dict.fromkeys(float(f"{share * life:.1g}") for share in _SHARES_OF_LIFE)
    at_times = [Measure("unreliability", time) for time in times]
    return Question((FAULT_TOLERANCE, *at_times), _ROUGH_PRECISION)


def known_costs(
    known: Knowledge, strategy: str, fixed_order: str, question: Question
) -> StrategyCosts:
    """The costs as far as they are known of these two subjects."""
    subjects = (strategy, fixed_order)
    comparisons = [
        _Comparison(measure.time, *(closest(known.range_of(name, measure)) for name in subjects))
        for measure in sorted(question.measures)
        if measure != FAULT_TOLERANCE
    ]
    telling = [comparison for comparison in comparisons if comparison.is_telling]
    tolerances = [known.bounds[name][FAULT_TOLERANCE] for name in subjects]
    attained, in_fixed_order = (None if each.width else as_count(each.low) for each in tolerances)
    riskier = _stretches(telling) if telling else None
    return StrategyCosts(attained, in_fixed_order, riskier, tuple(each.time for each in telling))


def closest(values: Range) -> ConfidenceInterval:
    """An estimate with its interval, or else the bounds with their middle."""
    if isinstance(values, EstimatedRange):
        return ConfidenceInterval(values.estimate, *values.interval)
    return ConfidenceInterval((values.min + values.max) / 2, values.min, values.max)


def _stretches(comparisons: list[_Comparison]) -> tuple[Excess, ...]:
    """Each lies between two times at which the strategy is not seen to be the riskier."""
    times = [comparison.time for comparison in comparisons]
    stretches = []
    for is_riskier, neighbours in groupby(comparisons, key=lambda each: each.is_riskier):
        if is_riskier:
            run = list(neighbours)
            start = max((time for time in times if time < run[0].time), default=0.0)
            end = min((time for time in times if time > run[-1].time), default=math.inf)
            worst = max(run, key=lambda each: each.attained.low - each.fixed_order.high)
            figures = (worst.attained.value, worst.fixed_order.value)
            stretches.append(Excess(start, end, worst.time, *figures))
    return tuple(stretches)


def _is_narrow(interval: ConfidenceInterval) -> bool:
    return interval.low >= interval.high * (1 - _WIDEST_INTERVAL)
