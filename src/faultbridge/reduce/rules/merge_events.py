"""The rule that merges the exponential events below an OR gate into one."""

from fractions import Fraction
from typing import NamedTuple

from faultbridge.reduce.rules.context import no_other_predecessors
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import Node
from faultbridge.tree.model import Event

# A fraction whose numerator and denominator fit in this many bits can be written and read back.
_MOST_BITS = 190


class _RateSum(NamedTuple):
    """Some events, and the rate at which the first of them fails."""

    events: list[Node]
    when_active: Fraction
    when_dormant: Fraction


def merge_events(graph: Graph, gate: Node) -> bool:
    """Rule N2: `OR(E1, E2, D*) => OR(E, D*)`, for exponential events that have no other use.

    The rate of E is the sum of their rates, both when active and when dormant.
    """
    candidates = [child for child in gate.children if _can_merge(child, gate)]
    if len(candidates) < 2:
        return False
    total = _sum_rates(candidates)
    if len(total.events) < 2:
        return False
    dormancy = total.when_dormant / total.when_active
    if not _can_be_read_back(dormancy):
        return False

    name = graph.names.derive(gate.name, "events")
    merged = graph.add_event(gate, name, Event("", total.when_active, dormancy))
    first, *others = total.events
    dropped = set(others)
    children = [child for child in gate.children if child not in dropped]
    children[children.index(first)] = merged
    graph.set_children(gate, children)
    words = "{} under {} become {}"
    graph.log.add("N2 merge events", words, total.events, gate, merged, times=len(others))
    return True


def _can_merge(node: Node, gate: Node) -> bool:
    """Whether the node is an event with a plain, constant rate that only the gate uses."""
    if node.kind is not None or node.dependencies or not no_other_predecessors(node, gate):
        return False
    event = node.event
    if event.prob is not None or event.distribution or event.formulas:
        return False
    return event.phases == 1 and bool(event.rate)


def _sum_rates(candidates: list[Node]) -> _RateSum:
    """Add up the rates, leaving out each event that would make a sum too long to read back."""
    events = []
    active = Fraction(0)
    dormant = Fraction(0)
    for node in candidates:
        event = node.event
        next_active = active + event.rate
        next_dormant = dormant + event.rate * (event.dorm or 0)
        if _can_be_read_back(next_active) and _can_be_read_back(next_dormant):
            events.append(node)
            active = next_active
            dormant = next_dormant
    return _RateSum(events, active, dormant)


def _can_be_read_back(number: Fraction) -> bool:
    return max(number.numerator, number.denominator).bit_length() <= _MOST_BITS
