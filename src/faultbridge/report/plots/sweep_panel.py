"""What the three kinds of sweep plot have in common: the rows, the measures and the marks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.transforms import Transform

from faultbridge.jobs.sweep.result import SweepRow
from faultbridge.report.canvas.lettering import Escape
from faultbridge.report.canvas.marks import BLUE, ORANGE
from faultbridge.report.plots.figures import axis_title
from faultbridge.report.plots.scales import (
    cell_edges,
    is_logarithmic_grid,
    label_log_scale,
    needs_log_scale,
)

CHANGE_LABEL = "the best strategy changes"
CHANGE_COLOUR = "#d7191c"

_LONGEST_LABEL = 50
_GAP_STYLE: dict[str, Any] = {"linestyle": "none", "color": "black", "markersize": 5}


@dataclass(frozen=True)
class PlottedMeasure:
    """An MTTF that is plotted: its key in a row's measures, and how it looks."""

    key: str
    label: str
    colour: str
    marker: str
    line_style: str


# A sweep has the first two or the last two, by its semantics. The first of each pair is the main.
MEASURES = (
    PlottedMeasure("mttf", "synthesized strategy", BLUE, "o", "-"),
    PlottedMeasure("mttf_fixed_order", "fixed order", ORANGE, "+", "--"),
    PlottedMeasure("mttf_min", "worst order of dependents", BLUE, "o", "-"),
    PlottedMeasure("mttf_max", "best order of dependents", ORANGE, "+", "--"),
)


@dataclass(frozen=True)
class SweepPanel:
    """The rows that go into one panel of a sweep's plot, and the params that vary among them."""

    rows: Sequence[SweepRow]
    params: Sequence[str]
    measures: Sequence[PlottedMeasure]
    time_unit: str | None
    escape: Escape

    @property
    def main_measure(self) -> PlottedMeasure:
        """The MTTF that is shown where there is room for only one."""
        return self.measures[0]

    @property
    def mttf_title(self) -> str:
        """The title of an axis of MTTFs."""
        return axis_title("MTTF", self.time_unit)

    def finite_values(self, measure: PlottedMeasure) -> list[float]:
        """A measure in each row. Where it is missing or infinite it is NaN, which is not drawn."""
        values = [row.measures.get(measure.key, math.inf) for row in self.rows]
        return [math.nan if value == math.inf else value for value in values]

    def param_values(self, param: str) -> list[float]:
        """A param's value in each row."""
        return [float(row.parameters[param]) for row in self.rows]

    def grid_values(self, param: str) -> list[float]:
        """The values that a param takes, in ascending order."""
        return sorted(set(self.param_values(param)))

    def label(self, text: str) -> str:
        """A user's text as a label. Of a long one the end is kept, where a file has its name."""
        shown = self.escape(text)
        return shown if len(shown) <= _LONGEST_LABEL else "…" + shown[1 - _LONGEST_LABEL :]

    def set_param_axis(self, axes: Axes, direction: str, param: str) -> None:
        """Give the axis "x" or "y" the title, the scale and the limits for a param."""
        values = self.grid_values(param)
        if is_logarithmic_grid(values):
            _make_logarithmic(axes, direction)
        edges = cell_edges(values)
        axes.set(**{f"{direction}label": self.label(param)})
        axes.set(**{f"{direction}lim": (edges[0], edges[-1])})

    def set_mttf_axis(self, axes: Axes, direction: str) -> None:
        """Give the axis "x" or "y" the title and the scale for the MTTFs."""
        values = []
        for measure in self.measures:
            values.extend(self.finite_values(measure))
        if needs_log_scale(values):
            _make_logarithmic(axes, direction)
        axes.set(**{f"{direction}label": self.mttf_title})

    def mark_gaps(
        self, axes: Axes, xs: Sequence[float], ys: Sequence[float], coordinates: Transform
    ) -> None:
        """Mark the rows without a finite MTTF. `xs` and `ys` have the place for each row's mark."""
        main_key = self.main_measure.key
        failed = [i for i, row in enumerate(self.rows) if row.error]
        infinite = [i for i, row in enumerate(self.rows) if row.measures.get(main_key) == math.inf]
        for label, marker, indices in (
            ("the job failed", "x", failed),
            ("infinite", "D", infinite),
        ):
            if indices:
                own_xs = [xs[i] for i in indices]
                own_ys = [ys[i] for i in indices]
                axes.plot(
                    own_xs, own_ys, marker=marker, label=label, transform=coordinates, **_GAP_STYLE
                )


def _make_logarithmic(axes: Axes, direction: str) -> None:
    axes.set(**{f"{direction}scale": "log"})
    label_log_scale(axes.xaxis if direction == "x" else axes.yaxis)
