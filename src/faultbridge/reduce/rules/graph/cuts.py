"""The two edits that take inputs from a gate, each only where activation allows it."""

from faultbridge.reduce.rules.context import activation_connection
from faultbridge.reduce.rules.graph.graph import NEVER, Graph
from faultbridge.reduce.rules.graph.node import Node


def cut(graph: Graph, gate: Node, children: list[Node]) -> bool:
    """Leave a gate only these of its children, if there are fewer and that is allowed."""
    if len(children) == len(gate.children):
        return False
    staying = set(children)
    if not activation_connection(
        graph, gate, [child for child in gate.children if child not in staying], staying
    ):
        return False
    graph.set_children(gate, children)
    return True


def make_fail_safe(graph: Graph, gate: Node) -> bool:
    """Turn a gate into an event that never fails, if that is allowed."""
    if graph.keep_events or not cut(graph, gate, []):
        return False
    gate.kind, gate.source, gate.below = None, NEVER, 0
    return True
