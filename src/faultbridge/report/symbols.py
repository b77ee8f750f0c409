"""The symbols of a fault tree's nodes: the name in a box, and below it the sign of the gate or event."""

from dataclasses import dataclass

from faultbridge.report.drawing import FAINT, INK, PAPER, SIZE, Circle, Mark, Path, Text, box, line
from faultbridge.report.layout import SLOT
from faultbridge.report.lettering import Spelling, shortened, visible, width_of, wrapped
from faultbridge.tree.formats.write import event_attributes, gate_keyword
from faultbridge.tree.model import (
    DEPENDENCY,
    PRIORITY,
    RESTRICTION,
    STATIC,
    Event,
    Gate,
    Kind,
    Node,
)

_COLUMNS = 24
_LINE = SIZE + 3
_SMALL = 9.0
_STEM, _SIGN, _STRIP = 6, 30, 13
_EVENT, _STATIC, _DYNAMIC, _NO_OUTPUT, _REPEATED = (
    "#fdf3d0",
    "#e8edf2",
    "#d6e8f8",
    "#eee3f6",
    "#d9dde2",
)


@dataclass(frozen=True)
class Symbol:
    """A node as it is drawn. With `transfer` it is a triangle that says where it goes on.

    `inputs` are the positions of the children that are drawn, if not all are. A `repeated` node is also elsewhere.
    """

    node: Node
    spelling: Spelling = visible
    transfer: str | None = None
    inputs: range | None = None
    repeated: bool = False

    @property
    def positions(self) -> range:
        """Of the children that are drawn."""
        return range(0) if self.transfer else self.inputs or range(len(self.node.children))

    @property
    def slots(self) -> list[str]:
        """The captions of the inputs, or none where their order means nothing."""
        if self.node.kind in DEPENDENCY and self.positions:
            return ["T", "D"]
        if self.node.kind is Kind.SPARE:
            return [str(position or "P") for position in self.positions]
        return [
            str(position + 1)
            for position in self.positions
            if self.node.kind in PRIORITY | {Kind.SEQ}
        ]

    def slot_of(self, position: int) -> int:
        """Where the child at a position is attached."""
        if self.node.kind in DEPENDENCY:
            return min(position, 1)
        return position - self.positions.start if self.slots else 0

    @property
    def width(self) -> float:
        """All that is drawn lies within this."""
        notes = (width_of(note, _SMALL) for note in self._notes)
        return max(self._name_width, self._sign_width + 12, *notes)

    @property
    def height(self) -> float:
        """The least height."""
        below = len(self._notes) * (_SMALL + 2) - 8 if self._notes else _STRIP
        return self._name_height + _STEM + _SIGN + below

    def marks(self, height: float) -> list[Mark]:
        """Around the middle of the upper side. The inputs are at `height`, so that they can line up in a row."""
        marks: list[Mark] = [
            box(
                -self._name_width / 2,
                0,
                self._name_width,
                self._name_height,
                _REPEATED if self.repeated else PAPER,
            )
        ]
        marks += [Text((0, 2 + (n + 0.5) * _LINE), text) for n, text in enumerate(self._name)]
        top = height - _STRIP - _SIGN if self.positions else self._name_height + _STEM
        marks.append(line((0, self._name_height), (0, height if self.positions else top)))
        if self.transfer:
            marks.append(line((0, top), (13, top + 20), (-13, top + 20), fill=PAPER))
        elif isinstance(self.node, Event):
            marks.append(Circle((0, top + 10), 10, _EVENT))
        else:
            marks += _sign(self.node, top, self._sign_width)
        marks += [
            Text((0, top + 28 + n * (_SMALL + 2)), note, _SMALL, FAINT)
            for n, note in enumerate(self._notes)
        ]
        slots = self.slots
        for number, caption in enumerate(slots):
            left, marked = (number - len(slots) / 2) * SLOT, caption in ("P", "T")
            marks.append(box(left, height - _STRIP, SLOT, _STRIP, INK if marked else PAPER))
            size = min(_SMALL, 22 / len(caption))
            marks.append(
                Text(
                    (left + SLOT / 2, height - _STRIP / 2), caption, size, PAPER if marked else INK
                )
            )
        return marks

    @property
    def _name(self) -> list[str]:
        return wrapped(self.spelling(shortened(self.node.name)), _COLUMNS)

    @property
    def _name_width(self) -> float:
        return max(36, *(width_of(text) + 10 for text in self._name))

    @property
    def _name_height(self) -> float:
        return len(self._name) * _LINE + 4

    @property
    def _notes(self) -> list[str]:
        if self.transfer:
            return [self.transfer]
        notes = attributes(self.node) if isinstance(self.node, Event) else []
        return [
            text for note in notes for text in wrapped(self.spelling(shortened(note)), _COLUMNS)
        ]

    @property
    def _sign_width(self) -> float:
        if isinstance(self.node, Event) or self.transfer:
            return 26
        return max(36, SLOT * len(self.slots), width_of(caption(self.node), _SMALL) + 14)


def attributes(event: Event) -> list[str]:
    """An event's numbers; one that is long to write out is rounded to six digits."""
    found = []
    for key, text in event_attributes(event).items():
        if len(text) > 9 and not text.strip("0123456789.e-+"):
            text = f"{float(text):.6g}"
        found.append(f"{'λ' if key == 'lambda' else key}={text}")
    return found


def caption(gate: Gate) -> str:
    """A gate's type in a word."""
    if gate.kind is Kind.VOT:
        return f"{gate.k}/{len(gate.children)}"
    if gate.kind in PRIORITY:
        return gate.kind.upper() + {None: "", True: " ≤", False: " <"}[gate.inclusive]
    word, equals, value = gate_keyword(gate).partition("=")
    return word.upper() + equals + visible(shortened(value))


def _sign(gate: Gate, top: float, width: float) -> list[Mark]:
    half, bottom = width / 2, top + _SIGN
    fill = (
        _STATIC
        if gate.kind in STATIC
        else _NO_OUTPUT
        if gate.kind in DEPENDENCY | RESTRICTION
        else _DYNAMIC
    )
    middle = top + 15
    marks: list[Mark]
    if gate.kind in (Kind.AND, Kind.VOT, Kind.PAND):
        dome = (
            ((-half, top + 16),),
            ((-half, top + 6), (-half / 2, top), (0, top)),
            ((half / 2, top), (half, top + 6), (half, top + 16)),
            ((half, bottom),),
        )
        marks, middle = [Path((-half, bottom), dome, fill)], top + 17
    elif gate.kind in (Kind.OR, Kind.POR):
        shield = (
            ((-half, top + 14), (-half * 0.7, top + 6), (0, top)),
            ((half * 0.7, top + 6), (half, top + 14), (half, bottom)),
            ((half / 2, bottom - 7), (-half / 2, bottom - 7), (-half, bottom)),
        )
        marks, middle = [Path((-half, bottom), shield, fill)], top + 16
    elif gate.kind in DEPENDENCY:
        marks = [
            line(
                (-half, top),
                (half, top),
                (half, bottom),
                (-half, bottom),
                (-half - 6, middle),
                fill=fill,
            )
        ]
    else:
        marks = [box(-half, top, width, _SIGN, fill)]
    if gate.kind is Kind.PAND:
        marks.append(line((-half, bottom - 5), (half, bottom - 5)))
    if gate.kind is Kind.SPARE:
        marks += [line((-half, top + 6), (half, top + 6))]
        middle += 3
    return [*marks, Text((0, middle), caption(gate) + " →" * (gate.kind is Kind.SEQ), _SMALL)]
