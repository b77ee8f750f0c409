"""A node of a fault tree as it is drawn.

From top to bottom a symbol has the node's name in a box, a short stem, the sign of the gate or
event, and then either notes (an event's numbers) or slots (a gate's inputs, if their order counts).
"""

from dataclasses import dataclass
from functools import cached_property

from faultbridge.report.canvas.layout import SLOT_WIDTH
from faultbridge.report.canvas.lettering import Escape, shortened, width_of, wrapped
from faultbridge.report.canvas.marks import (
    FAINT,
    FONT_SIZE,
    INK,
    PAPER,
    Mark,
    Point,
    TextLine,
    polyline,
    rectangle,
)
from faultbridge.report.diagrams import signs
from faultbridge.report.diagrams.captions import event_captions
from faultbridge.report.diagrams.signs import GATE_HEIGHT, LEAF_HEIGHT, SMALL_FONT_SIZE
from faultbridge.runtime.text import printable
from faultbridge.tree.model import DEPENDENCY, PRIORITY, Event, Kind, Node

# The captions of the slots that are not numbered.
PRIMARY = "P"
TRIGGER = "T"
DEPENDENTS = "D"

_COLUMNS = 24
_NAME_LINE_HEIGHT = FONT_SIZE + 3
_NOTE_LINE_HEIGHT = SMALL_FONT_SIZE + 2
_NAME_PADDING_X = 5
_NAME_PADDING_Y = 2
_NOTE_PADDING = 2.5
_NARROWEST_NAME_BOX = 36
_STEM_HEIGHT = 6
_SLOT_HEIGHT = 13
_ONE_DIGIT_FONT_SIZE = 22  # at which a single digit would fill the width of a slot
_REPEATED_FILL = "#d9dde2"


@dataclass(frozen=True)
class NodeSymbol:
    """A node, and how it appears on one sheet.

    With `transfer` it is a triangle with that note, which says where the tree goes on.
    `inputs` are the positions of the children that are drawn, if not all are.
    A node that `is_repeated` is on another sheet too.
    """

    node: Node
    escape: Escape = printable
    time_unit: str | None = None
    transfer: str | None = None
    inputs: range | None = None
    is_repeated: bool = False

    @property
    def positions(self) -> range:
        """The positions of the children that are drawn."""
        if self.transfer:
            return range(0)
        return self.inputs or range(len(self.node.children))

    @property
    def children(self) -> list[str]:
        """The names of the children that are drawn."""
        return [self.node.children[position] for position in self.positions]

    @cached_property
    def slots(self) -> list[str]:
        """The captions of the inputs; none where their order means nothing."""
        kind = self.node.kind
        if kind in DEPENDENCY and self.positions:
            return [TRIGGER, DEPENDENTS]
        if kind is Kind.SPARE:
            return [PRIMARY if position == 0 else str(position) for position in self.positions]
        if kind in PRIORITY or kind is Kind.SEQ:
            return [str(position + 1) for position in self.positions]
        return []

    def slot_of(self, position: int) -> int:
        """The index of the slot from which the child at a position hangs."""
        if self.node.kind in DEPENDENCY:
            return min(position, 1)  # all dependents hang from the second slot
        if self.slots:
            return position - self.positions.start
        return 0

    @property
    def width(self) -> float:
        """The width within which all of the symbol lies."""
        sign_width = self._sign_width + 2 * signs.DEPENDENCY_TIP
        note_widths = [width_of(note, SMALL_FONT_SIZE) for note in self._notes]
        return max(self._name_width, sign_width, *note_widths)

    @property
    def height(self) -> float:
        """The least height at which the symbol can be drawn."""
        above_sign = self._name_height + _STEM_HEIGHT
        if self._notes:
            notes_height = _NOTE_PADDING + len(self._notes) * _NOTE_LINE_HEIGHT
            return above_sign + LEAF_HEIGHT + notes_height
        return above_sign + GATE_HEIGHT + _SLOT_HEIGHT

    def marks(self, height: float) -> list[Mark]:
        """The symbol, drawn downwards from the origin, which is the middle of its upper side.

        A gate is stretched so that its inputs are at `height`, in line with its neighbours'.
        """
        if self.positions:
            sign_top = height - _SLOT_HEIGHT - GATE_HEIGHT
            stem_end = height
        else:
            sign_top = self._name_height + _STEM_HEIGHT
            stem_end = sign_top
        stem = polyline(Point(0, self._name_height), Point(0, stem_end))
        sign = [mark.moved(0, sign_top) for mark in self._sign_marks()]
        notes = self._note_marks(sign_top + LEAF_HEIGHT + _NOTE_PADDING)
        slots = self._slot_marks(height - _SLOT_HEIGHT)
        return [*self._name_marks(), stem, *sign, *notes, *slots]

    def _name_marks(self) -> list[Mark]:
        fill = _REPEATED_FILL if self.is_repeated else PAPER
        corner = Point(-self._name_width / 2, 0)
        marks: list[Mark] = [rectangle(corner, self._name_width, self._name_height, fill)]
        for i, line in enumerate(self._name_lines):
            middle = _NAME_PADDING_Y + (i + 0.5) * _NAME_LINE_HEIGHT
            marks.append(TextLine(Point(0, middle), line))
        return marks

    def _sign_marks(self) -> list[Mark]:
        if self.transfer:
            return [signs.transfer_sign()]
        if isinstance(self.node, Event):
            return [signs.event_sign()]
        return signs.gate_sign(self.node, self._sign_width)

    def _note_marks(self, top: float) -> list[Mark]:
        marks: list[Mark] = []
        for i, note in enumerate(self._notes):
            middle = top + (i + 0.5) * _NOTE_LINE_HEIGHT
            marks.append(TextLine(Point(0, middle), note, SMALL_FONT_SIZE, FAINT))
        return marks

    def _slot_marks(self, top: float) -> list[Mark]:
        marks: list[Mark] = []
        for i, caption in enumerate(self.slots):
            corner = Point((i - len(self.slots) / 2) * SLOT_WIDTH, top)
            centre = corner.moved(SLOT_WIDTH / 2, _SLOT_HEIGHT / 2)
            stands_out = caption in (PRIMARY, TRIGGER)
            font_size = min(SMALL_FONT_SIZE, _ONE_DIGIT_FONT_SIZE / len(caption))
            marks.append(rectangle(corner, SLOT_WIDTH, _SLOT_HEIGHT, INK if stands_out else PAPER))
            marks.append(TextLine(centre, caption, font_size, PAPER if stands_out else INK))
        return marks

    @cached_property
    def _name_lines(self) -> list[str]:
        return self._lines_of(self.node.name)

    @cached_property
    def _name_width(self) -> float:
        widest_line = max(map(width_of, self._name_lines))
        return max(_NARROWEST_NAME_BOX, widest_line + 2 * _NAME_PADDING_X)

    @property
    def _name_height(self) -> float:
        return len(self._name_lines) * _NAME_LINE_HEIGHT + 2 * _NAME_PADDING_Y

    @cached_property
    def _notes(self) -> list[str]:
        if self.transfer:
            return [self.transfer]
        notes = []
        if isinstance(self.node, Event):
            for caption in event_captions(self.node, self.time_unit):
                notes.extend(self._lines_of(caption))
        return notes

    @property
    def _sign_width(self) -> float:
        if isinstance(self.node, Event) or self.transfer:
            return signs.LEAF_WIDTH
        return max(signs.least_gate_width(self.node), SLOT_WIDTH * len(self.slots))

    def _lines_of(self, text: str) -> list[str]:
        return wrapped(self.escape(shortened(text)), _COLUMNS)
