"""Garbage collection, and the merging of events."""

from fractions import Fraction

from faultbridge.reduce.rules.context import activation_connection, no_other_predecessors
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import Node, Zone
from faultbridge.tree.model import Event

# A number within this many bits is written in a form that the readers take back.
_MOST_BITS = 190


def remove_gate(graph: Graph, gate: Node) -> bool:
    """Rule 6: a gate that nothing looks at goes."""
    if gate.used or not (
        gate.zone is Zone.AWAKE or activation_connection(graph, gate, gate.children)
    ):
        return False
    graph.remove(gate)
    return graph.note(
        "6 remove gate", "nothing looks at {}, so it goes with all that only it held", gate
    )


def remove_event(graph: Graph, event: Node) -> bool:
    """Rule N1: an event that nothing looks at goes, and with it the dependencies on it."""
    if event.used:
        return False
    graph.remove(event)
    return graph.note("N1 remove event", "nothing looks at {}, so it goes", event)


def merge_events(graph: Graph, gate: Node) -> bool:
    """Rule N2: `OR(E1, E2, D*) => OR(E, D*)`, where E has the sum of the rates both when active and when dormant."""
    candidates = [
        child
        for child in gate.children
        if no_other_predecessors(child, gate) and _is_exponential(child)
    ]
    if len(candidates) < 2:
        return False
    events, active, dormant = [], Fraction(0), Fraction(0)
    for node in candidates:
        sums = active + node.event.rate, dormant + node.event.rate * (node.event.dorm or 0)
        if all(map(_is_short, sums)):
            events.append(node)
            active, dormant = sums
    if len(events) < 2 or not _is_short(dormant / active):
        return False
    merged = graph.add_event(
        gate, graph.fresh_name(gate, "events"), Event("", active, dormant / active)
    )
    rest = set(events[1:])
    graph.set_children(
        gate,
        [merged if child is events[0] else child for child in gate.children if child not in rest],
    )
    return graph.note(
        "N2 merge events", "{} under {} become {}", events, gate, merged, times=len(rest)
    )


def _is_exponential(node: Node) -> bool:
    if node.kind is not None or node.causes:
        return False
    event = node.event
    return (
        bool(event.rate)
        and event.prob is None
        and event.phases == 1
        and not event.distribution
        and not event.formulas
    )


def _is_short(number: Fraction) -> bool:
    return max(number.numerator, number.denominator).bit_length() <= _MOST_BITS
