"""One pass over the whole graph that finds the facts on which the context restrictions rest."""

from faultbridge.reduce.rules.graph.flags import compute_flags
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import RESTRICTION_ABOVE, ModuleKind, Node
from faultbridge.runtime.graphs import connected, reachable
from faultbridge.tree.model import FORWARDING, NO_OUTPUT, Kind


def annotate(graph: Graph, top_name: str) -> list[Node]:
    """Set each node's rank, flags and module kind, and return the nodes, parents first.

    It takes linear time. The rules keep these facts true, though not as sharp as they could be.
    """
    nodes = _parents_first([node for node in graph.nodes if node.alive])
    for rank, node in enumerate(reversed(nodes)):
        node.rank = rank
    compute_flags(nodes, graph.same_round)
    top = next(node for node in nodes if node.name == top_name)
    _classify_modules(nodes, top)
    graph.has_restricted_dependent = _has_restricted_dependent(nodes)
    return nodes


def _parents_first(nodes: list[Node]) -> list[Node]:
    """A topological order, by Kahn's algorithm."""
    edges_left = {node: sum(node.parents.values()) for node in nodes}
    order = [node for node in nodes if not node.parents]
    for node in order:
        for child in node.children:
            edges_left[child] -= 1
            if not edges_left[child]:
                order.append(child)
    return order


def _has_restricted_dependent(nodes: list[Node]) -> bool:
    """Whether a dependent of an fdep or pdep lies below a seq or mutex."""
    for node in nodes:
        if node.kind in FORWARDING:
            for event in node.dependents:
                if event.above & RESTRICTION_ABOVE:
                    return True
    return False


def _classify_modules(nodes: list[Node], top: Node) -> None:
    """Set each node's module kind, in keeping with `faultbridge.tree.semantics.activation`."""
    gates_and_events = [node for node in nodes if node.kind not in NO_OUTPUT]
    spare_gates = [node for node in gates_and_events if node.kind is Kind.SPARE]
    edges = _edges_within_modules(gates_and_events)
    units = {unit for gate in spare_gates for unit in gate.children}
    inner_nodes = {child for _, child in edges}
    maybe_dormant = _maybe_dormant(spare_gates, top)

    for module in connected(gates_and_events, edges):
        own_units = units.intersection(module)
        roots = set(module) - inner_nodes
        kind = _module_kind(top in module, not maybe_dormant.isdisjoint(module), own_units, roots)
        for node in module:
            node.module_kind = kind


def _edges_within_modules(nodes: list[Node]) -> list[tuple[Node, Node]]:
    """The edges from each gate to its children, but not those from a spare gate to its units."""
    edges = []
    for node in nodes:
        if node.kind is not None and node.kind is not Kind.SPARE:
            edges += [(node, child) for child in node.children]
    return edges


def _module_kind(
    has_top: bool, maybe_dormant: bool, units: set[Node], roots: set[Node]
) -> ModuleKind:
    """The kind of a module, given its units and its nodes that have no parent within it."""
    if not maybe_dormant and (has_top or not units):
        return ModuleKind.ALWAYS_ACTIVE
    if not has_top and len(units) == 1 and units == roots:
        return ModuleKind.ONE_UNIT
    return ModuleKind.MIXED


def _maybe_dormant(spare_gates: list[Node], top: Node) -> set[Node]:
    """The spare gates that the top does not activate at the start, their units, and all spares."""
    active = reachable([top], _activated_at_start)
    found: set[Node] = set()
    for gate in spare_gates:
        primary, *spares = gate.children
        found.update(spares)
        if gate not in active:
            found.update((gate, primary))
    return found


def _activated_at_start(node: Node) -> list[Node]:
    """An active spare gate activates its primary, and any other gate all its children."""
    return node.children[:1] if node.kind is Kind.SPARE else node.children
