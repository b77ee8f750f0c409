"""What a strategy costs: where the tree is worse off with it than in fixed order."""

import math
from dataclasses import dataclass

from faultbridge.measures.crossings import Excess, stretches_above
from faultbridge.measures.lifetime import Lifetime
from faultbridge.runtime import progress
from faultbridge.runtime.errors import LimitError
from faultbridge.runtime.text import figure
from faultbridge.runtime.units import time_with_unit


@dataclass(frozen=True)
class StrategyCosts:
    """A strategy's fault tolerance and the fixed order's, and when it is the `riskier` one.

    That is None if the curves could not be computed.
    """

    fault_tolerance: float
    fault_tolerance_fixed_order: float
    riskier: tuple[Excess, ...] | None = ()

    def warnings(self, time_unit: str | None) -> tuple[str, ...]:
        """A sentence for each cost."""
        sentences = [_excess_text(excess, time_unit) for excess in self.riskier or ()]
        if self.riskier is None:
            sentences.append("the strategy could not be compared with the fixed order over time")
        if self.fault_tolerance < self.fault_tolerance_fixed_order:
            sentences.append(
                "the strategy lowers the fault tolerance from "
                f"{figure(self.fault_tolerance_fixed_order)} in fixed order "
                f"to {figure(self.fault_tolerance)}"
            )
        return tuple(sentences)


def costs_of(under_strategy: Lifetime, fixed_order: Lifetime) -> StrategyCosts:
    """The comparison of a tree's lifetime under a strategy with that in fixed order."""
    if under_strategy is fixed_order:
        tolerance = fixed_order.fault_tolerance()
        return StrategyCosts(tolerance, tolerance)
    progress.report("comparing the strategy with the fixed order over time")
    try:
        riskier = tuple(stretches_above(under_strategy, fixed_order))
    except LimitError:
        riskier = None
    return StrategyCosts(under_strategy.fault_tolerance(), fixed_order.fault_tolerance(), riskier)


def _excess_text(excess: Excess, time_unit: str | None) -> str:
    def time(value: float) -> str:
        return time_with_unit(figure(float(f"{value:.4g}")), time_unit)

    if excess.end == math.inf:
        stretch = f"from {time(excess.start)} on" if excess.start else "at all times"
    elif excess.start:
        stretch = f"from {time(excess.start)} to {time(excess.end)}"
    else:
        stretch = f"until {time(excess.end)}"
    digits = 3 + max(int(-math.log10(1 - excess.other / excess.unreliability)), 0)
    figures = f"{excess.unreliability:.{digits}g} against {excess.other:.{digits}g}"
    crossing = ", where the curves cross" if excess.end < math.inf else ""
    return (
        f"the strategy has a higher unreliability than the fixed order {stretch}{crossing}; "
        f"the difference is greatest near {time(excess.worst_time)}, with {figures}"
    )
