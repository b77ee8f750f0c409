"""The report's plot of the reliability over time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from faultbridge.jobs.review.curves import UnreliabilityCurves
from faultbridge.report.canvas.marks import INK, ORANGE
from faultbridge.report.canvas.matplotlib_style import own_style
from faultbridge.report.plots.figures import (
    PLAIN_NUMBER,
    add_legend,
    axis_title,
    inline_svg,
    new_figure,
)

_WIDTH_IN_INCHES = 8.6
_HEIGHT_IN_INCHES = 3.1
_MAX_TIME_INTERVALS = 5  # with more, labels such as 2.5e+07 would touch
_ROUND_STEPS = [1, 2, 5, 10]
_MARGIN = 0.03  # of an axis's length; a line on the very edge would be cut in half

# Below this unreliability the reliability is a flat line at 1, so the unreliability is plotted.
_RARE_FAILURE = 0.1
# Curves that differ by less, relative to their height, may differ by the integration's error alone.
_NOISE = 1e-9

# Curves often coincide. Each is narrower than the one under it, so that all can still be seen.
_WIDE_BLUE = {"color": "#7fb2e0", "linewidth": 4.0, "solid_capstyle": "butt"}
_DASHED_ORANGE = {"color": ORANGE, "linewidth": 1.6, "dashes": (4, 3)}
_THIN_DARK = {"color": INK, "linewidth": 0.7}
_SOLID_ORANGE = {"color": ORANGE, "linewidth": 1.6}


@dataclass(frozen=True)
class _PlottedCurve:
    """One line of the plot. `style` holds the arguments for matplotlib."""

    label: str
    unreliability: NDArray[np.float64]
    style: dict[str, Any]


def reliability_svg(curves: UnreliabilityCurves, has_strategy: bool, time_unit: str | None) -> str:
    """The plot as an element for the page."""
    with own_style():
        figure = reliability_figure(curves, has_strategy, time_unit)
        return inline_svg(figure, "Reliability over time", id_prefix="reliability-plot-")


def reliability_figure(
    curves: UnreliabilityCurves, has_strategy: bool, time_unit: str | None
) -> Figure:
    """The curves, and beside them their differences, which are often too small to be seen."""
    baseline, lines = _with_strategy(curves) if has_strategy else _without_strategy(curves)
    figure = new_figure(_WIDTH_IN_INCHES, _HEIGHT_IN_INCHES)
    panel_count = 2 if _differ(lines, baseline) else 1
    _plot_levels(figure.add_subplot(1, panel_count, 1), curves.times, lines)
    if panel_count == 2:
        _plot_gains(figure.add_subplot(1, panel_count, 2), curves.times, lines, baseline)
    for axes in figure.axes:
        _finish_axes(axes, curves.times[-1], time_unit)
    add_legend(figure)
    return figure


def _with_strategy(curves: UnreliabilityCurves) -> tuple[_PlottedCurve, list[_PlottedCurve]]:
    """The curve that the others are compared with, and all curves."""
    reviewed = np.array([value.max for value in curves.reviewed])
    fixed_order = np.array([value.max for value in curves.fixed_order])
    baseline = _PlottedCurve("fixed order", fixed_order, _DASHED_ORANGE)
    lines = [_PlottedCurve("strategy", reviewed, _WIDE_BLUE), baseline]
    if curves.lower_bound is not None:
        lines.append(_PlottedCurve("bound", np.array(curves.lower_bound), _THIN_DARK))
    return baseline, lines


def _without_strategy(curves: UnreliabilityCurves) -> tuple[_PlottedCurve, list[_PlottedCurve]]:
    """The same for the fixed order, which has two curves if the order of dependents matters."""
    least = np.array([value.min for value in curves.fixed_order])
    greatest = np.array([value.max for value in curves.fixed_order])
    if np.array_equal(least, greatest):
        only = _PlottedCurve("fixed order", greatest, _SOLID_ORANGE)
        return only, [only]
    best = _PlottedCurve("best order of dependents", least, _WIDE_BLUE)
    worst = _PlottedCurve("worst order", greatest, _DASHED_ORANGE)
    return worst, [best, worst]


def _differ(lines: Sequence[_PlottedCurve], baseline: _PlottedCurve) -> bool:
    distance = max(np.abs(line.unreliability - baseline.unreliability).max() for line in lines)
    return bool(distance > _NOISE * baseline.unreliability.max())


def _plot_levels(axes: Axes, times: Sequence[float], lines: Sequence[_PlottedCurve]) -> None:
    highest = max(line.unreliability.max() for line in lines)
    is_rare = 0 < highest < _RARE_FAILURE
    for line in lines:
        values = line.unreliability if is_rare else 1 - line.unreliability
        axes.plot(times, values, label=line.label, **line.style)
    axes.set_title("Unreliability" if is_rare else "Reliability", loc="left")

    # Both are probabilities, so the axis reaches down to 0 however little the curves change.
    lowest = min(line.unreliability.min() for line in lines)
    top = highest if is_rare else (1 - lowest or 1)
    margin = _MARGIN * top
    axes.set_ylim(-margin, top + margin)


def _plot_gains(
    axes: Axes, times: Sequence[float], lines: Sequence[_PlottedCurve], baseline: _PlottedCurve
) -> None:
    for line in lines:
        axes.plot(times, baseline.unreliability - line.unreliability, **line.style)
    axes.set_title(f"Gain in reliability over the {baseline.label}", loc="left")


def _finish_axes(axes: Axes, last_time: float, time_unit: str | None) -> None:
    axes.set_xlim(0, last_time)
    axes.set_xlabel(axis_title("time", time_unit))
    axes.grid()
    axes.xaxis.set_major_locator(MaxNLocator(_MAX_TIME_INTERVALS, steps=_ROUND_STEPS))
    axes.xaxis.set_major_formatter(PLAIN_NUMBER)
    axes.yaxis.set_major_formatter(PLAIN_NUMBER)
