"""Which nodes are active from the start, and what wakes the others."""

from collections.abc import Mapping
from dataclasses import dataclass

from faultbridge.runtime.graphs import connected, reachable
from faultbridge.tree.model import NO_OUTPUT, FaultTree, Kind, Node, children_first


@dataclass(frozen=True)
class Activation:
    """A unit wakes when an active spare gate holds it, unless that pair of gate and unit is `non_activating`.

    A node in `activated_by` starts dormant and is active once one of its units has woken; the others always are.
    """

    activated_by: Mapping[str, tuple[str, ...]]
    non_activating: frozenset[tuple[str, str]]

    def never_active(self, nodes: Mapping[str, Node]) -> list[str]:
        """The nodes that wait for units that no active gate can hold."""
        woken_by: dict[str, list[str]] = {}
        for name, units in self.activated_by.items():
            for unit in units:
                woken_by.setdefault(unit, []).append(name)

        def wakes(name: str) -> list[str]:
            units = nodes[name].children if nodes[name].kind is Kind.SPARE else ()
            return [
                other
                for unit in units
                if (name, unit) not in self.non_activating
                for other in woken_by.get(unit, ())
            ]

        active = reachable((name for name in nodes if name not in self.activated_by), wakes)
        return [name for name in self.activated_by if name not in active]


def activation(tree: FaultTree) -> Activation:
    """Apply the activation rules to a tree's shape. Linear in the tree and the overlap of its units."""
    nodes = {name: node for name, node in tree.nodes.items() if node.kind not in NO_OUTPUT}
    spare_gates = tree.gates([Kind.SPARE])
    inside = set(children_first(nodes, [tree.top]))
    below = {name: () if node.kind is Kind.SPARE else node.children for name, node in nodes.items()}
    members = {
        unit: reachable([unit], below.__getitem__) for gate in spare_gates for unit in gate.children
    }
    units_of: dict[str, list[str]] = {}
    for unit, names in members.items():
        for name in names:
            units_of.setdefault(name, []).append(unit)

    wakes = {
        name: [c for c in children if name in inside or c not in inside]
        for name, children in below.items()
    }
    roots = [tree.top]
    loose = dict.fromkeys(name for name in nodes if name not in inside and name not in units_of)
    for side_tree in connected(
        loose, [(name, c) for name in loose for c in below[name] if c in loose]
    ):
        touched = dict.fromkeys(
            u for name in side_tree for c in below[name] for u in _units(c, below, units_of, loose)
        )
        for unit in touched:
            wakes[unit] += side_tree
        if not touched:
            roots += side_tree

    non_activating = frozenset(
        (g.name, u) for g in spare_gates if g.name not in inside for u in g.children if u in inside
    )
    primary = {
        g.name: [g.children[0]]
        for g in spare_gates
        if (g.name, g.children[0]) not in non_activating
    }
    active = reachable(roots, lambda name: wakes[name] + primary.get(name, []))
    activated_by: dict[str, list[str]] = {name: [] for name in nodes if name not in active}
    for unit in members:
        if unit not in active:
            for name in reachable([unit], lambda n: [c for c in wakes[n] if c not in active]):
                activated_by[name].append(unit)
    return Activation({name: tuple(units) for name, units in activated_by.items()}, non_activating)


def _units(
    child: str,
    below: Mapping[str, tuple[str, ...]],
    units_of: Mapping[str, list[str]],
    loose: Mapping[str, None],
) -> list[str]:
    """The units that share a node with the tree below the child of a side tree."""
    if child in loose or not units_of:
        return []
    return [
        unit for name in reachable([child], below.__getitem__) for unit in units_of.get(name, ())
    ]
