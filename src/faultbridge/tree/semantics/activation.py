"""Which nodes are active from the start, and which units activate the others.

A *unit* is a child of a spare gate. The rules are those of "Activation" in docs/semantics.md:

1. The top is active. An active gate activates its children, but a spare gate only the unit that
   it holds.
2. The nodes that are neither below the top nor in a unit form *side trees*. A side tree is active
   from the start, unless it overlaps a unit: then it is activated with that unit.
3. A node that is not below the top never activates one that is.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from faultbridge.runtime.graphs import connected, reachable
from faultbridge.tree.model import NO_OUTPUT, FaultTree, Gate, Kind, Node, children_first

# For each node, the nodes to which it leads.
_Successors = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Activation:
    """When the nodes of a tree are active.

    A node in `activated_by` starts dormant, and is active once one of the units listed for it has
    been activated. All other nodes are always active. A unit is activated when an active spare
    gate holds it, unless that pair of gate and unit is in `non_activating`.
    """

    activated_by: Mapping[str, tuple[str, ...]]
    non_activating: frozenset[tuple[str, str]]

    def never_active(self, nodes: Mapping[str, Node]) -> list[str]:
        """The nodes that stay dormant for good, since no active gate can hold their units."""
        activated_with = _inverted(self.activated_by)

        def can_activate(name: str) -> Iterable[str]:
            if nodes[name].kind is Kind.SPARE:
                for unit in nodes[name].children:
                    if (name, unit) not in self.non_activating:
                        yield from activated_with.get(unit, ())

        always_active = [name for name in nodes if name not in self.activated_by]
        ever_active = reachable(always_active, can_activate)
        return [name for name in self.activated_by if name not in ever_active]


@dataclass(frozen=True)
class _SideTree:
    """The nodes of a side tree, and the units that it overlaps."""

    nodes: list[str]
    units: set[str]


def activation(tree: FaultTree) -> Activation:
    """Apply the rules to a tree. The cost is linear in the tree and the overlap of its units."""
    spare_gates = tree.gates([Kind.SPARE])
    units = _units(spare_gates)
    below_top = set(children_first(tree.nodes, [tree.top]))
    inputs = _inputs_down_to_spare_gates(tree)

    activates = _without_edges_into(below_top, inputs)
    roots = [tree.top]
    for side_tree in _side_trees(inputs, below_top, units):
        for unit in side_tree.units:
            activates[unit] += side_tree.nodes
        if not side_tree.units:
            roots += side_tree.nodes

    non_activating = _non_activating(spare_gates, below_top)
    active = _active_at_start(roots, activates, spare_gates, non_activating)
    return Activation(_activating_units(units, activates, active), non_activating)


def _units(spare_gates: Iterable[Gate]) -> list[str]:
    """The primaries and spares, each once."""
    units: list[str] = []
    for gate in spare_gates:
        units += gate.children
    return list(dict.fromkeys(units))


def _inputs_down_to_spare_gates(tree: FaultTree) -> _Successors:
    """The children of each node with an output. A spare gate has none here: it ends a unit."""
    inputs = {}
    for name, node in tree.nodes.items():
        if node.kind not in NO_OUTPUT:
            inputs[name] = () if node.kind is Kind.SPARE else node.children
    return inputs


def _without_edges_into(below_top: set[str], inputs: _Successors) -> dict[str, list[str]]:
    """Rules 1 and 3: the children that each node activates as soon as it is active itself."""
    activates = {}
    for name, children in inputs.items():
        if name in below_top:
            activates[name] = list(children)
        else:
            activates[name] = [child for child in children if child not in below_top]
    return activates


def _non_activating(spare_gates: Iterable[Gate], below_top: set[str]) -> frozenset[tuple[str, str]]:
    """Rule 3 for spare gates: the pairs of a gate outside the top's tree and a unit inside it."""
    pairs: set[tuple[str, str]] = set()
    for gate in spare_gates:
        if gate.name not in below_top:
            pairs.update((gate.name, unit) for unit in gate.children if unit in below_top)
    return frozenset(pairs)


def _side_trees(inputs: _Successors, below_top: set[str], units: list[str]) -> list[_SideTree]:
    """Rule 2: the side trees, each with the units that it overlaps."""
    members_of = {unit: reachable([unit], inputs.__getitem__) for unit in units}
    units_of = _inverted(members_of)
    side_nodes = [name for name in inputs if name not in below_top and name not in units_of]
    return [
        _SideTree(nodes, _overlapped_units(nodes, inputs, units_of))
        for nodes in _components(side_nodes, inputs)
    ]


def _components(nodes: list[str], inputs: _Successors) -> list[list[str]]:
    """These nodes, grouped by the edges among them."""
    among = set(nodes)
    edges: list[tuple[str, str]] = []
    for name in nodes:
        edges += [(name, child) for child in inputs[name] if child in among]
    return connected(nodes, edges)


def _overlapped_units(side_tree: list[str], inputs: _Successors, units_of: _Successors) -> set[str]:
    """The units that contain a node below a side tree."""
    overlapped: set[str] = set()
    if units_of:  # without units, the walk would be in vain
        for name in reachable(side_tree, inputs.__getitem__):
            overlapped.update(units_of.get(name, ()))
    return overlapped


def _active_at_start(
    roots: list[str],
    activates: Mapping[str, list[str]],
    spare_gates: Iterable[Gate],
    non_activating: frozenset[tuple[str, str]],
) -> Collection[str]:
    """The nodes that the roots activate while every spare gate holds its primary."""
    at_start = dict(activates)
    for gate in spare_gates:
        if (gate.name, gate.primary) not in non_activating:
            at_start[gate.name] = [*activates[gate.name], gate.primary]
    return reachable(roots, at_start.__getitem__)


def _activating_units(
    units: list[str], activates: _Successors, active: Collection[str]
) -> dict[str, tuple[str, ...]]:
    """For each node that starts dormant, the units with which it is activated."""

    def dormant_successors(name: str) -> list[str]:
        return [other for other in activates[name] if other not in active]

    dormant_units = [unit for unit in units if unit not in active]
    activated_with = {unit: reachable([unit], dormant_successors) for unit in dormant_units}
    units_of = _inverted(activated_with)
    return {name: tuple(units_of.get(name, ())) for name in activates if name not in active}


def _inverted(relation: Mapping[str, Iterable[str]]) -> dict[str, list[str]]:
    """For each name on the right of a relation, the names on its left."""
    inverse: dict[str, list[str]] = {}
    for left, rights in relation.items():
        for right in rights:
            inverse.setdefault(right, []).append(left)
    return inverse
