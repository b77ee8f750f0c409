"""The two edits that take inputs away from a gate, each only where activation allows it."""

from faultbridge.reduce.rules.activation_connection import activation_connection
from faultbridge.reduce.rules.graph.graph import WITHOUT_RATE, Graph
from faultbridge.reduce.rules.graph.node import Node


def keep_only(graph: Graph, gate: Node, children: list[Node]) -> bool:
    """Leave a gate only these of its inputs. Returns whether it has lost any."""
    if len(children) == len(gate.children):
        return False
    staying = set(children)
    dropped = [child for child in gate.children if child not in staying]
    if not activation_connection(graph, gate, dropped, staying):
        return False
    graph.set_children(gate, children)
    return True


def make_fail_safe(graph: Graph, gate: Node) -> bool:
    """Turn a gate into an event that never fails. Returns whether that was allowed."""
    if graph.keep_events or not keep_only(graph, gate, []):
        return False
    gate.kind = None
    gate.source = WITHOUT_RATE
    gate.below = 0
    return True
