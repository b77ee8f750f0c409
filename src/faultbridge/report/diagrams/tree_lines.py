"""The lines from the gates of a fault tree to their children, once the symbols have their places.

A gate's children hang from the customary horizontal bar where that cannot be mistaken, and from
curves otherwise. The lines of dependencies and restrictions are dashed.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from faultbridge.report.canvas.layout import (
    SLOT_WIDTH,
    EdgeRoute,
    GraphLayout,
    LayoutBox,
    LayoutEdge,
)
from faultbridge.report.canvas.marks import INK, PURPLE, Mark, Point, polyline
from faultbridge.report.diagrams.symbols import TRIGGER, NodeSymbol
from faultbridge.tree.model import DEPENDENCY, NO_OUTPUT

_DASHES = (4, 3)
_CURVE_STIFFNESS = 0.7  # how far a curve's control points reach across the gap between two levels
_BAR_DROP = 11  # below the gate. Long curves run flat halfway down, and must not merge with a bar.
_BAR_CLEARANCE = 6
_DASHED_END_SHIFT = 9  # a dashed line meets a node beside the solid one, which would hide it


@dataclass(frozen=True)
class _InputLine:
    """The way from one of a gate's slots to a child. It `is_short` if it spans only one level."""

    slot: int
    route: EdgeRoute
    is_short: bool

    @property
    def start(self) -> Point:
        return self.route.points[0]

    @property
    def end(self) -> Point:
        return self.route.points[-1]


class _Bar(NamedTuple):
    """The horizontal line from which a gate's children hang."""

    y: float
    left: float
    right: float

    def touches(self, other: "_Bar") -> bool:
        gap = max(self.left - other.right, other.left - self.right)
        return math.isclose(self.y, other.y) and gap <= _BAR_CLEARANCE


def tree_lines(
    symbols: Sequence[NodeSymbol],
    boxes: Sequence[LayoutBox],
    edges: Sequence[LayoutEdge],
    layout: GraphLayout,
) -> list[Mark]:
    """The lines and arrowheads for all `edges`. Each symbol has the box with the same index."""
    lines_by_gate: dict[int, list[_InputLine]] = defaultdict(list)
    for edge, route in zip(edges, layout.routes):
        lines_by_gate[edge.tail].append(_input_line(edge, route, boxes[edge.tail], layout))

    marks: list[Mark] = []
    bars: list[_Bar] = []
    for gate, lines in lines_by_gate.items():
        bar = _bar_above(lines)
        if symbols[gate].node.kind in NO_OUTPUT:
            marks.extend(_dashed_lines(symbols[gate], lines))
        elif _suits_a_bar(boxes[gate], lines) and not any(map(bar.touches, bars)):
            bars.append(bar)
            marks.extend(_lines_over_bar(bar, lines))
        else:
            marks.extend(line.route.outline(INK) for line in lines)
    return marks


def _input_line(
    edge: LayoutEdge, route: EdgeRoute, gate_box: LayoutBox, layout: GraphLayout
) -> _InputLine:
    """Graphviz's route around what is in the way, or a plain S if the child is on the next level.

    Nothing is in the way there, and Graphviz's curve would wander.
    """
    slot = edge.slot or 0
    height = gate_box.size.height  # all boxes have this height
    slot_offset = SLOT_WIDTH * (slot - (gate_box.slots - 1) / 2)
    start = layout.centres[edge.tail].moved(slot_offset, height / 2)
    end = layout.centres[edge.head].moved(0, -height / 2)
    gap = end.y - start.y
    if gap > height:
        return _InputLine(slot, route, is_short=False)
    reach = _CURVE_STIFFNESS * gap
    s_curve = EdgeRoute((start, start.moved(0, reach), end.moved(0, -reach), end))
    return _InputLine(slot, s_curve, is_short=True)


def _suits_a_bar(gate_box: LayoutBox, lines: Sequence[_InputLine]) -> bool:
    """Whether a gate has several unnumbered inputs, all its own and all on the next level."""
    has_plain_inputs = gate_box.keeps_order and gate_box.slots == 1
    return has_plain_inputs and len(lines) > 1 and all(line.is_short for line in lines)


def _bar_above(lines: Sequence[_InputLine]) -> _Bar:
    start = lines[0].start
    xs = [start.x, *(line.end.x for line in lines)]
    return _Bar(start.y + _BAR_DROP, min(xs), max(xs))


def _lines_over_bar(bar: _Bar, lines: Sequence[_InputLine]) -> list[Mark]:
    marks: list[Mark] = [polyline(Point(bar.left, bar.y), Point(bar.right, bar.y))]
    ends = [lines[0].start, *(line.end for line in lines)]
    marks.extend(polyline(Point(end.x, bar.y), end) for end in ends)
    return marks


def _dashed_lines(symbol: NodeSymbol, lines: Sequence[_InputLine]) -> list[Mark]:
    """The lines of a restriction, or the arrows from a trigger and to the dependents."""
    marks: list[Mark] = []
    for line in lines:
        route = _with_end_shifted(line)
        marks.append(route.outline(PURPLE, _DASHES))
        if symbol.node.kind not in DEPENDENCY:
            continue
        if symbol.slots[line.slot] == TRIGGER:
            marks.append(route.arrow_at_start(PURPLE))
        else:
            marks.append(route.arrow_at_end(PURPLE))
    return marks


def _with_end_shifted(line: _InputLine) -> EdgeRoute:
    """The route with its end moved a little to the side that it comes from."""
    shift = math.copysign(_DASHED_END_SHIFT, line.start.x - line.end.x)
    *unchanged, last_control, end = line.route.points
    return EdgeRoute((*unchanged, last_control.moved(shift, 0), end.moved(shift, 0)))
