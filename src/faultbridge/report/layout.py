"""Where boxes and the links between them go. Graphviz sees only sizes, so neither names nor fonts can affect it."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass

from faultbridge.report.drawing import Path, Point, arrowhead
from faultbridge.runtime.errors import LimitError

SLOT = 16  # the width of one input of a box

_MARGIN = 8
_THOROUGH = 80  # up to this many links, Graphviz may take all the passes that it wants


@dataclass(frozen=True)
class Box:
    """A node with `slots` inputs in the middle of its lower side. If `ordered`, its children keep their order."""

    width: float
    height: float
    slots: int = 1
    ordered: bool = False
    round: bool = False


@dataclass(frozen=True)
class Link:
    """From a box's `slot` to the top of another, or without a slot from edge to edge. `label` is a size."""

    tail: int
    head: int
    slot: int | None = None
    label: Point | None = None
    weight: int = 1


@dataclass(frozen=True)
class Route:
    """The points of a link's curve, and the centre of its label."""

    points: tuple[Point, ...]
    label: Point | None

    def path(self, colour: str, dashes: tuple[float, ...] = ()) -> Path:
        """The curve."""
        steps = tuple(self.points[n : n + 3] for n in range(1, len(self.points), 3))
        return Path(self.points[0], steps, stroke=colour, dashes=dashes)

    def arrow(self, colour: str, backwards: bool = False) -> Path:
        """An arrowhead at its end, or at its start."""
        tip, *rest = self.points if backwards else self.points[::-1]
        return arrowhead(
            next((point for point in rest if math.dist(point, tip) > 3), rest[-1]), tip, colour
        )


@dataclass(frozen=True)
class Layout:
    """A centre for each box and a route for each link."""

    width: float
    height: float
    centres: list[Point]
    routes: list[Route]


def lay_out(boxes: Sequence[Box], links: Sequence[Link], gap: float) -> Layout:
    """Links run downwards, over a `gap` between levels: sideways, Graphviz keeps no room for a loop's label."""
    import pygraphviz

    try:
        found = json.loads(
            pygraphviz.AGraph(string=_source(boxes, links, gap)).draw(format="json0", prog="dot")
        )
        left, bottom, right, top = map(float, found["bb"].split(","))

        def point(text: str) -> Point:
            x, y = map(float, text.split(","))
            return x - left + _MARGIN, top - y + _MARGIN

        centres = {node["name"]: point(node["pos"]) for node in found["objects"]}
        routes = [
            Route(
                tuple(map(point, edge["pos"].split())), point(edge["lp"]) if "lp" in edge else None
            )
            for edge in sorted(found.get("edges", ()), key=lambda edge: int(edge["id"]))
        ]
    except (ValueError, KeyError):
        raise LimitError("Graphviz could not lay the graph out; write DOT instead") from None
    size = right - left + 2 * _MARGIN, top - bottom + 2 * _MARGIN
    return Layout(*size, [centres[f"n{number}"] for number in range(len(boxes))], routes)


def _source(boxes: Sequence[Box], links: Sequence[Link], gap: float) -> str:
    lines = [f"nodesep=0.12 ranksep={gap / 72:.2f}", "edge [dir=none]"]
    if len(links) > _THOROUGH:
        lines.append("nslimit=4 mclimit=0.3")
    for number, box in enumerate(boxes):
        if box.round:
            lines.append(
                f'n{number} [shape=circle fixedsize=true label="" width={box.width / 72:.4f}]'
            )
            continue
        rim = _cell(max((box.width - SLOT * box.slots) / 2, 1), box.height)
        slots = "".join(_cell(SLOT, box.height, f' port="p{slot}"') for slot in range(box.slots))
        lines.append(
            f"n{number} [shape=plain label={_table(rim + slots + rim)}{' ordering=out' * box.ordered}]"
        )
    # A loop and its label are to the right of their box, so other links keep away from that side.
    looped = {link.tail for link in links if link.tail == link.head}
    for number, link in enumerate(links):
        ends = "" if link.slot is None else f' tailport="p{link.slot}:s" headport=n'
        if link.tail != link.head:
            ends += " tailport=s" * (link.tail in looped) + " headport=n" * (link.head in looped)
        label = f" label={_table(_cell(*link.label))}" if link.label else ""
        lines.append(
            f"n{link.tail} -> n{link.head} [id={number} weight={link.weight}{ends}{label}]"
        )
    return "digraph {\n" + "\n".join(lines) + "\n}"


def _cell(width: float, height: float, more: str = "") -> str:
    return f'<td width="{math.ceil(width)}" height="{math.ceil(height)}"{more}></td>'


def _table(cells: str) -> str:
    return f'<<table border="0" cellspacing="0" cellpadding="0"><tr>{cells}</tr></table>>'
