"""The facts about the whole graph on which the context restrictions rest."""

from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.marks import mark
from faultbridge.reduce.rules.graph.node import RESTRICTION_ABOVE, Node, Zone
from faultbridge.runtime.graphs import connected, reachable
from faultbridge.tree.model import FORWARDING, NO_OUTPUT, Kind


def survey(graph: Graph, top: str) -> list[Node]:
    """Set each node's rank, marks and zone, and return the nodes. Linear; the rules keep all of it true."""
    nodes = _parents_first([node for node in graph.nodes if node.alive])
    for rank, node in enumerate(reversed(nodes)):
        node.rank = rank
    mark(nodes, graph.same_round)
    _find_zones(nodes, next(node for node in nodes if node.name == top))
    graph.dependents_compete = any(
        event.above & RESTRICTION_ABOVE
        for node in nodes
        if node.kind in FORWARDING
        for event in node.dependents
    )
    return nodes


def _parents_first(nodes: list[Node]) -> list[Node]:
    waiting = {node: sum(node.parents.values()) for node in nodes}
    order = [node for node in nodes if not node.parents]
    for node in order:
        for child in node.children:
            waiting[child] -= 1
            if not waiting[child]:
                order.append(child)
    return order


def _find_zones(nodes: list[Node], top: Node) -> None:
    """Sort the modules by how `tree.activation` treats them."""
    outputs = [node for node in nodes if node.kind not in NO_OUTPUT]
    links = [
        (node, child) for node in outputs if node.kind is not Kind.SPARE for child in node.children
    ]
    spare_gates = [node for node in outputs if node.kind is Kind.SPARE]
    active = reachable(
        [top], lambda node: node.children[:1] if node.kind is Kind.SPARE else node.children
    )
    units = {unit for gate in spare_gates for unit in gate.children}
    unsure = {gate for gate in spare_gates if gate not in active}
    unsure.update(unit for gate in spare_gates for unit in gate.children[gate in active :])
    inputs = {child for _, child in links}
    for module in connected(outputs, links):
        own, has_top = [node for node in module if node in units], top in module
        if unsure.isdisjoint(module) and (has_top or not own):
            zone = Zone.AWAKE
        elif (
            not has_top and len(own) == 1 and own == [node for node in module if node not in inputs]
        ):
            zone = Zone.SEALED
        else:
            zone = Zone.TANGLED
        for node in module:
            node.zone = zone
