"""The three kinds of sweep plot: curves over one param, a map over two, and a dot for each row."""

import math
from bisect import bisect_left
from dataclasses import replace
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from faultbridge.jobs.sweep.result import SweepRow
from faultbridge.report.plots.scales import cell_edges, label_log_scale, needs_log_scale
from faultbridge.report.plots.sweep_panel import CHANGE_COLOUR, CHANGE_LABEL, SweepPanel

MAX_NAMED_ROWS = 60

# A row without a finite MTTF is marked at the far end of the MTTF's axis, beyond all values.
_GAP_POSITION = 0.97
_MTTF_MARGIN = 0.08
_MAX_VECTOR_CELLS = 2000  # a larger map is a bitmap even within SVG


def plot_curves(axes: Axes, panel: SweepPanel) -> None:
    """The MTTFs over one param, with a band wherever the best strategy changes."""
    (param,) = panel.params
    xs = panel.param_values(param)
    panel.set_param_axis(axes, "x", param)
    panel.set_mttf_axis(axes, "y")
    for measure in panel.measures:
        axes.plot(
            xs,
            panel.finite_values(measure),
            linestyle=measure.line_style,
            color=measure.colour,
            marker=measure.marker,
            markersize=4,
            label=measure.label,
        )
    _shade_changes(axes, panel, param)
    panel.mark_gaps(axes, xs, [_GAP_POSITION] * len(xs), axes.get_xaxis_transform())
    axes.margins(y=_MTTF_MARGIN)
    axes.grid()


def plot_map(axes: Axes, panel: SweepPanel) -> None:
    """The main MTTF as a colour over two params, with borders where the best strategy changes."""
    x_param, y_param = panel.params
    panel.set_param_axis(axes, "x", x_param)
    panel.set_param_axis(axes, "y", y_param)
    _colour_cells(axes, panel)
    _draw_borders(axes, panel)
    panel.mark_gaps(axes, panel.param_values(x_param), panel.param_values(y_param), axes.transData)


def plot_dots(axes: Axes, panel: SweepPanel) -> None:
    """A line of dots for each row. Rows that are too many to name are sorted by their MTTF."""
    are_named = len(panel.rows) <= MAX_NAMED_ROWS
    if not are_named:
        panel = _sorted_by_mttf(panel)
    ys = range(1, len(panel.rows) + 1)
    panel.set_mttf_axis(axes, "x")
    for measure in panel.measures:
        axes.plot(
            panel.finite_values(measure),
            ys,
            measure.marker,
            color=measure.colour,
            markersize=7 if are_named else 3,
            label=measure.label,
        )
    _ring_changes(axes, panel)
    panel.mark_gaps(axes, [_GAP_POSITION] * len(ys), ys, axes.get_yaxis_transform())

    if are_named:
        axes.set_yticks(ys, [_row_name(panel, row) for row in panel.rows])
    else:
        axes.set_ylabel("rows, by MTTF")
    padding = max(0.7, len(ys) / 50)
    axes.set_ylim(ys[-1] + padding, ys[0] - padding)  # the first row is at the top
    axes.margins(x=_MTTF_MARGIN)
    axes.grid()


def _shade_changes(axes: Axes, panel: SweepPanel, param: str) -> None:
    solved = [row for row in panel.rows if not row.error]
    for before, row in pairwise(solved):
        if param in row.strategy_changes:
            left = float(before.parameters[param])
            right = float(row.parameters[param])
            axes.axvspan(left, right, color=CHANGE_COLOUR, alpha=0.15, label=CHANGE_LABEL)


def _colour_cells(axes: Axes, panel: SweepPanel) -> None:
    mttfs = panel.finite_values(panel.main_measure)
    if all(map(math.isnan, mttfs)):
        return
    x_param, y_param = panel.params
    grid = np.full((len(panel.grid_values(y_param)), len(panel.grid_values(x_param))), math.nan)
    grid[_cell_indices(panel, y_param), _cell_indices(panel, x_param)] = mttfs

    is_logarithmic = needs_log_scale(mttfs)
    mesh = axes.pcolormesh(
        cell_edges(panel.grid_values(x_param)),
        cell_edges(panel.grid_values(y_param)),
        grid,
        cmap="YlGnBu",
        norm="log" if is_logarithmic else "linear",
        rasterized=len(mttfs) > _MAX_VECTOR_CELLS,
    )
    title = f"{panel.mttf_title}, {panel.main_measure.label}"
    colour_bar = axes.figure.colorbar(mesh, ax=axes, label=title)
    if is_logarithmic:
        label_log_scale(colour_bar.ax.yaxis)


def _draw_borders(axes: Axes, panel: SweepPanel) -> None:
    """A change along a param lies between a row's cell and the one with the next lower value."""
    x_param, y_param = panel.params
    x_edges = cell_edges(panel.grid_values(x_param))
    y_edges = cell_edges(panel.grid_values(y_param))
    borders = []
    for row, i, j in zip(panel.rows, _cell_indices(panel, x_param), _cell_indices(panel, y_param)):
        lower_left = (x_edges[i], y_edges[j])
        upper_left = (x_edges[i], y_edges[j + 1])
        lower_right = (x_edges[i + 1], y_edges[j])
        if x_param in row.strategy_changes:
            borders.append([lower_left, upper_left])
        if y_param in row.strategy_changes:
            borders.append([lower_left, lower_right])
    if borders:
        lines = LineCollection(
            borders, color=CHANGE_COLOUR, linewidth=2, capstyle="projecting", label=CHANGE_LABEL
        )
        axes.add_collection(lines, autolim=False)


def _cell_indices(panel: SweepPanel, param: str) -> list[int]:
    """For each row, which of a param's values it has."""
    grid_values = panel.grid_values(param)
    return [bisect_left(grid_values, value) for value in panel.param_values(param)]


def _sorted_by_mttf(panel: SweepPanel) -> SweepPanel:
    key = panel.main_measure.key
    return replace(panel, rows=sorted(panel.rows, key=lambda row: row.measures.get(key, math.inf)))


def _ring_changes(axes: Axes, panel: SweepPanel) -> None:
    mttfs = panel.finite_values(panel.main_measure)
    params = set(panel.params)
    changed = [i for i, row in enumerate(panel.rows) if params.intersection(row.strategy_changes)]
    if changed:
        xs = [mttfs[i] for i in changed]
        ys = [i + 1 for i in changed]
        axes.plot(
            xs, ys, "o", color=CHANGE_COLOUR, fillstyle="none", markersize=12, label=CHANGE_LABEL
        )


def _row_name(panel: SweepPanel, row: SweepRow) -> str:
    settings = [f"{param}={float(row.parameters[param]):.4g}" for param in panel.params]
    return panel.label("  ".join([row.model, *settings]))
