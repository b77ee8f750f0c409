"""A tree or a strategy as the content of a picture file. The same input gives the same bytes."""

from collections.abc import Callable
from typing import Literal

from faultbridge.recovery.automaton import Strategy
from faultbridge.report.dot import strategy_dot, tree_dot
from faultbridge.report.drawing import Drawing
from faultbridge.report.lettering import Spelling, in_own_font, visible
from faultbridge.report.machine_drawing import draw_machines
from faultbridge.report.svg import to_svg
from faultbridge.report.symbols import Symbol
from faultbridge.report.tree_drawing import draw_tree
from faultbridge.runtime.errors import InputError
from faultbridge.tree.model import FaultTree

Format = Literal["dot", "svg", "png"]


def tree_picture(tree: FaultTree, format: Format) -> bytes:
    """The tree as it is written. A `LimitError` says that it is too large to lay out; DOT has no such limit."""
    if format == "dot":
        return tree_dot(tree).encode()
    nodes = [tree.nodes[name] for name in dict.fromkeys([tree.top, *tree.order])]
    return _rendered(
        lambda spelling: draw_tree([Symbol(node, spelling) for node in nodes]), format, "Fault tree"
    )


def strategy_picture(strategy: Strategy, format: Format) -> bytes:
    """Every machine of the strategy. A `LimitError` says that one is too large to lay out; DOT has no such limit."""
    if format == "dot":
        return strategy_dot(strategy).encode()
    return _rendered(
        lambda spelling: draw_machines(strategy.automata, spelling), format, "Recovery automata"
    )


def _rendered(draw: Callable[[Spelling], Drawing], format: Format, title: str) -> bytes:
    if format == "svg":
        return to_svg(draw(visible), title).encode()
    if format != "png":
        raise InputError(f"a picture is dot, svg or png, not {format!r}")
    from faultbridge.report.png import to_png

    return to_png(draw(in_own_font))
