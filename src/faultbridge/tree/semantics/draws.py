"""Events that are drawn at time 0 where a restriction may not allow them yet."""

from dataclasses import replace
from fractions import Fraction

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
    """Where the draw could break a restriction, its events become dependents of time 0, which wait until allowed."""
    waiting = {
        name: node
        for restriction in (
            tree.gates(RESTRICTION) if any(event.prob for event in tree.events) else ()
        )
        if _can_break(tree, restriction)
        for name in children_first(tree.nodes, restriction.children)
        if isinstance(node := tree.nodes[name], Event) and node.prob
    }
    if not waiting:
        return tree
    nodes: dict[str, Node] = dict(tree.nodes)

    def fresh(name: str) -> str:
        while name in nodes:
            name += "'"
        return name

    start = fresh("(time 0)")
    nodes[start] = Event(start, dorm=Fraction(1), prob=Fraction(1))
    for name, event in waiting.items():
        lot, formulas = (
            fresh(f"(draw of {name})"),
            tuple(("value", f) for key, f in event.formulas if key == "prob"),
        )
        nodes[name] = replace(event, prob=None, formulas=())
        nodes[lot] = Gate(
            lot,
            Kind.PDEP,
            (start, name),
            value=event.prob or Fraction(0),
            formulas=formulas,
            place=event.place,
        )
    return replace(tree, nodes=nodes)


def _can_break(tree: FaultTree, restriction: Gate) -> bool:
    may: set[str] = set()
    must: set[str] = set()
    for name in children_first(tree.nodes, restriction.children):
        node = tree.nodes[name]
        if isinstance(node, Event):
            possible, certain = bool(node.prob), node.prob == 1
        elif node.kind in STATIC:
            possible, certain = (
                sum(c in found for c in node.children) >= node.threshold for found in (may, must)
            )
        else:
            possible, certain = any(c in may for c in node.children), False
        may.update([name] if possible else [])
        must.update([name] if certain else [])
    children = restriction.children
    if restriction.kind is Kind.SEQ:
        return any(
            later in may and earlier not in must for earlier, later in zip(children, children[1:])
        )
    return sum(child in may for child in children) > 1
