"""The diagram of a fault tree, or of one sheet of it: the symbols, laid out and joined."""

from collections import Counter
from collections.abc import Sequence

from faultbridge.report.canvas.layout import BoxSize, LayoutBox, LayoutEdge, lay_out
from faultbridge.report.canvas.marks import Drawing
from faultbridge.report.diagrams.symbols import NodeSymbol
from faultbridge.report.diagrams.tree_lines import tree_lines
from faultbridge.runtime.errors import LimitError
from faultbridge.runtime.graphs import strongly_connected
from faultbridge.tree.model import NO_OUTPUT

_LEVEL_GAP = 48

_MAX_NODES = 2000
_MAX_INPUTS = 1000
_MAX_SEGMENTS = 5000  # a line has one for each level that it passes; they take Graphviz its time
_ADVICE = "write DOT instead, or a report, which draws it in pieces"


def draw_tree(symbols: Sequence[NodeSymbol]) -> Drawing:
    """The diagram. Every child that a symbol draws has to be among the symbols.

    A `LimitError` says that Graphviz would take too long to lay it out.
    """
    edges = _edges(symbols)
    _check_size(len(symbols), edges)
    boxes = _boxes(symbols)
    layout = lay_out(boxes, edges, _LEVEL_GAP)

    drawing = Drawing(layout.size.width, layout.size.height)
    drawing.marks.extend(tree_lines(symbols, boxes, edges, layout))
    for symbol, box, centre in zip(symbols, boxes, layout.centres):
        height = box.size.height
        drawing.place(symbol.marks(height), centre.moved(0, -height / 2))
    return drawing


def _boxes(symbols: Sequence[NodeSymbol]) -> list[LayoutBox]:
    """A box for each symbol. All are equally high, so that the names of a level line up."""
    height = max(symbol.height for symbol in symbols)
    parent_count = Counter[str]()
    for symbol in filter(_has_output, symbols):
        parent_count.update(symbol.children)

    boxes = []
    for symbol in symbols:
        # Two gates could want shared children in opposite orders. The slots tell the order anyway.
        is_only_parent = all(parent_count[child] == 1 for child in symbol.children)
        keeps_order = _has_output(symbol) and is_only_parent
        slots = max(len(symbol.slots), 1)
        boxes.append(LayoutBox(BoxSize(symbol.width, height), slots, keeps_order))
    return boxes


def _edges(symbols: Sequence[NodeSymbol]) -> list[LayoutEdge]:
    index_of = {symbol.node.name: i for i, symbol in enumerate(symbols)}
    edges = []
    for tail, symbol in enumerate(symbols):
        # The tree proper gets the straighter lines; dependencies and restrictions give way.
        weight = 2 if _has_output(symbol) else 1
        for position, child in zip(symbol.positions, symbol.children):
            edges.append(LayoutEdge(tail, index_of[child], symbol.slot_of(position), weight=weight))
    return edges


def _has_output(symbol: NodeSymbol) -> bool:
    return symbol.node.kind not in NO_OUTPUT


def _check_size(node_count: int, edges: Sequence[LayoutEdge]) -> None:
    if node_count > _MAX_NODES:
        problem = f"a tree of {node_count:,} nodes is too large to lay out"
        raise LimitError(f"{problem} (at most {_MAX_NODES:,}); {_ADVICE}")
    children: list[list[int]] = [[] for _ in range(node_count)]
    for edge in edges:
        children[edge.tail].append(edge.head)
    if max(map(len, children)) > _MAX_INPUTS or _segment_count(children) > _MAX_SEGMENTS:
        raise LimitError(f"the tree has too many lines to lay out; {_ADVICE}")


def _segment_count(children: Sequence[Sequence[int]]) -> int:
    """About how many levels all the lines pass, taken together."""
    depth = _depths(children)
    count = 0
    for own_children in filter(None, children):
        # Graphviz lets a gate sink until it stands right above its highest child.
        gate_depth = min(depth[child] for child in own_children) - 1
        count += sum(depth[child] - gate_depth for child in own_children)
    return count


def _depths(children: Sequence[Sequence[int]]) -> list[int]:
    """For each node, the length of the longest way down to it."""
    depth = [0] * len(children)
    # There are no cycles, so each component is a single node. Children come first.
    components = strongly_connected(range(len(children)), children.__getitem__)
    for (node,) in reversed(components):
        for child in children[node]:
            depth[child] = max(depth[child], depth[node] + 1)
    return depth
