"""Events that are drawn at time 0 although a restriction may not allow them to fail yet.

Such an event has to wait until it is allowed, just as a dependent does. So it is turned into one:
it becomes the dependent of a pdep whose trigger fails at time 0.
"""

from collections.abc import Container
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from faultbridge.tree.model import (
    RESTRICTION,
    STATIC,
    Event,
    FaultTree,
    Gate,
    Kind,
    Node,
    children_first,
)


def with_waiting_draws(tree: FaultTree) -> FaultTree:
    """The tree with a pdep in place of each `prob=` whose draw could break a restriction."""
    waiting = _events_that_may_wait(tree)
    if not waiting:
        return tree
    nodes: dict[str, Node] = dict(tree.nodes)
    time_zero = _unused_name("(time 0)", nodes)
    nodes[time_zero] = Event(time_zero, dorm=Fraction(1), prob=Fraction(1))
    for event in waiting:
        pdep_name = _unused_name(f"(draw of {event.name})", nodes)
        nodes[event.name] = replace(event, prob=None, formulas=())
        nodes[pdep_name] = _pdep_that_draws(event, pdep_name, time_zero)
    return replace(tree, nodes=nodes)


def _events_that_may_wait(tree: FaultTree) -> list[Event]:
    """An event that waits may keep the next in a seq waiting, so the search is repeated."""
    drawn = {event.name: event for event in tree.events if event.prob}
    waiting: list[str] = []
    while len(waiting) < len(drawn):
        restricted: list[str] = []
        for restriction in tree.gates(RESTRICTION):
            if _draw_can_break(restriction, tree, set(waiting)):
                restricted += children_first(tree.nodes, restriction.children)
        found = [name for name in dict.fromkeys(restricted) if name in drawn]
        if found == waiting:
            break
        waiting = found
    return [drawn[name] for name in waiting]


def _draw_can_break(restriction: Gate, tree: FaultTree, waiting: set[str]) -> bool:
    """Whether the failures of time 0 might break a restriction. In doubt they might."""
    below = [tree.nodes[name] for name in children_first(tree.nodes, restriction.children)]
    may_fail: set[str] = set()
    must_fail: set[str] = set()
    for node in below:
        if _may_fail_at_start(node, may_fail):
            may_fail.add(node.name)
        if node.name not in waiting and _must_fail_at_start(node, must_fail):
            must_fail.add(node.name)
    if restriction.kind is Kind.MUTEX:
        return sum(child in may_fail for child in restriction.children) > 1
    neighbours = pairwise(restriction.children)
    return any(later in may_fail and earlier not in must_fail for earlier, later in neighbours)


def _may_fail_at_start(node: Node, may_fail: set[str]) -> bool:
    if isinstance(node, Event):
        return bool(node.prob)
    needed = node.threshold if node.kind in STATIC else 1
    return sum(child in may_fail for child in node.children) >= needed


def _must_fail_at_start(node: Node, must_fail: set[str]) -> bool:
    if isinstance(node, Event):
        return node.prob == 1
    if node.kind not in STATIC:
        return False
    return sum(child in must_fail for child in node.children) >= node.threshold


def _pdep_that_draws(event: Event, name: str, trigger: str) -> Gate:
    formula = dict(event.formulas).get("prob")
    return Gate(
        name,
        Kind.PDEP,
        (trigger, event.name),
        value=event.prob or Fraction(0),
        formulas=(("value", formula),) if formula else (),
        place=event.place,
    )


def _unused_name(name: str, used: Container[str]) -> str:
    while name in used:
        name += "'"
    return name
