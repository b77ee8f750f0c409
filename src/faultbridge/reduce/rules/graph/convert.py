"""From an immutable fault tree to the nodes of the mutable graph, and back."""

from collections.abc import Collection
from dataclasses import replace

from faultbridge.reduce.rules.graph.flags import racing_gates
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import Node
from faultbridge.tree.model import (
    DEPENDENCY,
    PRIORITY,
    Event,
    FaultTree,
    Gate,
    Kind,
    children_first,
)


def to_nodes(tree: FaultTree, kept_names: Collection[str]) -> list[Node]:
    """A linked, mutable node for each node of the tree, in file order."""
    nodes: dict[str, Node] = {}
    for number, source in enumerate(tree.nodes.values()):
        nodes[source.name] = Node(source, number)
    for node in nodes.values():
        node.kept = node.name in kept_names
        if node.kind is not None:
            _link(node, [nodes[name] for name in node.source.children])
    return list(nodes.values())


def _link(gate: Node, children: list[Node]) -> None:
    if gate.kind in DEPENDENCY:
        trigger, *dependents = children
        children = [trigger]
        for event in dependents:
            gate.dependents[event] = None
            event.dependencies[gate] = None
    gate.listed = children
    for child in children:
        child.parents[gate] = child.parents.get(gate, 0) + 1


def to_tree(graph: Graph, original: FaultTree) -> FaultTree:
    """The graph as a fault tree, with each new node behind the one from which it stems."""
    nodes = [node for node in graph.nodes if node.alive]
    nodes.sort(key=lambda node: node.position)
    # Racing gates outside the top are served in file order, but after the gates below them.
    # Listed first, they keep their order whatever has become of the gates above them.
    ordered = dict.fromkeys([*_racing_gates_outside_top(nodes, original), *nodes])
    frozen = {node.name: _frozen(node) for node in ordered}
    return FaultTree(original.top, frozen, original.parameters, original.warnings)


def _racing_gates_outside_top(nodes: list[Node], original: FaultTree) -> list[Node]:
    """They come in the order in which the original tree serves them."""
    racing = {gate.source.name: gate for gate in racing_gates(nodes)}
    if not racing:
        return []
    for name in children_first(original.nodes, [original.top]):
        racing.pop(name, None)
    if not racing:
        return []
    return [racing[name] for name in original.order if name in racing]


def _frozen(node: Node) -> Event | Gate:
    """The node as a node of a fault tree."""
    source = node.source
    if node.kind is None:
        return source if source.name == node.name else replace(source, name=node.name)

    children = tuple([child.name for child in (*node.children, *node.dependents)])
    k = node.k if node.kind is Kind.VOT else 0
    inclusive = node.inclusive if node.kind in PRIORITY else None
    if isinstance(source, Event):  # rule 4 has turned the node into a gate
        return Gate(node.name, node.kind, children, k, inclusive)
    return Gate(
        node.name,
        node.kind,
        children,
        k,
        inclusive,
        value=source.value,
        spelling=source.spelling,
        formulas=source.formulas,
        place=source.place,
    )
