"""A sweep as a picture: curves over one param, a map over two, and otherwise a dot for each row."""

import io
import math
import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from faultbridge.jobs.sweep.run import Row, SweepResult
from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.files import PathLike
from faultbridge.runtime.output import check_writable, write_whole

_MOST_PANELS = 12
_MOST_LABELS = 60
_WIDE = 50  # the ratio of the ends from which a scale is logarithmic
_BLUE, _GREY, _RED = "#0b63a8", "#777777", "#d7301f"
# For each measure that is drawn: its name, colour and marker. The first of a semantics is the main one.
_SERIES = {
    "mttf": ("synthesized strategy", _BLUE, "o"),
    "mttf_fixed_order": ("fixed order", _GREY, "|"),
    "mttf_min": ("least over the orders of dependents", _BLUE, "o"),
    "mttf_max": ("greatest", _GREY, "|"),
}
_CHANGE = "the best strategy changes"
# Names are no formulas, and the same sweep gives the same file.
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.hashsalt": "faultbridge",
    "font.size": 9,
}


def check_plot_path(path: PathLike, besides: PathLike | None = None) -> None:
    """Refuse a path before the sweep that fills it. It must not be the table `besides`."""
    if Path(path).suffix.lower() not in (".png", ".svg"):
        raise InputError("a plot's name ends in .png or .svg", Place(str(path)))
    if besides is not None and os.path.realpath(path) == os.path.realpath(besides):
        raise InputError("the plot and the table need different names", Place(str(path)))
    check_writable(path)


def plot_sweep(result: SweepResult, path: PathLike) -> None:
    """Draw the MTTFs of a sweep, and where its strategy changes, as PNG or SVG by the path's ending."""
    check_plot_path(path)
    import matplotlib

    kind, data = Path(path).suffix.lower()[1:], io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        _figure(result.rows).savefig(
            data, format=kind, dpi=150, metadata={"Date": None} if kind == "svg" else None
        )
    write_whole(path, data.getvalue())


def _figure(rows: Sequence[Row]) -> Any:
    from matplotlib.figure import Figure

    varying = [
        name for name in rows[0].parameters if len({row.parameters[name] for row in rows}) > 1
    ]
    files: dict[str, list[Row]] = {}
    for row in rows:
        files.setdefault(row.model, []).append(row)
    series = [name for name in _SERIES if any(name in row.measures for row in rows)]
    if len(varying) in (1, 2) and len(files) <= _MOST_PANELS:
        across = min(math.ceil(math.sqrt(len(files))), 3)
        down = math.ceil(len(files) / across)
        figure = Figure((3 + 4 * across, 1.6 + 3 * down), layout="constrained")
        for number, (model, own) in enumerate(files.items(), 1):
            axes = figure.add_subplot(down, across, number, title=_shortened(model))
            (_curves if len(varying) == 1 else _map)(axes, own, varying, series)
    else:
        figure = Figure(
            (8, 1.6 + 0.2 * len(rows) if len(rows) <= _MOST_LABELS else 6), layout="constrained"
        )
        _dots(figure.add_subplot(), rows, varying, series)
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels())
    }
    if entries:
        figure.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=min(len(entries), 4),
            frameon=False,
        )
    return figure


def _curves(axes: Any, rows: Sequence[Row], varying: Sequence[str], series: Sequence[str]) -> None:
    values, _ = _axis(axes, "x", rows, varying[0])
    for name, style in zip(series, ("-", "--")):
        label, colour, marker = _SERIES[name]
        axes.plot(
            values,
            _finite(rows, name),
            style,
            color=colour,
            marker=marker,
            markersize=3,
            label=label,
        )
    solved = [(value, row) for value, row in zip(values, rows) if not row.error]
    for (before, _), (value, row) in zip(solved, solved[1:]):
        if varying[0] in row.strategy_changes:
            axes.axvspan(before, value, color=_RED, alpha=0.2, label=_CHANGE)
    _scale(axes, "y", [value for name in series for value in _finite(rows, name)])
    _mark_gaps(axes, rows, series, values, [0.96] * len(rows), axes.get_xaxis_transform())
    axes.set_ylabel("MTTF")
    axes.grid(alpha=0.25)


