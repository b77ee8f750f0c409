"""The least and the greatest value of each measure, over the orders in which dependents fail."""

import math
from collections.abc import Sequence

from faultbridge.jobs.effort import PRECISION
from faultbridge.jobs.pipeline import Pipeline
from faultbridge.jobs.results import Range, range_between
from faultbridge.measures.lifetime import AFFORDABLE_STATES, Lifetime

_SAME_MTTF = 1e-9  # the least and the greatest MTTF count as one if they are this close


def mttf_range(lifetime: Lifetime, pipeline: Pipeline) -> tuple[Range, bool]:
    """The least and the greatest MTTF, and whether these are only bounds on them.

    Parts that each take their best order for every horizon give bounds. Where those differ, the
    tree is solved whole if it is small enough.
    """
    by_parts = range_between(lifetime.mttf("min"), lifetime.mttf("max"))
    if lifetime.is_one_part or math.isclose(by_parts.min, by_parts.max, rel_tol=_SAME_MTTF):
        return by_parts, False
    split = lifetime.split
    is_markovian = split.system.is_markovian
    if not is_markovian or lifetime.margin or lifetime.estimated_states() > AFFORDABLE_STATES:
        return by_parts, True
    whole = pipeline.solve(split.merged([split.top]))
    return range_between(whole.mttf("min"), whole.mttf("max")), False


def unreliability_ranges(lifetime: Lifetime, times: Sequence[float]) -> list[Range]:
    """The probability of having failed by each of these times."""
    in_longest_life = lifetime.unreliability(times, "max")
    in_shortest_life = in_longest_life
    if not lifetime.is_determined:
        in_shortest_life = lifetime.unreliability(times, "min")
    return list(map(range_between, in_longest_life, in_shortest_life))


def failure_probability_range(lifetime: Lifetime) -> Range:
    """The probability of ever failing."""
    return range_between(lifetime.failure_probability("max"), lifetime.failure_probability("min"))


def widened_to(precision: float, values: Range, at_most: float = math.inf) -> Range:
    """The range with room for the error of an integration that was asked to be rough."""
    if precision <= PRECISION:
        return values
    return Range(values.min * (1 - precision / 4), min(values.max * (1 + precision / 4), at_most))
