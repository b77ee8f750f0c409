"""Where the boxes of a diagram and the edges between them go, as Graphviz's `dot` decides.

Graphviz is told only sizes, so neither users' names nor the machine's fonts can affect it.
"""

import json
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from faultbridge.report.canvas.marks import Bezier, Outline, Point, arrowhead
from faultbridge.runtime.errors import LimitError

SLOT_WIDTH = 16

_MARGIN = 8
_PIXELS_PER_INCH = 72  # Graphviz takes sizes in inches and gives positions in points
_INCHES_BETWEEN_BOXES = 0.12
_MAX_EDGES_FOR_ALL_PASSES = 80
_FEWER_PASSES = "nslimit=4 mclimit=0.3"
_SHORTEST_ARROW_SHAFT = 3  # nearer points do not tell in which direction a curve ends


class BoxSize(NamedTuple):
    """A width and a height."""

    width: float
    height: float


@dataclass(frozen=True)
class LayoutBox:
    """The room that a node takes. Edges can start at `slots` in the middle of its lower side.

    With `keeps_order`, the boxes that its edges lead to stand left to right in the edges' order.
    """

    size: BoxSize
    slots: int = 1
    keeps_order: bool = False
    is_circle: bool = False


@dataclass(frozen=True)
class LayoutEdge:
    """An edge between the boxes with the indices `tail` and `head`, with room for a `label`.

    It runs from a `slot` to the top of the head, or without one from rim to rim.
    The greater its `weight`, the shorter and straighter it is kept.
    """

    tail: int
    head: int
    slot: int | None = None
    label: BoxSize | None = None
    weight: int = 1


@dataclass(frozen=True)
class EdgeRoute:
    """The way of an edge: its start, then the three points of each Bézier curve in it."""

    points: tuple[Point, ...]
    label_centre: Point | None = None

    def outline(self, colour: str, dashes: tuple[float, ...] = ()) -> Outline:
        """The line along the route."""
        start, *rest = self.points
        curves = tuple(Bezier(*rest[i : i + 3]) for i in range(0, len(rest), 3))
        return Outline(start, curves, colour=colour, dashes=dashes)

    def arrow_at_start(self, colour: str) -> Outline:
        """An arrowhead that points at the tail."""
        return _arrow_at_first(self.points, colour)

    def arrow_at_end(self, colour: str) -> Outline:
        """An arrowhead that points at the head."""
        return _arrow_at_first(self.points[::-1], colour)


@dataclass(frozen=True)
class GraphLayout:
    """The size of a whole diagram, the centre of each box and the route of each edge."""

    size: BoxSize
    centres: list[Point]
    routes: list[EdgeRoute]


def lay_out(
    boxes: Sequence[LayoutBox], edges: Sequence[LayoutEdge], level_gap: float
) -> GraphLayout:
    """Arrange the boxes in levels, so that the edges run downwards.

    Sideways is not offered: Graphviz then keeps no room for the label of a loop.
    """
    import pygraphviz

    try:
        graph = pygraphviz.AGraph(string=_graph_text(boxes, edges, level_gap))
        answer = json.loads(graph.draw(format="json0", prog="dot"))
        return _read_layout(answer, len(boxes))
    except (ValueError, KeyError):
        raise LimitError("Graphviz could not lay the graph out; write DOT instead") from None


def _arrow_at_first(points: Sequence[Point], colour: str) -> Outline:
    tip = points[0]
    far_enough = (point for point in points if math.dist(point, tip) > _SHORTEST_ARROW_SHAFT)
    return arrowhead(next(far_enough, points[-1]), tip, colour)


def _graph_text(boxes: Sequence[LayoutBox], edges: Sequence[LayoutEdge], level_gap: float) -> str:
    """The question to Graphviz, in the DOT language."""
    lines = [
        "digraph {",
        f"nodesep={_INCHES_BETWEEN_BOXES} ranksep={level_gap / _PIXELS_PER_INCH:.2f}",
        "edge [dir=none]",
    ]
    if len(edges) > _MAX_EDGES_FOR_ALL_PASSES:
        lines.append(_FEWER_PASSES)
    for i, box in enumerate(boxes):
        lines.append(f"n{i} [{_box_attributes(box)}]")
    boxes_with_loop = {edge.tail for edge in edges if edge.tail == edge.head}
    for i, edge in enumerate(edges):
        attributes = _edge_attributes(edge, boxes_with_loop)
        lines.append(f"n{edge.tail} -> n{edge.head} [id={i} {attributes}]")
    lines.append("}")
    return "\n".join(lines)


def _box_attributes(box: LayoutBox) -> str:
    width, height = box.size
    if box.is_circle:
        return f'shape=circle fixedsize=true label="" width={width / _PIXELS_PER_INCH:.4f}'
    # An edge can start only at a table's cell, so the box is a row of empty cells.
    width_beside_slots = max((width - SLOT_WIDTH * box.slots) / 2, 1)
    side = _cell(BoxSize(width_beside_slots, height))
    slots = [_cell(BoxSize(SLOT_WIDTH, height), port=f"p{i}") for i in range(box.slots)]
    ordering = " ordering=out" if box.keeps_order else ""
    return f"shape=plain label={_table(side, *slots, side)}{ordering}"


def _edge_attributes(edge: LayoutEdge, boxes_with_loop: Collection[int]) -> str:
    attributes = [f"weight={edge.weight}"]
    if edge.slot is not None:
        attributes.append(f'tailport="p{edge.slot}:s" headport=n')
    # A loop and its label are to the right of their box, so other edges keep away from that side.
    is_loop = edge.tail == edge.head
    if not is_loop and edge.tail in boxes_with_loop:
        attributes.append("tailport=s")
    if not is_loop and edge.head in boxes_with_loop:
        attributes.append("headport=n")
    if edge.label is not None:
        attributes.append(f"label={_table(_cell(edge.label))}")
    return " ".join(attributes)


def _cell(size: BoxSize, port: str | None = None) -> str:
    named = "" if port is None else f' port="{port}"'
    return f'<td width="{math.ceil(size.width)}" height="{math.ceil(size.height)}"{named}></td>'


def _table(*cells: str) -> str:
    row = "".join(cells)
    return f'<<table border="0" cellspacing="0" cellpadding="0"><tr>{row}</tr></table>>'


def _read_layout(answer: dict[str, Any], box_count: int) -> GraphLayout:
    """Graphviz's JSON in the coordinates of a drawing. In Graphviz's own, y runs upwards."""
    left, bottom, right, top = map(float, answer["bb"].split(","))

    def point(text: str) -> Point:
        x, y = map(float, text.split(","))
        return Point(x - left + _MARGIN, top - y + _MARGIN)

    centre_by_name = {node["name"]: point(node["pos"]) for node in answer["objects"]}
    centres = [centre_by_name[f"n{i}"] for i in range(box_count)]
    routes = []
    for edge in sorted(answer.get("edges", ()), key=lambda edge: int(edge["id"])):
        points = tuple(map(point, edge["pos"].split()))
        label_centre = point(edge["lp"]) if "lp" in edge else None
        routes.append(EdgeRoute(points, label_centre))
    size = BoxSize(right - left + 2 * _MARGIN, top - bottom + 2 * _MARGIN)
    return GraphLayout(size, centres, routes)
