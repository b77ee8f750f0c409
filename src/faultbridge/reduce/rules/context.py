"""The paper's six context restrictions, and those that the two semantics add. In doubt each says no."""

from collections.abc import Callable, Collection, Iterable, Iterator

from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import (
    DYNAMIC_ABOVE,
    EARLY_BELOW,
    FORWARDING_ABOVE,
    RACE_BELOW,
    RESTRICTION_ABOVE,
    SPARE_ABOVE,
    SPARE_BELOW,
    Node,
    Zone,
)
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.model import FORWARDING, NO_OUTPUT, Kind


def event_dependent_failure(node: Node) -> bool:
    """The node cannot fail in the first round."""
    return not node.below & EARLY_BELOW


def independent_inputs(graph: Graph, first: Node, second: Node) -> bool:
    """No round after the first fails both nodes."""

    def causes(node: Node) -> Iterable[Node]:
        if node.kind is None and graph.same_round:
            return [dependency for dependency in node.causes if dependency.kind in FORWARDING]
        return node.children

    if graph.exhausted:
        return False
    one, other = reachable([first], causes), reachable([second], causes)
    graph.work += len(one) + len(other)
    # A dependent that a restriction holds back fails together with the unrelated event that frees it.
    waits = graph.same_round and any(
        node.causes and node.above & RESTRICTION_ABOVE for node in (*one, *other)
    )
    return not waits and one.keys().isdisjoint(other)


def activation_connection(
    graph: Graph, gate: Node, dropped: Iterable[Node], staying: Collection[Node] = ()
) -> bool:
    """If the gate drops these children for those `staying`, what survives is activated, and races, as before."""
    if graph.exhausted:
        return False
    cut = dict.fromkeys(dropped, 1)
    losses = dict(cut)
    falling = [node for node in cut if not node.pinned and len(node.parents) == 1]
    for node in falling:
        for child in dict.fromkeys(node.children):
            losses[child] = losses.get(child, 0) + 1
            if not child.pinned and losses[child] == len(child.parents):
                falling.append(child)
    graph.work += len(losses)
    gone = set(falling)
    spare_gates = [node for node in (gate, *falling) if node.kind is Kind.SPARE]
    if not all(gone.issuperset(node.children) for node in spare_gates):
        return False

    def undisturbed(node: Node) -> bool:
        if node.below & RACE_BELOW:
            return False
        if node in staying and not spare_gates:
            return True
        if node.zone is Zone.SEALED:
            holders = (p for p in node.parents if p.kind not in NO_OUTPUT and p not in gone)
            return _ignores_dormancy(node) or any(p is not gate or node not in cut for p in holders)
        return node.zone is Zone.AWAKE and not node.below & SPARE_BELOW

    return all(node in gone or undisturbed(node) for node in losses)


def top_connected(node: Node) -> bool:
    """The node is active from the start wherever it is wired in, and is part of no unit."""
    return node.zone is Zone.AWAKE and not node.above & SPARE_ABOVE


def no_other_predecessors(node: Node, parent: Node) -> bool:
    """One input of the parent is all that sees the node."""
    return len(node.parents) == 1 and node.parents.get(parent) == 1 and not node.pinned


def order_independent(node: Node) -> bool:
    """No gate or restriction above the node cares in which order things fail."""
    return not node.above & (DYNAMIC_ABOVE | RESTRICTION_ABOVE)


def no_tie(graph: Graph, first: Node, second: Node) -> bool:
    """The two nodes never fail in the same round."""
    late = event_dependent_failure(first) or event_dependent_failure(second)
    return late and independent_inputs(graph, first, second)


def may_turn_static(graph: Graph, gate: Node) -> bool:
    """No dependent would move up a round if the gate failed with the round's events, not after them."""
    return not (graph.same_round and gate.above & FORWARDING_ABOVE)


def race_free(*nodes: Node) -> bool:
    """The nodes can move without changing the order in which racing spare gates are served."""
    return not any(node.below & RACE_BELOW for node in nodes)


def may_be_below(graph: Graph, node: Node, ancestor: Node) -> bool:
    """Whether a node may be the ancestor or below it. The search runs from both ends and stops with the shorter."""
    for down, up in zip(_walk(ancestor, lambda n: n.children), _walk(node, lambda n: n.parents)):
        graph.work += 1
        if down is node or up is ancestor or graph.exhausted:
            return True
    return False


def _walk(start: Node, successors: Callable[[Node], Iterable[Node]]) -> Iterator[Node]:
    """One node for each edge followed, so that every step is equally cheap."""
    yield start
    seen, queue = {start}, [start]
    for node in queue:
        for successor in successors(node):
            yield successor
            if successor not in seen:
                seen.add(successor)
                queue.append(successor)


def _ignores_dormancy(node: Node) -> bool:
    if node.kind is not None or node.event.formulas:
        return False
    return node.event.dorm == 1 or not (node.event.rate or node.event.distribution)
