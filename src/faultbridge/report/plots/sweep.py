"""The plot of a sweep: which kind suits it, and how its panels are arranged."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from matplotlib.figure import Figure

from faultbridge.jobs.sweep.result import SweepResult, SweepRow
from faultbridge.report.canvas.lettering import Escape, printable_in_bitmap
from faultbridge.report.canvas.matplotlib_style import own_style
from faultbridge.report.plots.figures import add_legend, file_content, new_figure
from faultbridge.report.plots.sweep_kinds import MAX_NAMED_ROWS, plot_curves, plot_dots, plot_map
from faultbridge.report.plots.sweep_panel import MEASURES, PlottedMeasure, SweepPanel
from faultbridge.runtime.text import printable

_MAX_PANELS = 12
_MAX_PANELS_ACROSS = 3

# Sizes in inches. The extras are for the titles of the axes and for the legend.
_PANEL_WIDTH = 4
_PANEL_HEIGHT = 3
_EXTRA_WIDTH = 3.6
_EXTRA_HEIGHT = 1.6
_DOTS_WIDTH = 8
_NAMED_ROW_HEIGHT = 0.2
_UNNAMED_ROWS_HEIGHT = 6


def sweep_picture(result: SweepResult, format: str) -> bytes:
    """The plot as the content of a "png" or "svg" file."""
    escape = printable if format == "svg" else printable_in_bitmap
    with own_style():
        return file_content(sweep_figure(result, escape), format)


def sweep_figure(result: SweepResult, escape: Escape = printable) -> Figure:
    """A panel of curves or a map for each file if one or two params vary, and otherwise dots."""
    rows = result.rows
    whole = SweepPanel(rows, _varying_params(rows), _measures_in(rows), result.time_unit, escape)
    rows_by_file: dict[str, list[SweepRow]] = defaultdict(list)
    for row in rows:
        rows_by_file[row.model].append(row)

    if len(whole.params) in (1, 2) and len(rows_by_file) <= _MAX_PANELS:
        figure = _panel_for_each_file(whole, rows_by_file)
    else:
        figure = _dot_for_each_row(whole)
    add_legend(figure)
    return figure


def _varying_params(rows: Sequence[SweepRow]) -> list[str]:
    varying = []
    for param in rows[0].parameters:
        values = {float(row.parameters[param]) for row in rows}
        if len(values) > 1:
            varying.append(param)
    return varying


def _measures_in(rows: Sequence[SweepRow]) -> list[PlottedMeasure]:
    keys: set[str] = set()
    for row in rows:
        keys.update(row.measures)
    present = [measure for measure in MEASURES if measure.key in keys]
    return present or [MEASURES[0]]  # if every job failed, the plot shows just that


def _panel_for_each_file(whole: SweepPanel, rows_by_file: Mapping[str, list[SweepRow]]) -> Figure:
    across = min(math.ceil(math.sqrt(len(rows_by_file))), _MAX_PANELS_ACROSS)
    down = math.ceil(len(rows_by_file) / across)
    figure = new_figure(_EXTRA_WIDTH + across * _PANEL_WIDTH, _EXTRA_HEIGHT + down * _PANEL_HEIGHT)
    plot = plot_curves if len(whole.params) == 1 else plot_map
    for number, (file, rows) in enumerate(rows_by_file.items(), start=1):
        axes = figure.add_subplot(down, across, number, title=whole.label(file))
        plot(axes, replace(whole, rows=rows))
    return figure


def _dot_for_each_row(whole: SweepPanel) -> Figure:
    height: float = _UNNAMED_ROWS_HEIGHT
    if len(whole.rows) <= MAX_NAMED_ROWS:
        height = _EXTRA_HEIGHT + len(whole.rows) * _NAMED_ROW_HEIGHT
    figure = new_figure(_DOTS_WIDTH, height)
    plot_dots(figure.add_subplot(), whole)
    return figure
