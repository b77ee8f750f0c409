"""A drawing as SVG, which serves as a file and within HTML."""

import math
from html import escape

from faultbridge.report.canvas.marks import (
    INK,
    PAPER,
    Bezier,
    Circle,
    Drawing,
    Mark,
    Outline,
    OutlineSegment,
    Point,
    TextLine,
)
from faultbridge.runtime.text import printable


def to_svg(drawing: Drawing, title: str) -> str:
    """The SVG text, in which `title` is for screen readers.

    Text stays text, so it can be searched and copied. There are no ids that could clash on a page.
    """
    width = math.ceil(drawing.width)
    height = math.ceil(drawing.height)
    size = f'width="{width}" height="{height}"'
    attributes = [
        'xmlns="http://www.w3.org/2000/svg"',
        size,
        f'viewBox="0 0 {width} {height}"',
        'role="img"',
        f'aria-label="{escape(printable(title))}"',
        'font-family="DejaVu Sans, Verdana, sans-serif"',
        'stroke-linejoin="round"',
        'xml:space="preserve"',
    ]
    lines = [
        f"<svg {' '.join(attributes)}>",
        f'<rect {size} fill="{PAPER}"/>',
        *map(_element, drawing.marks),
        "</svg>",
    ]
    return "\n".join(lines) + "\n"


def _element(mark: Mark) -> str:
    if isinstance(mark, TextLine):
        return _text_element(mark)
    if isinstance(mark, Circle):
        return _circle_element(mark)
    return _path_element(mark)


def _text_element(line: TextLine) -> str:
    position = f'x="{line.at.x:.1f}" y="{line.baseline:.1f}"'
    style = f'font-size="{line.size:g}" fill="{line.colour}" text-anchor="{line.anchor}"'
    return f"<text {position} {style}>{escape(line.text)}</text>"


def _circle_element(circle: Circle) -> str:
    position = f'cx="{circle.centre.x:.1f}" cy="{circle.centre.y:.1f}"'
    return f'<circle {position} r="{circle.radius:g}" fill="{circle.fill}" stroke="{INK}"/>'


def _path_element(outline: Outline) -> str:
    commands = "M" + _coordinates(outline.start) + "".join(map(_command, outline.segments))
    if outline.fill:
        commands += "Z"
    style = f'fill="{outline.fill or "none"}" stroke="{outline.colour}"'
    if outline.dashes:
        lengths = " ".join(f"{length:g}" for length in outline.dashes)
        style += f' stroke-dasharray="{lengths}"'
    return f'<path d="{commands}" {style}/>'


def _command(segment: OutlineSegment) -> str:
    if isinstance(segment, Bezier):
        return "C" + " ".join(map(_coordinates, segment))
    return "L" + _coordinates(segment)


def _coordinates(point: Point) -> str:
    return f"{point.x:.1f},{point.y:.1f}"
