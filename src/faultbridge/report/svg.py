"""A drawing as SVG, which also serves within HTML."""

import math
from html import escape

from faultbridge.report.drawing import INK, PAPER, Circle, Drawing, Mark, Point, Text
from faultbridge.report.lettering import visible

_ANCHORS = {0.0: "start", 0.5: "middle", 1.0: "end"}


def to_svg(drawing: Drawing, title: str) -> str:
    """Text stays text, so that it can be searched and copied. There are no ids that could clash within a page."""
    width, height = math.ceil(drawing.width), math.ceil(drawing.height)
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'role="img" aria-label="{escape(visible(title))}" font-family="DejaVu Sans, Verdana, sans-serif" '
        'stroke-linejoin="round" xml:space="preserve">'
    )
    paper = f'<rect width="{width}" height="{height}" fill="{PAPER}"/>'
    return "\n".join([head, paper, *map(_element, drawing.marks), "</svg>\n"])


def _element(mark: Mark) -> str:
    if isinstance(mark, Text):
        return (
            f'<text x="{mark.at[0]:.1f}" y="{mark.baseline:.1f}" font-size="{mark.size:g}" fill="{mark.colour}" '
            f'text-anchor="{_ANCHORS[mark.align]}">{escape(mark.text)}</text>'
        )
    if isinstance(mark, Circle):
        x, y = mark.at
        return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{mark.radius:g}" fill="{mark.fill}" stroke="{INK}"/>'
    steps = "".join(
        ("L" if len(step) == 1 else "C") + " ".join(map(_point, step)) for step in mark.steps
    )
    style = f'fill="{mark.fill or "none"}" stroke="{mark.stroke}"'
    if mark.width != 1:
        style += f' stroke-width="{mark.width:g}"'
    if mark.dashes:
        style += f' stroke-dasharray="{" ".join(f"{length:g}" for length in mark.dashes)}"'
    return f'<path d="M{_point(mark.start)}{steps}{"Z" if mark.fill else ""}" {style}/>'


def _point(point: Point) -> str:
    return f"{point[0]:.1f},{point[1]:.1f}"
