"""The symbols of a tree, or of a piece of one, laid out and joined."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from faultbridge.report.drawing import INK, PURPLE, Drawing, line
from faultbridge.report.layout import SLOT, Box, Layout, Link, Route, lay_out
from faultbridge.report.symbols import Symbol
from faultbridge.runtime.errors import LimitError
from faultbridge.runtime.graphs import strongly_connected
from faultbridge.tree.model import DEPENDENCY, NO_OUTPUT

MOST_NODES = 2000
_MOST_SEGMENTS = (
    5000  # a line has one for each level that it passes, and they are what takes Graphviz its time
)
_MOST_INPUTS = 1000


def draw_tree(symbols: Sequence[Symbol]) -> Drawing:
    """Every child that a symbol draws has to be among them."""
    number = {symbol.node.name: n for n, symbol in enumerate(symbols)}
    children = [[number[symbol.node.children[at]] for at in symbol.positions] for symbol in symbols]
    _check_size(children)
    parents = Counter(
        child
        for symbol, own in zip(symbols, children)
        if symbol.node.kind not in NO_OUTPUT
        for child in own
    )
    height = max(symbol.height for symbol in symbols)
    boxes, links = [], []
    for tail, (symbol, own) in enumerate(zip(symbols, children)):
        has_output = symbol.node.kind not in NO_OUTPUT
        # Two gates could want shared children in opposite orders; the slots tell the order in any case.
        ordered = has_output and all(parents[child] == 1 for child in own)
        boxes.append(Box(symbol.width, height, len(symbol.slots) or 1, ordered))
        links += [
            Link(tail, head, symbol.slot_of(at), weight=1 + has_output)
            for at, head in zip(symbol.positions, own)
        ]
    layout = lay_out(boxes, links, gap=40)

    drawing = Drawing(layout.width, layout.height)
    routes = [_direct(link, boxes, layout) or route for link, route in zip(links, layout.routes)]
    bars = _bars(links, boxes, layout)
    for link, route in zip(links, routes):
        kind, start, end = symbols[link.tail].node.kind, route.points[0], route.points[-1]
        if link.tail in bars:
            middle = (start[1] + end[1]) / 2
            drawing.marks.append(line(start, (start[0], middle), (end[0], middle), end))
        else:
            drawing.marks.append(
                route.path(PURPLE, (4, 3)) if kind in NO_OUTPUT else route.path(INK)
            )
        if kind in DEPENDENCY:
            drawing.marks.append(route.arrow(PURPLE, backwards=link.slot == 0))
    for symbol, (x, y) in zip(symbols, layout.centres):
        drawing.place(symbol.marks(height), (x, y - height / 2))
    return drawing


def _direct(link: Link, boxes: Sequence[Box], layout: Layout) -> Route | None:
    """A plain S to the next level: nothing is in the way there, and Graphviz's own curve would wander."""
    box, (x, top), (end, bottom) = (
        boxes[link.tail],
        layout.centres[link.tail],
        layout.centres[link.head],
    )
    if bottom - top > 2 * box.height:
        return None
    start = x + SLOT * ((link.slot or 0) - (box.slots - 1) / 2)
    top, bottom = top + box.height / 2, bottom - box.height / 2
    bend = 0.7 * (bottom - top)
    return Route(((start, top), (start, top + bend), (end, bottom - bend), (end, bottom)), None)


def _bars(links: Sequence[Link], boxes: Sequence[Box], layout: Layout) -> set[int]:
    """The gates whose children hang from the customary horizontal bar: those where it cannot be mistaken."""
    taken: dict[float, list[tuple[float, float]]] = {}
    found = set()
    for tail, group in groupby(links, lambda link: link.tail):
        own, (x, level) = list(group), layout.centres[tail]
        if (
            boxes[tail].ordered
            and boxes[tail].slots == 1
            and all(_direct(link, boxes, layout) for link in own)
        ):
            span = [x, *(layout.centres[link.head][0] for link in own)]
            if all(
                max(span) < left or right < min(span) for left, right in taken.setdefault(level, [])
            ):
                taken[level].append((min(span) - 6, max(span) + 6))
                found.add(tail)
    return found


def _check_size(children: Sequence[Sequence[int]]) -> None:
    advice = "write DOT instead, or a report, which draws it in pieces"
    if len(children) > MOST_NODES:
        raise LimitError(
            f"a tree of {len(children):,} nodes is too large to lay out (at most {MOST_NODES:,}); {advice}"
        )
    level = [0] * len(children)
    for (node,) in reversed(strongly_connected(range(len(children)), children.__getitem__)):
        for child in children[node]:
            level[child] = max(level[child], level[node] + 1)
    # A gate can sink until it stands right above its highest child.
    levels = [[level[child] for child in own] for own in children if own]
    segments = sum(sum(own) - len(own) * (min(own) - 1) for own in levels)
    if segments > _MOST_SEGMENTS or max(map(len, children)) > _MOST_INPUTS:
        raise LimitError(f"the tree has too many lines to lay out; {advice}")
