"""A drawing as outlines, circles and text, before it has a file format.

Lengths are CSS pixels, and y runs downwards.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

INK = "#1f2933"
FAINT = "#5f6b7a"
PAPER = "#ffffff"
BLUE = "#1463a5"
LIGHT_BLUE = "#d6e8f8"
ORANGE = "#b8520a"
PURPLE = "#7a4a9e"

FONT_SIZE = 11.0

_HALF_CAPITAL_HEIGHT = 0.35  # as a fraction of the font size
_BARB_LENGTH = 7
_BARB_ANGLE = 0.38  # in radians, to either side of an arrow's shaft


class Point(NamedTuple):
    """A position in a drawing."""

    x: float
    y: float

    def moved(self, right: float, down: float) -> "Point":
        """The point at this distance."""
        return Point(self.x + right, self.y + down)


class Bezier(NamedTuple):
    """A cubic Bézier curve that starts where the segment before it ends."""

    first_control: Point
    second_control: Point
    end: Point

    def moved(self, right: float, down: float) -> "Bezier":
        """The same curve at this distance."""
        return Bezier(*(point.moved(right, down) for point in self))


# A point stands for the straight line to it.
OutlineSegment = Point | Bezier


@dataclass(frozen=True)
class Outline:
    """A line of straight and curved segments. One with a `fill` is closed.

    `dashes` are the lengths of a dash and of the gap after it; a solid line has none.
    """

    start: Point
    segments: tuple[OutlineSegment, ...]
    fill: str | None = None
    colour: str = INK
    dashes: tuple[float, ...] = ()

    def moved(self, right: float, down: float) -> "Outline":
        """The same outline at this distance."""
        segments = tuple(segment.moved(right, down) for segment in self.segments)
        return replace(self, start=self.start.moved(right, down), segments=segments)


@dataclass(frozen=True)
class Circle:
    """A filled circle with a dark rim."""

    centre: Point
    radius: float
    fill: str

    def moved(self, right: float, down: float) -> "Circle":
        """The same circle at this distance."""
        return replace(self, centre=self.centre.moved(right, down))


@dataclass(frozen=True)
class TextLine:
    """One line of text. Its start or its middle is at `at`, halfway up the capital letters."""

    at: Point
    text: str
    size: float = FONT_SIZE
    colour: str = INK
    anchor: Literal["start", "middle"] = "middle"

    @property
    def baseline(self) -> float:
        """The y on which the letters stand."""
        return self.at.y + _HALF_CAPITAL_HEIGHT * self.size

    def moved(self, right: float, down: float) -> "TextLine":
        """The same text at this distance."""
        return replace(self, at=self.at.moved(right, down))


Mark = Outline | Circle | TextLine


@dataclass
class Drawing:
    """Marks on a white sheet of some size. Later marks cover earlier ones."""

    width: float
    height: float
    marks: list[Mark] = field(default_factory=list)

    def place(self, marks: Iterable[Mark], origin: Point) -> None:
        """Add marks whose coordinates are measured from `origin`."""
        self.marks.extend(mark.moved(origin.x, origin.y) for mark in marks)


def polyline(start: Point, *corners: Point, fill: str | None = None, colour: str = INK) -> Outline:
    """Straight lines through the points; with a `fill`, a polygon."""
    return Outline(start, corners, fill, colour)


def rectangle(top_left: Point, width: float, height: float, fill: str, rim: str = INK) -> Outline:
    """A filled rectangle."""
    top_right = top_left.moved(width, 0)
    bottom_right = top_left.moved(width, height)
    bottom_left = top_left.moved(0, height)
    return polyline(top_left, top_right, bottom_right, bottom_left, fill=fill, colour=rim)


def arrowhead(origin: Point, tip: Point, colour: str) -> Outline:
    """The head of an arrow that flies from `origin` to `tip`."""
    backwards = math.atan2(origin.y - tip.y, origin.x - tip.x)
    barbs = []
    for angle in (backwards - _BARB_ANGLE, backwards + _BARB_ANGLE):
        barbs.append(tip.moved(_BARB_LENGTH * math.cos(angle), _BARB_LENGTH * math.sin(angle)))
    return polyline(tip, *barbs, fill=colour, colour=colour)