def _map(axes: Any, rows: Sequence[Row], varying: Sequence[str], series: Sequence[str]) -> None:
    (xs, across), (ys, up) = (_axis(axes, which, rows, name) for which, name in zip("xy", varying))
    mttf = np.array(_finite(rows, series[0])).reshape(len(xs), len(ys))
    if not np.isnan(mttf).all():
        norm = "log" if _is_wide(mttf.ravel().tolist()) else "linear"
        mesh = axes.pcolormesh(
            across, up, mttf.T, cmap="YlGnBu", norm=norm, rasterized=len(rows) > 2000
        )
        bar = axes.figure.colorbar(mesh, ax=axes, label=f"MTTF, {_SERIES[series[0]][0]}")
        if norm == "log":
            _plain_ticks(bar.ax.yaxis)
    borders = []
    for (i, j), row in zip(np.ndindex(mttf.shape), rows):
        ends = {varying[0]: (across[i], up[j + 1]), varying[1]: (across[i + 1], up[j])}
        borders += [
            [(across[i], up[j]), ends[name], (np.nan, np.nan)]
            for name in ends
            if name in row.strategy_changes
        ]
    if borders:
        axes.plot(*np.concatenate(borders).T, color=_RED, linewidth=2, label=_CHANGE)
    _mark_gaps(axes, rows, series, np.repeat(xs, len(ys)).tolist(), ys * len(xs), axes.transData)


def _dots(axes: Any, rows: Sequence[Row], varying: Sequence[str], series: Sequence[str]) -> None:
    labelled = len(rows) <= _MOST_LABELS
    if not labelled:
        rows = sorted(rows, key=lambda row: row.measures.get(series[0], math.inf))
    places = list(range(1, len(rows) + 1))
    for name, size in zip(series, (6, 10) if labelled else (3, 5)):
        label, colour, marker = _SERIES[name]
        axes.plot(_finite(rows, name), places, marker, color=colour, markersize=size, label=label)
    mttf = _finite(rows, series[0])
    if changed := [
        (x, y) for x, y, row in zip(mttf, places, rows) if set(varying) & set(row.strategy_changes)
    ]:
        axes.plot(*zip(*changed), "o", color=_RED, fillstyle="none", markersize=10, label=_CHANGE)
    _scale(axes, "x", [value for name in series for value in _finite(rows, name)])
    _mark_gaps(axes, rows, series, [0.985] * len(rows), places, axes.get_yaxis_transform())
    if labelled:
        points = [
            "".join(f"  {name}={float(row.parameters[name]):.4g}" for name in varying)
            for row in rows
        ]
        axes.set_yticks(places, [_shortened(row.model + point) for row, point in zip(rows, points)])
    axes.set(xlabel="MTTF", ylabel="" if labelled else "rows, by MTTF", ylim=(len(rows) + 0.7, 0.3))
    axes.margins(x=0.08)
    axes.grid(alpha=0.25)


def _mark_gaps(
    axes: Any,
    rows: Sequence[Row],
    series: Sequence[str],
    xs: Sequence[float],
    ys: Sequence[float],
    transform: Any,
) -> None:
    for label, marker, marked in (
        ("the job failed", "x", [bool(row.error) for row in rows]),
        ("infinite", "D", [row.measures.get(series[0]) == math.inf for row in rows]),
    ):
        if points := [(x, y) for x, y, mark in zip(xs, ys, marked) if mark]:
            axes.plot(
                *zip(*points), marker, color="black", markersize=5, transform=transform, label=label
            )


def _axis(axes: Any, which: str, rows: Sequence[Row], name: str) -> tuple[list[float], list[float]]:
    """Set up a param's axis. Return its values, and the edges of the cells around them."""
    values = [float(value) for value in sorted({row.parameters[name] for row in rows})]
    # Values in even steps stay on an even scale, however wide their range.
    is_log = _scale(
        axes, which, values if values[-1] - values[-2] > 2 * (values[1] - values[0]) else []
    )
    even = np.log(values) if is_log else np.array(values)
    edges = np.convolve(
        [2 * even[0] - even[1], *even, 2 * even[-1] - even[-2]], [0.5, 0.5], "valid"
    )
    edges = np.exp(edges) if is_log else edges
    axes.set(**{f"{which}label": _shortened(name), f"{which}lim": (edges[0], edges[-1])})
    return values, edges.tolist()


def _scale(axes: Any, which: str, values: Sequence[float]) -> bool:
    """Make an axis logarithmic if these values need it, and tell whether they do."""
    if wide := _is_wide(values):
        axes.set(**{f"{which}scale": "log"})
        _plain_ticks(getattr(axes, f"{which}axis"))
    return wide


def _plain_ticks(axis: Any) -> None:
    """The usual labels of a logarithmic scale are formulas, which are switched off."""
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("")


def _is_wide(values: Sequence[float]) -> bool:
    known = [value for value in values if not math.isnan(value)]
    return bool(known) and 0 < _WIDE * min(known) <= max(known)


def _finite(rows: Sequence[Row], name: str) -> list[float]:
    return [
        value if (value := row.measures.get(name, math.inf)) < math.inf else math.nan
        for row in rows
    ]


def _shortened(name: str) -> str:
    name = "".join(c if c.isprintable() else "?" for c in name)
    return name if len(name) <= 50 else f"…{name[-49:]}"
