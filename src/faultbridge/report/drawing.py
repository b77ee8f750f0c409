"""A picture as lines, circles and text, before it has a file format. Lengths are CSS pixels, and y runs down."""

import math
from dataclasses import dataclass, field, replace

Point = tuple[float, float]

INK, FAINT, PAPER = "#1f2933", "#5f6b7a", "#ffffff"
BLUE, ORANGE, PURPLE = "#1463a5", "#b8520a", "#7a4a9e"
SIZE = 11.0


@dataclass(frozen=True)
class Path:
    """A step is the end of a straight line, or the three points of a cubic curve. A path with a fill is closed."""

    start: Point
    steps: tuple[tuple[Point, ...], ...]
    fill: str | None = None
    stroke: str = INK
    width: float = 1.0
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class Circle:
    """A filled circle with an outline."""

    at: Point
    radius: float
    fill: str


@dataclass(frozen=True)
class Text:
    """One line, centred on the height of `at`. `align` is the share of its width that lies to the left of that."""

    at: Point
    text: str
    size: float = SIZE
    colour: str = INK
    align: float = 0.5

    @property
    def baseline(self) -> float:
        """The height on which the letters stand."""
        return self.at[1] + 0.35 * self.size


Mark = Path | Circle | Text


@dataclass
class Drawing:
    """Later marks cover earlier ones."""

    width: float
    height: float
    marks: list[Mark] = field(default_factory=list)

    def place(self, marks: list[Mark], at: Point) -> None:
        """Add marks with their origin moved to `at`."""

        def moved(point: Point) -> Point:
            return point[0] + at[0], point[1] + at[1]

        for mark in marks:
            if isinstance(mark, Path):
                steps = tuple(tuple(map(moved, step)) for step in mark.steps)
                self.marks.append(replace(mark, start=moved(mark.start), steps=steps))
            else:
                self.marks.append(replace(mark, at=moved(mark.at)))


def line(*points: Point, fill: str | None = None, stroke: str = INK, width: float = 1.0) -> Path:
    """Straight lines through the points; with a fill, a polygon."""
    return Path(points[0], tuple((point,) for point in points[1:]), fill, stroke, width)


def box(left: float, top: float, width: float, height: float, fill: str) -> Path:
    """A rectangle."""
    return line(
        (left, top),
        (left + width, top),
        (left + width, top + height),
        (left, top + height),
        fill=fill,
    )


def arrowhead(origin: Point, tip: Point, colour: str) -> Path:
    """The head of an arrow that comes from `origin`."""
    angle = math.atan2(origin[1] - tip[1], origin[0] - tip[0])
    barbs = [
        (tip[0] + 7 * math.cos(angle + turn), tip[1] + 7 * math.sin(angle + turn))
        for turn in (-0.38, 0.38)
    ]
    return line(tip, *barbs, fill=colour, stroke=colour)
