"""A figure as a PNG."""

import io

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import MaxNLocator

from reproduction.document import Figure, Panel

# Hollow markers of different shapes keep series apart that lie on top of each other.
_MARKERS = "osD^vx"


def to_png(figure: Figure) -> bytes:
    """The figure's panels above one legend."""
    rows = len(figure.panels)
    columns = len(figure.panels[0])
    canvas = Canvas(figsize=(max(10, 4 * columns), 3.4 * rows + 0.6), layout="constrained")
    grid = canvas.subplots(rows, columns, squeeze=False, sharex=True, sharey="col")
    panels = [panel for row in figure.panels for panel in row]
    legend: dict[str, Artist] = {}
    for axes, panel in zip(grid.flat, panels):
        _draw(axes, panel, legend)
        axes.set(xlabel=figure.axis)
    canvas.legend(legend.values(), legend, loc="outside lower center", ncols=4, frameon=False)
    buffer = io.BytesIO()
    canvas.savefig(buffer, format="png", dpi=90)
    return buffer.getvalue()


def _draw(axes: Axes, panel: Panel, legend: dict[str, Artist]) -> None:
    """A series keeps the colour and the marker of its place in the `legend`."""
    for name, points in panel.series.items():
        place = list(legend).index(name) if name in legend else len(legend)
        [legend[name]] = axes.plot(
            list(points),
            list(points.values()),
            color=f"C{place}",
            marker=_MARKERS[place % len(_MARKERS)],
            fillstyle="none",
            linestyle="none" if name in panel.apart else "solid",
            linewidth=1,
        )
    axes.set(ylabel=panel.quantity, yscale="log", title=panel.title)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
