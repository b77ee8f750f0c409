"""What all plots have in common: their legend, their axis titles, and their bytes.

A figure has to be both made and saved within `own_style`.
"""

import io
from typing import Any
from xml.etree import ElementTree

from matplotlib.artist import Artist
from matplotlib.figure import Figure

# How matplotlib is told to write a tick's number the way the report's tables do.
PLAIN_NUMBER = "{x:g}"

_BITMAP_DPI = 150
_MAX_LEGEND_COLUMNS = 4
_NO_SVG_METADATA = dict.fromkeys(["Creator", "Date", "Format", "Type"])
_PIXELS_PER_POINT = 96 / 72


def new_figure(width: float, height: float) -> Figure:
    """An empty figure of this size in inches, which keeps its labels from overlapping."""
    return Figure((width, height), layout="constrained")


def axis_title(quantity: str, unit: str | None) -> str:
    """A title such as `MTTF (h)`."""
    return quantity if unit is None else f"{quantity} ({unit})"


def add_legend(figure: Figure) -> None:
    """Put one legend below all panels, with each label once."""
    handle_by_label: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        handle_by_label.update(zip(labels, handles))
    if handle_by_label:
        figure.legend(
            list(handle_by_label.values()),
            list(handle_by_label),
            loc="outside lower center",
            ncols=min(len(handle_by_label), _MAX_LEGEND_COLUMNS),
            handlelength=2.6,
        )


def file_content(figure: Figure, format: str) -> bytes:
    """The figure as "png" or "svg". There is no date in it, so it is the same each time."""
    metadata: Any = _NO_SVG_METADATA if format == "svg" else None
    file = io.BytesIO()
    figure.savefig(file, format=format, dpi=_BITMAP_DPI, metadata=metadata)
    return file.getvalue()


def inline_svg(figure: Figure, title: str, id_prefix: str) -> str:
    """The figure as an `<svg>` element for an HTML page, with `title` for screen readers.

    All its ids start with `id_prefix`, so that they cannot clash with others on the page.
    """
    svg = ElementTree.fromstring(file_content(figure, "svg"))
    for element in svg.iter():
        _drop_namespaces(element)
        _prefix_ids(element, id_prefix)
    _drop_style_sheets(svg)
    for side in ("width", "height"):
        points = float(svg.attrib[side].removesuffix("pt"))
        svg.set(side, f"{points * _PIXELS_PER_POINT:.0f}")
    svg.set("role", "img")
    svg.set("aria-label", title)
    return ElementTree.tostring(svg, encoding="unicode")


def _drop_namespaces(element: ElementTree.Element) -> None:
    """HTML knows SVG's elements by their bare names. ElementTree's are `{namespace}name`."""
    element.tag = element.tag.rpartition("}")[-1]
    element.attrib = {key.rpartition("}")[-1]: value for key, value in element.attrib.items()}


def _prefix_ids(element: ElementTree.Element, prefix: str) -> None:
    for key, value in element.items():
        if key == "id":
            element.set(key, prefix + value)
        elif key in ("href", "clip-path"):
            element.set(key, value.replace("#", "#" + prefix))


def _drop_style_sheets(svg: ElementTree.Element) -> None:
    """matplotlib's style sheet would apply to the whole page. An attribute does its job."""
    for definitions in svg.findall("defs"):
        for style_sheet in definitions.findall("style"):
            definitions.remove(style_sheet)
    svg.set("stroke-linejoin", "round")
