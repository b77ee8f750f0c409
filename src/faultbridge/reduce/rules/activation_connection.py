"""The paper's context restriction ActivationConnection.

An edge of a fault tree carries failures up, but also activation down. So a rule may remove an
edge that no failure needs only if all that remains is still activated when it was before.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import RACE_BELOW, SPARE_BELOW, ModuleKind, Node
from faultbridge.tree.model import NO_OUTPUT, Kind


class _EdgeRemoval(NamedTuple):
    """What would follow if `gate` lost the inputs `dropped`."""

    gate: Node
    dropped: set[Node]
    removed: set[Node]  # the nodes that would be unused, and so disappear
    survivors: list[Node]  # the nodes that would lose a parent, but remain


def activation_connection(
    graph: Graph, gate: Node, dropped: Iterable[Node], staying: Collection[Node] = ()
) -> bool:
    """Whether a gate may lose the inputs `dropped`, given that it keeps those in `staying`.

    It may if all that remains is activated as before, and racing spare gates are served in the
    same order. In doubt the answer is no.
    """
    if graph.over_work_limit:
        return False
    removal = _plan_removal(gate, set(dropped))
    graph.work += len(removal.removed) + len(removal.survivors)

    # A spare gate claims and activates its units, so it can go only together with them.
    spare_gates = [node for node in (gate, *removal.removed) if node.kind is Kind.SPARE]
    for spare_gate in spare_gates:
        if not removal.removed.issuperset(spare_gate.children):
            return False

    still_activated = () if spare_gates else staying
    return all(_is_undisturbed(node, removal, still_activated) for node in removal.survivors)


def _plan_removal(gate: Node, dropped: set[Node]) -> _EdgeRemoval:
    """Find what would disappear with these edges, without changing the graph."""
    parents_lost = dict.fromkeys(dropped, 1)
    queue = [node for node in dropped if not node.kept and len(node.parents) == 1]
    for node in queue:
        for child in set(node.children):
            parents_lost[child] = parents_lost.get(child, 0) + 1
            if not child.kept and parents_lost[child] == len(child.parents):
                queue.append(child)
    removed = set(queue)
    survivors = [node for node in parents_lost if node not in removed]
    return _EdgeRemoval(gate, dropped, removed, survivors)


def _is_undisturbed(node: Node, removal: _EdgeRemoval, still_activated: Collection[Node]) -> bool:
    """Whether all at and below a surviving node is activated, and races, as before."""
    if node.below & RACE_BELOW:
        return False
    if node in still_activated:
        return True
    if node.module_kind is ModuleKind.ONE_UNIT:
        return _ignores_dormancy(node) or _keeps_a_parent_gate(node, removal)
    return node.module_kind is ModuleKind.ALWAYS_ACTIVE and not node.below & SPARE_BELOW


def _keeps_a_parent_gate(node: Node, removal: _EdgeRemoval) -> bool:
    """Whether the node remains the input of a gate that passes activation on to it."""
    for parent in node.parents:
        edge_is_dropped = parent is removal.gate and node in removal.dropped
        edge_stays = not edge_is_dropped and parent not in removal.removed
        if edge_stays and parent.kind not in NO_OUTPUT:
            return True
    return False


def _ignores_dormancy(node: Node) -> bool:
    """Whether the node is an event that fails alike when it is dormant and when it is active."""
    if node.kind is not None or node.event.formulas:
        return False
    event = node.event
    return event.dorm == 1 or not (event.rate or event.distribution)
