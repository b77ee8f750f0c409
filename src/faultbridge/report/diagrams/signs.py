"""The signs of fault-tree nodes: circle, triangle, dome, shield and boxes.

Each sign is drawn downwards from the origin, which is the middle of its upper side.
"""

from faultbridge.report.canvas.lettering import width_of
from faultbridge.report.canvas.marks import (
    LIGHT_BLUE,
    PAPER,
    Bezier,
    Circle,
    Mark,
    Outline,
    Point,
    TextLine,
    polyline,
    rectangle,
)
from faultbridge.report.diagrams.captions import gate_caption
from faultbridge.tree.model import DEPENDENCY, NO_OUTPUT, STATIC, Gate, Kind

SMALL_FONT_SIZE = 9.0
GATE_HEIGHT = 30
LEAF_WIDTH = 26  # of the sign of a basic event or a transfer
LEAF_HEIGHT = 20
DEPENDENCY_TIP = 6  # how far the arrow of a dependency reaches beyond its box

_EVENT_FILL = "#fdf3d0"
_STATIC_FILL = "#e8edf2"
_NO_OUTPUT_FILL = "#eee3f6"

_NARROWEST_GATE = 36
_CAPTION_PADDING = 14
_SHOULDER = 15  # the y at which the sides of a dome or a shield start to curve inwards
_CROWN = 6  # the y of the control points that round them off
_SHIELD_NOTCH = 7
_STRIPE = 5  # the height of the stripe that marks a PAND or a spare gate


def event_sign() -> Mark:
    """The circle of a basic event."""
    radius = LEAF_HEIGHT / 2
    return Circle(Point(0, radius), radius, _EVENT_FILL)


def transfer_sign() -> Mark:
    """The triangle that stands for a gate which is drawn on another sheet."""
    half = LEAF_WIDTH / 2
    return polyline(Point(0, 0), Point(half, LEAF_HEIGHT), Point(-half, LEAF_HEIGHT), fill=PAPER)


def least_gate_width(gate: Gate) -> float:
    """The width of a sign that has room for the gate's caption."""
    return max(_NARROWEST_GATE, width_of(gate_caption(gate), SMALL_FONT_SIZE) + _CAPTION_PADDING)


def gate_sign(gate: Gate, width: float) -> list[Mark]:
    """The shape of a gate, dependency or restriction, with its caption in it."""
    half = width / 2
    marks: list[Mark] = [_shape(gate.kind, half)]
    if gate.kind is Kind.PAND:
        marks.append(_line_across(half, GATE_HEIGHT - _STRIPE))
    if gate.kind is Kind.SPARE:
        marks.append(_line_across(half, _STRIPE))

    caption = gate_caption(gate)
    if gate.kind is Kind.SEQ:
        caption += " →"
    caption_y = GATE_HEIGHT / 2
    if gate.kind not in NO_OUTPUT:
        caption_y += 2  # these signs are narrow or striped at the top
    marks.append(TextLine(Point(0, caption_y), caption, SMALL_FONT_SIZE))
    return marks


def _shape(kind: Kind, half: float) -> Outline:
    fill = _fill(kind)
    if kind in (Kind.AND, Kind.VOT, Kind.PAND):
        return _dome(half, fill)
    if kind in (Kind.OR, Kind.POR):
        return _shield(half, fill)
    if kind in DEPENDENCY:
        return _arrow_box(half, fill)
    return rectangle(Point(-half, 0), 2 * half, GATE_HEIGHT, fill)


def _fill(kind: Kind) -> str:
    if kind in STATIC:
        return _STATIC_FILL
    if kind in NO_OUTPUT:
        return _NO_OUTPUT_FILL
    return LIGHT_BLUE


def _dome(half: float, fill: str) -> Outline:
    bottom_left = Point(-half, GATE_HEIGHT)
    left_shoulder = Point(-half, _SHOULDER)
    up_to_top = Bezier(Point(-half, _CROWN), Point(-half / 2, 0), Point(0, 0))
    down_to_shoulder = Bezier(Point(half / 2, 0), Point(half, _CROWN), Point(half, _SHOULDER))
    bottom_right = Point(half, GATE_HEIGHT)
    return Outline(bottom_left, (left_shoulder, up_to_top, down_to_shoulder, bottom_right), fill)


def _shield(half: float, fill: str) -> Outline:
    bottom_left = Point(-half, GATE_HEIGHT)
    bottom_right = Point(half, GATE_HEIGHT)
    crown_x = 0.7 * half
    notch_y = GATE_HEIGHT - _SHIELD_NOTCH
    up_to_tip = Bezier(Point(-half, _SHOULDER), Point(-crown_x, _CROWN), Point(0, 0))
    down_from_tip = Bezier(Point(crown_x, _CROWN), Point(half, _SHOULDER), bottom_right)
    notch = Bezier(Point(half / 2, notch_y), Point(-half / 2, notch_y), bottom_left)
    return Outline(bottom_left, (up_to_tip, down_from_tip, notch), fill)


def _arrow_box(half: float, fill: str) -> Outline:
    return polyline(
        Point(-half, 0),
        Point(half, 0),
        Point(half, GATE_HEIGHT),
        Point(-half, GATE_HEIGHT),
        Point(-half - DEPENDENCY_TIP, GATE_HEIGHT / 2),
        fill=fill,
    )


def _line_across(half: float, y: float) -> Outline:
    return polyline(Point(-half, y), Point(half, y))
