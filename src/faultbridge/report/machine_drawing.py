"""Recovery automata as states and arrows. An arrow's label has a line `guard : claims` for each transition."""

from collections.abc import Sequence

from faultbridge.recovery.automaton import Automaton
from faultbridge.report.drawing import BLUE, FAINT, INK, Circle, Drawing, Text
from faultbridge.report.layout import Box, Link, lay_out
from faultbridge.report.lettering import Spelling, shortened, visible, width_of, wrapped
from faultbridge.runtime.errors import LimitError

MOST_STATES, MOST_ARROWS, MOST_TRANSITIONS = 80, 200, 1000  # of one machine
_MOST_IN_ALL = 20_000

_COLUMNS = 44
_SIZE, _LINE, _RADIUS = 10.0, 13, 15
_ROW = 1000  # small machines stand side by side up to this width


def arrows(automaton: Automaton) -> dict[tuple[int, int], list[str]]:
    """The transitions from one state to another, in words."""
    found: dict[tuple[int, int], list[str]] = {}
    for t in sorted(
        automaton.transitions, key=lambda t: (t.source, t.target, len(t.guard), sorted(t.guard))
    ):
        guard = ", ".join(map(shortened, sorted(t.guard)))
        claims = ", ".join(
            f"{shortened(claim.gate)} claims {shortened(claim.spare)}" for claim in t.actions
        )
        found.setdefault((t.source, t.target), []).append(
            f"{{{guard}}}" + (f" : {claims}" if claims else "")
        )
    return found


def draw_machine(automaton: Automaton, spelling: Spelling = visible) -> Drawing:
    """One machine; an arrow from nowhere marks its initial state."""
    labels = {
        ends: [
            "    " * bool(n) + part
            for text in texts
            for n, part in enumerate(wrapped(spelling(text), _COLUMNS))
        ]
        for ends, texts in arrows(automaton).items()
    }
    if (
        automaton.states > MOST_STATES
        or len(labels) > MOST_ARROWS
        or sum(map(len, labels.values())) > MOST_TRANSITIONS
    ):
        size = f"{automaton.states:,} states and {len(automaton.transitions):,} transitions"
        raise LimitError(f"a machine of {size} is too large to lay out; write DOT instead")
    boxes = [Box(2 * _RADIUS, 2 * _RADIUS, round=True)] * automaton.states + [Box(2, 2, round=True)]
    links = [
        Link(
            *ends, label=(max(width_of(text, _SIZE) for text in texts) + 10, len(texts) * _LINE + 6)
        )
        for ends, texts in labels.items()
    ]
    layout = lay_out(boxes, [*links, Link(automaton.states, automaton.initial, weight=4)], gap=24)

    drawing = Drawing(layout.width, layout.height)
    for route in layout.routes:
        drawing.marks += [route.path(FAINT), route.arrow(FAINT)]
    for texts, link, route in zip(labels.values(), links, layout.routes):
        assert link.label and route.label
        left, top = (
            route.label[0] - link.label[0] / 2 + 5,
            route.label[1] - (len(texts) - 1) * _LINE / 2,
        )
        drawing.marks += [
            Text((left, top + n * _LINE), text, _SIZE, INK, 0) for n, text in enumerate(texts)
        ]
    for state, centre in enumerate(layout.centres[:-1]):
        drawing.marks += [Circle(centre, _RADIUS, "#d6e8f8"), Text(centre, str(state))]
    return drawing


def draw_machines(automata: Sequence[Automaton], spelling: Spelling = visible) -> Drawing:
    """All machines in rows, each under its number."""
    if not automata:
        text = "No machine: this strategy never claims a spare."
        return Drawing(width_of(text) + 20, 30, [Text((10, 15), text, align=0)])
    if (size := sum(a.states + len(a.transitions) for a in automata)) > _MOST_IN_ALL:
        raise LimitError(
            f"a strategy of {size:,} states and transitions is too large to lay out; write DOT instead"
        )
    whole, left, top = Drawing(0, 0), 0.0, 0.0
    for number, automaton in enumerate(automata, 1):
        drawing, title = draw_machine(automaton, spelling), f"Machine {number}"
        if left and left + drawing.width > _ROW:
            left, top = 0, whole.height + 12
        whole.marks.append(Text((left + 8, top + 14), title, 12, BLUE, 0))
        whole.place(drawing.marks, (left, top + 20))
        left += max(drawing.width, width_of(title, 12) + 8) + 16
        whole.width, whole.height = (
            max(whole.width, left),
            max(whole.height, top + 20 + drawing.height),
        )
    return whole
