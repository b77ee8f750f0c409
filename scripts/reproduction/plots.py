"""A figure as a PNG."""

import io

from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import MaxNLocator

from reproduction.document import Figure

# Hollow markers of different shapes keep series apart that lie on top of each other.
_MARKERS = "osD^vx"


def to_png(figure: Figure) -> bytes:
    rows, columns = len(figure.panels), len(figure.panels[0])
    canvas = Canvas(figsize=(max(10, 4 * columns), 3.4 * rows + 0.6), layout="constrained")
    legend = {}
    styles: dict[str, int] = {}
    for plots, panels in zip(
        canvas.subplots(rows, columns, squeeze=False, sharex=True, sharey="col"), figure.panels
    ):
        for plot, panel in zip(plots, panels):
            for name, points in panel.series.items():
                style = styles.setdefault(name, len(styles))
                form = (
                    f"C{style}{_MARKERS[style % len(_MARKERS)]}{'' if name in panel.apart else '-'}"
                )
                [legend[name]] = plot.plot(
                    list(points), list(points.values()), form, fillstyle="none", linewidth=1
                )
            plot.set(xlabel=figure.axis, ylabel=panel.quantity, yscale="log", title=panel.title)
            plot.xaxis.set_major_locator(MaxNLocator(integer=True))
            plot.grid(alpha=0.3)
    canvas.legend(legend.values(), legend, loc="outside lower center", ncols=4, frameon=False)
    buffer = io.BytesIO()
    canvas.savefig(buffer, format="png", dpi=90)
    return buffer.getvalue()
