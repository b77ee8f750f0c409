"""Swaps of two pieces of a system that leave its structure as it is: automorphisms of order two.

Colour refinement tells which nodes could correspond. A swap is then grown from two of them, and is
checked edge by edge, so a wrong guess can only lose a symmetry.
"""

from collections import Counter
from collections.abc import Hashable, Mapping
from functools import cached_property

from faultbridge.tree.model import DEPENDENCY, STATIC, Event, Gate, Kind
from faultbridge.tree.semantics.system import System

_MOST_REFINEMENTS = 30

# From each node of the one piece to its counterpart in the other, the topmost first.
Swap = dict[str, str]
# What an edge means to the node at one end, and the node at the other.
_Edge = tuple[Hashable, str]


class SwapFinder:
    """Finds the swaps of one system."""

    def __init__(self, system: System) -> None:
        self._system = system

    @cached_property
    def colour(self) -> Mapping[str, int]:
        """Numbers that are equal for any two nodes that a swap can exchange."""
        colour = _numbered({name: self._attributes(name) for name in self._system.nodes})
        for _ in range(_MOST_REFINEMENTS):
            refined = _numbered({name: self._surroundings(name, colour) for name in colour})
            if max(refined.values()) == max(colour.values()):
                break
            colour = refined
        return colour

    def swap(self, one: str, other: str) -> Swap | None:
        """A swap of these two nodes and of all that has to move with them, if one is found."""
        pairs = [(one, other)]
        image = {one: other, other: one}
        for left, right in pairs:
            only_left = self._edges_only_at(left, right, image)
            only_right = self._edges_only_at(right, left, image)
            for kind, names in only_left.items():
                for name, counterpart in zip(names, only_right.get(kind, ())):
                    if name not in image and counterpart not in image:
                        image |= {name: counterpart, counterpart: name}
                        pairs.append((name, counterpart))
        return dict(pairs) if all(self._keeps_edges(name, image) for name in image) else None

    def _edges_only_at(
        self, name: str, other: str, moved: Mapping[str, str]
    ) -> dict[Hashable, list[str]]:
        """The neighbours of a node that neither are another's too, nor have been paired yet."""
        in_common = set(self._edges[other])
        by_kind: dict[Hashable, list[str]] = {}
        for label, neighbour in dict.fromkeys(self._edges[name]):
            if (label, neighbour) not in in_common and neighbour not in moved:
                by_kind.setdefault((label, self.colour[neighbour]), []).append(neighbour)
        return by_kind

    def _keeps_edges(self, name: str, image: Mapping[str, str]) -> bool:
        moved = Counter((label, image.get(other, other)) for label, other in self._edges[name])
        return moved == Counter(self._edges[image[name]])

    def _surroundings(self, name: str, colour: Mapping[str, int]) -> Hashable:
        neighbours = Counter((label, colour[other]) for label, other in self._edges[name])
        return colour[name], frozenset(neighbours.items())

    def _attributes(self, name: str) -> Hashable:
        system = self._system
        node = system.nodes[name]
        role = (name if name in system.outputs else None, name in system.activated_by)
        if isinstance(node, Gate):
            return role, node.kind, node.k, node.inclusive, node.value, node.formulas
        dormancy = node.dorm if name in system.activated_by else None
        return role, node.rate, dormancy, node.prob, node.phases, node.distribution, node.formulas

    @cached_property
    def _edges(self) -> Mapping[str, list[_Edge]]:
        system = self._system
        edges: dict[str, list[_Edge]] = {name: [] for name in system.nodes}

        def add(label: Hashable, upper: str, lower: str) -> None:
            edges[upper].append((("down", label), lower))
            edges[lower].append((("up", label), upper))

        for node in system.nodes.values():
            if not isinstance(node, Event):
                for position, child in enumerate(node.children):
                    add(_meaning_of_position(node, position), node.name, child)
        for name, units in system.activated_by.items():
            for unit in units if name in edges else ():
                add("activates", unit, name)
        for gate, unit in sorted(system.non_activating):
            add("does not activate", gate, unit)
        return edges


def _meaning_of_position(gate: Gate, position: int) -> int:
    """A number that is equal for the children whose order makes no difference."""
    if gate.kind in STATIC or gate.kind is Kind.MUTEX:
        return 0
    if gate.kind in DEPENDENCY or gate.kind is Kind.POR:
        return min(position, 1)
    return position


def _numbered(kind_of: Mapping[str, Hashable]) -> dict[str, int]:
    numbers: dict[Hashable, int] = {}
    return {name: numbers.setdefault(kind, len(numbers)) for name, kind in kind_of.items()}
