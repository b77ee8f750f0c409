"""From a fault tree to the graph, and back."""

from collections.abc import Collection
from dataclasses import replace

from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.marks import racing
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


def load(graph: Graph, tree: FaultTree, keep: Collection[str]) -> None:
    """Fill an empty graph."""
    nodes = {name: Node(source, number) for number, (name, source) in enumerate(tree.nodes.items())}
    graph.nodes, graph.names = list(nodes.values()), set(nodes)
    for node in graph.nodes:
        node.listed = [nodes[name] for name in node.source.children]
        if node.kind in DEPENDENCY:
            node.listed, node.dependents = node.listed[:1], dict.fromkeys(node.listed[1:])
            for event in node.dependents:
                event.causes[node] = None
        for child in node.listed:
            child.parents[node] = child.parents.get(node, 0) + 1
    pinned = {tree.top, *keep}
    if graph.keep_events:
        pinned.update(event.name for event in tree.events)
        pinned.update(
            name for gate in tree.gates([Kind.SPARE]) for name in (gate.name, *gate.children)
        )
    for name in pinned & nodes.keys():
        nodes[name].pinned = True


def unload(graph: Graph, original: FaultTree) -> FaultTree:
    """The graph as a tree, with each new node behind the one from which it stems."""
    nodes = sorted((node for node in graph.nodes if node.alive), key=lambda node: node.position)
    nodes = list(dict.fromkeys([*_side_racers(nodes, original), *nodes]))
    return FaultTree(
        original.top, {n.name: _frozen(n) for n in nodes}, original.parameters, original.warnings
    )


def _side_racers(nodes: list[Node], original: FaultTree) -> list[Node]:
    """The racing gates outside the top, in their old order. Listed first, they keep it whatever is above them."""
    racers = {
        gate.source.name: gate
        for gate in racing([node for node in nodes if node.kind is Kind.SPARE])
    }
    if racers:
        for name in children_first(original.nodes, [original.top]):
            racers.pop(name, None)
    return [racers[name] for name in original.order if name in racers] if racers else []


def _frozen(node: Node) -> Event | Gate:
    source = node.source
    if node.kind is None:
        return source if source.name == node.name else replace(source, name=node.name)
    children = tuple([child.name for child in (*node.children, *node.dependents)])
    k, inclusive = (
        node.k if node.kind is Kind.VOT else 0,
        node.inclusive if node.kind in PRIORITY else None,
    )
    if isinstance(source, Event):
        return Gate(node.name, node.kind, children, k, inclusive)
    return Gate(
        node.name,
        node.kind,
        children,
        k,
        inclusive,
        source.value,
        source.spelling,
        source.formulas,
        source.place,
    )
