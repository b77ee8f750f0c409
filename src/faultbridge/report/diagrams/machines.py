"""Diagrams of recovery automata: circles for the states, and labelled arrows between them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

from faultbridge.recovery.automaton import Automaton, Transition
from faultbridge.report.canvas.layout import BoxSize, LayoutBox, LayoutEdge, lay_out
from faultbridge.report.canvas.lettering import Escape, shortened, width_of, wrapped
from faultbridge.report.canvas.marks import (
    BLUE,
    FAINT,
    LIGHT_BLUE,
    PAPER,
    Circle,
    Drawing,
    Mark,
    Point,
    TextLine,
    rectangle,
)
from faultbridge.runtime.errors import LimitError
from faultbridge.runtime.text import printable

# Beyond these, Graphviz takes too long. The first three are for one machine.
_MAX_STATES = 80
_MAX_ARROWS = 200
_MAX_LABEL_LINES = 1000
_MAX_STATES_AND_TRANSITIONS = 20_000

_STATE_RADIUS = 15
_LEVEL_GAP = 24
_START_BOX = LayoutBox(BoxSize(2, 2), is_circle=True)  # unseen; the initial arrow comes from it
_START_ARROW_WEIGHT = 4

_LABEL_COLUMNS = 44
_LABEL_FONT_SIZE = 10.0
_LABEL_LINE_HEIGHT = 13
_LABEL_PADDING_X = 8
_LABEL_PADDING_Y = 3
_CONTINUATION_INDENT = "    "

_TITLE_FONT_SIZE = 12
_TITLE_HEIGHT = 20
_TITLE_START = Point(8, 11)
_ROW_WIDTH = 1000  # small machines stand side by side up to this width
_GAP_BETWEEN_MACHINES = 16


@dataclass(frozen=True)
class MachineArrow:
    """All transitions from one state to another, each as a text `{guard} : claims`."""

    source: int
    target: int
    texts: tuple[str, ...]


def arrows(automaton: Automaton) -> list[MachineArrow]:
    """The arrows of a machine, ordered by their states."""
    transitions = sorted(automaton.transitions, key=lambda one: (_ends(one), _guard_order(one)))
    found = []
    for (source, target), between in groupby(transitions, key=_ends):
        found.append(MachineArrow(source, target, tuple(map(_transition_text, between))))
    return found


def draw_machine(automaton: Automaton, escape: Escape = printable) -> Drawing:
    """One machine. An arrow from nowhere marks its initial state.

    A `LimitError` says that Graphviz would take too long to lay it out.
    """
    own_arrows = arrows(automaton)
    labels = [_label_lines(arrow.texts, escape) for arrow in own_arrows]
    _check_machine_size(automaton, labels)

    state_box = LayoutBox(BoxSize(2 * _STATE_RADIUS, 2 * _STATE_RADIUS), is_circle=True)
    boxes = [state_box] * automaton.states + [_START_BOX]
    edges = [
        LayoutEdge(arrow.source, arrow.target, label=_label_size(lines))
        for arrow, lines in zip(own_arrows, labels)
    ]
    edges.append(LayoutEdge(len(boxes) - 1, automaton.initial, weight=_START_ARROW_WEIGHT))
    layout = lay_out(boxes, edges, _LEVEL_GAP)

    marks: list[Mark] = []
    for route in layout.routes:
        marks += [route.outline(FAINT), route.arrow_at_end(FAINT)]
    for lines, route in zip(labels, layout.routes):
        assert route.label_centre is not None
        marks += _label_marks(lines, route.label_centre)
    for state, centre in enumerate(layout.centres[: automaton.states]):
        marks += [Circle(centre, _STATE_RADIUS, LIGHT_BLUE), TextLine(centre, str(state))]
    return Drawing(layout.size.width, layout.size.height, marks)


def draw_machines(automata: Sequence[Automaton], escape: Escape = printable) -> Drawing:
    """All machines of a strategy in rows, each under its number."""
    if not automata:
        return _under_title(Drawing(0, 0), "No machine: this strategy never claims a spare.")
    _check_strategy_size(automata)
    drawings = []
    for number, automaton in enumerate(automata, start=1):
        drawings.append(_under_title(draw_machine(automaton, escape), f"Machine {number}"))
    return _in_rows(drawings)


def _ends(transition: Transition) -> tuple[int, int]:
    return transition.source, transition.target


def _guard_order(transition: Transition) -> tuple[int, list[str]]:
    return len(transition.guard), sorted(transition.guard)


def _transition_text(transition: Transition) -> str:
    events = ", ".join(map(shortened, sorted(transition.guard)))
    guard = "{" + events + "}"
    claims = [
        f"{shortened(claim.gate)} claims {shortened(claim.spare)}" for claim in transition.actions
    ]
    return f"{guard} : {', '.join(claims)}" if claims else guard


def _label_lines(texts: Iterable[str], escape: Escape) -> list[str]:
    lines = []
    for text in texts:
        first, *continuations = wrapped(escape(text), _LABEL_COLUMNS)
        lines.append(first)
        lines.extend(_CONTINUATION_INDENT + line for line in continuations)
    return lines


def _label_size(lines: Sequence[str]) -> BoxSize:
    width = max(width_of(line, _LABEL_FONT_SIZE) for line in lines)
    height = len(lines) * _LABEL_LINE_HEIGHT
    return BoxSize(width + 2 * _LABEL_PADDING_X, height + 2 * _LABEL_PADDING_Y)


def _label_marks(lines: Sequence[str], centre: Point) -> list[Mark]:
    size = _label_size(lines)
    top_left = centre.moved(_LABEL_PADDING_X - size.width / 2, _LABEL_PADDING_Y - size.height / 2)
    marks: list[Mark] = []
    for i, line in enumerate(lines):
        corner = top_left.moved(0, i * _LABEL_LINE_HEIGHT)
        start = corner.moved(0, _LABEL_LINE_HEIGHT / 2)
        width = width_of(line, _LABEL_FONT_SIZE)
        # Graphviz lets other arrows cross a label. They pass behind it, and do not strike it out.
        marks.append(rectangle(corner, width, _LABEL_LINE_HEIGHT, PAPER, rim=PAPER))
        marks.append(TextLine(start, line, _LABEL_FONT_SIZE, anchor="start"))
    return marks


def _under_title(drawing: Drawing, title: str) -> Drawing:
    title_width = width_of(title, _TITLE_FONT_SIZE) + 2 * _TITLE_START.x
    titled = Drawing(max(drawing.width, title_width), drawing.height + _TITLE_HEIGHT)
    titled.marks.append(TextLine(_TITLE_START, title, _TITLE_FONT_SIZE, BLUE, anchor="start"))
    titled.place(drawing.marks, Point(0, _TITLE_HEIGHT))
    return titled


def _in_rows(drawings: Iterable[Drawing]) -> Drawing:
    whole = Drawing(0, 0)
    corner = Point(0, 0)
    for drawing in drawings:
        if corner.x > 0 and corner.x + drawing.width > _ROW_WIDTH:
            corner = Point(0, whole.height + _GAP_BETWEEN_MACHINES)
        whole.place(drawing.marks, corner)
        whole.width = max(whole.width, corner.x + drawing.width)
        whole.height = max(whole.height, corner.y + drawing.height)
        corner = corner.moved(drawing.width + _GAP_BETWEEN_MACHINES, 0)
    return whole


def _check_machine_size(automaton: Automaton, labels: Sequence[Sequence[str]]) -> None:
    label_lines = sum(map(len, labels))
    if (
        automaton.states > _MAX_STATES
        or len(labels) > _MAX_ARROWS
        or label_lines > _MAX_LABEL_LINES
    ):
        size = f"{automaton.states:,} states and {len(automaton.transitions):,} transitions"
        raise LimitError(f"a machine of {size} is too large to lay out; write DOT instead")


def _check_strategy_size(automata: Sequence[Automaton]) -> None:
    total = sum(automaton.states + len(automaton.transitions) for automaton in automata)
    if total > _MAX_STATES_AND_TRANSITIONS:
        size = f"{total:,} states and transitions"
        raise LimitError(f"a strategy of {size} is too large to lay out; write DOT instead")
