"""A tree or a strategy as the content of a picture file. The same input gives the same bytes."""

from typing import Literal

from faultbridge.recovery.automaton import Strategy
from faultbridge.report.canvas.lettering import Escape, printable_in_bitmap
from faultbridge.report.canvas.marks import Drawing
from faultbridge.report.canvas.svg import to_svg
from faultbridge.report.diagrams.dot import strategy_dot, tree_dot
from faultbridge.report.diagrams.machines import draw_machines
from faultbridge.report.diagrams.symbols import NodeSymbol
from faultbridge.report.diagrams.tree import draw_tree
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.text import printable
from faultbridge.tree.model import FaultTree

Format = Literal["dot", "svg", "png"]


def tree_picture(tree: FaultTree, format: Format, time_unit: str | None = None) -> bytes:
    """The whole tree as it is written, with its rates per `time_unit` if there is one.

    A `LimitError` says that it is too large to lay out. DOT has no such limit.
    """
    if format == "dot":
        return tree_dot(tree, time_unit).encode()
    escape = _escape_for(format)
    top_first = dict.fromkeys([tree.top, *tree.order])
    symbols = [NodeSymbol(tree.nodes[name], escape, time_unit) for name in top_first]
    return _file_content(draw_tree(symbols), format, "Fault tree")


def strategy_picture(strategy: Strategy, format: Format) -> bytes:
    """Every machine of the strategy.

    A `LimitError` says that one is too large to lay out. DOT has no such limit.
    """
    if format == "dot":
        return strategy_dot(strategy).encode()
    drawing = draw_machines(strategy.automata, _escape_for(format))
    return _file_content(drawing, format, "Recovery automata")


def _escape_for(format: Format) -> Escape:
    if format == "svg":
        return printable
    if format == "png":
        return printable_in_bitmap
    raise InputError(f"a picture is dot, svg or png, not {format!r}")


def _file_content(drawing: Drawing, format: Format, title: str) -> bytes:
    if format == "svg":
        return to_svg(drawing, title).encode()
    from faultbridge.report.canvas.png import to_png  # it loads much of matplotlib

    return to_png(drawing)
