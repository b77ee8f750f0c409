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

    Each is None if it could not be computed. In a tree that is too large to solve, the curves are
    only estimated at the times `compared_at`, and a stretch starts and ends at one of them.
    """

    fault_tolerance: float | None
    fault_tolerance_fixed_order: float | None
    riskier: tuple[Excess, ...] | None = ()
    compared_at: tuple[float, ...] = ()

    def warnings(self, time_unit: str | None) -> tuple[str, ...]:
        """A sentence for each cost, and for each that is not known."""
        return (*self._over_time(time_unit), *self._of_fault_tolerance())

    def _over_time(self, time_unit: str | None) -> list[str]:
        if self.riskier is None:
            return ["the strategy could not be compared with the fixed order over time"]
        if not self.compared_at:
            return [_excess_text(excess, time_unit) for excess in self.riskier]
        times = ", ".join(_time_text(time, time_unit) for time in self.compared_at)
        return [
            *(_estimated_excess_text(excess, time_unit) for excess in self.riskier),
            f"the strategy was compared with the fixed order only roughly, and only at {times}",
        ]

    def _of_fault_tolerance(self) -> list[str]:
        attained, in_fixed_order = self.fault_tolerance, self.fault_tolerance_fixed_order
        if attained is None or in_fixed_order is None:
            return ["the fault tolerance could not be compared with the fixed order's"]
        if attained >= in_fixed_order:
            return []
        change = f"from {figure(in_fixed_order)} in fixed order to {figure(attained)}"
        return [f"the strategy lowers the fault tolerance {change}"]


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
    start, end, worst_time = (_time_text(time, time_unit) for time in excess[:3])
    if excess.end == math.inf:
        stretch = f"from {start} on" if excess.start else "at all times"
    elif excess.start:
        stretch = f"from {start} to {end}, where the curves cross"
    else:
        stretch = f"until {end}, where the curves cross"
    return (
        f"the strategy has a higher unreliability than the fixed order {stretch}; "
        f"the difference is greatest near {worst_time}, with {_figures_text(excess, 3)}"
    )


def _estimated_excess_text(excess: Excess, time_unit: str | None) -> str:
    start, end, worst_time = (_time_text(time, time_unit) for time in excess[:3])
    limits = [f"; that is not yet seen at {start}"] if excess.start else []
    limits += [f"; that is no longer seen at {end}"] if excess.end < math.inf else []
    return (
        f"the strategy has a higher unreliability than the fixed order at {worst_time}, "
        f"with about {_figures_text(excess, 2)}{''.join(limits)}"
    )


def _figures_text(excess: Excess, digits: int) -> str:
    """The two unreliabilities, with so many digits more than they have in common."""
    digits += max(int(-math.log10(1 - excess.other / excess.unreliability)), 0)
    return f"{excess.unreliability:.{digits}g} against {excess.other:.{digits}g}"


def _time_text(time: float, time_unit: str | None) -> str:
    return time_with_unit(figure(float(f"{time:.4g}")), time_unit)
