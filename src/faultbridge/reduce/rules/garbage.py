"""Garbage collection: the rules that remove what has no effect on any other node."""

from faultbridge.reduce.rules.activation_connection import activation_connection
from faultbridge.reduce.rules.constants import never_fails
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import ModuleKind, Node


def remove_gate(graph: Graph, gate: Node) -> bool:
    """Rule 6: a gate that nothing uses goes, unless the activation of a node depends on it."""
    if gate.used:
        return False
    always_active = gate.module_kind is ModuleKind.ALWAYS_ACTIVE
    if not always_active and not activation_connection(graph, gate, gate.children):
        return False
    graph.remove(gate)
    words = "nothing looks at {}, so it goes with all that only it held"
    graph.log.add("6 remove gate", words, gate)
    return True


def remove_event(graph: Graph, event: Node) -> bool:
    """Rule N1: an event that nothing uses goes, and so do the dependencies on it."""
    if event.used:
        return False
    graph.remove(event)
    graph.log.add("N1 remove event", "nothing looks at {}, so it goes", event)
    return True


def dead_trigger(graph: Graph, dependency: Node) -> bool:
    """Rule S, which is not in the paper: a dependency whose trigger never fails goes."""
    trigger = dependency.trigger
    if not never_fails(trigger):
        return False
    for event in list(dependency.dependents):
        graph.drop_dependent(dependency, event)
    graph.log.add("S dead trigger", "{} goes, as its trigger {} cannot fail", dependency, trigger)
    return True
