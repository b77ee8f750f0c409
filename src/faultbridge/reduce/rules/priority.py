"""The rules that combine PAND gates, or find that the orders which they ask for conflict."""

from collections.abc import Iterator

from faultbridge.reduce.rules.context import (
    may_turn_static,
    no_other_predecessors,
    no_tie,
    race_free,
)
from faultbridge.reduce.rules.graph.cuts import make_fail_safe
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import Node
from faultbridge.tree.model import Kind


def either_order(graph: Graph, gate: Node) -> bool:
    """Rule 18: `OR(PAND(B, C), PAND(C, B)) => AND(B, C)`, if a tie fails one of the two or cannot happen."""
    if not may_turn_static(graph, gate):
        return False
    dropped = set()
    for one, other in _opposites(_movable(gate)):
        if one.inclusive or other.inclusive or no_tie(graph, *one.children):
            one.kind = Kind.AND
            graph.changed(one)
            dropped.add(other)
            graph.note(
                "18 either order",
                "{} and {} cover both orders, so the first becomes an and",
                one,
                other,
            )
    return _without(graph, gate, dropped)


def both_orders(graph: Graph, gate: Node) -> bool:
    """Rule 19: `AND(PAND(B, C), PAND(C, B)) => ⊥`, unless a tie can fail both."""
    for one, other in _opposites([child for child in gate.children if child.kind is Kind.PAND]):
        if not (one.inclusive and other.inclusive) or no_tie(graph, *one.children):
            words = "{} never fails, as {} and {} ask for opposite orders"
            return make_fail_safe(graph, gate) and graph.note(
                "19 both orders", words, gate, one, other
            )
    return False


def conflict(graph: Graph, gate: Node) -> bool:
    """Rules 5, 20 and 19 as in the paper's Figure 1: `PAND(…B…C…B…) => ⊥`, unless B and C can tie."""
    children = gate.children
    last: dict[Node, int] = {}
    for index, child in enumerate(children):
        for between in children[last.get(child, index) + 1 : index]:
            if graph.exhausted:
                return False
            if no_tie(graph, child, between):
                words = "{} never fails, as it needs {} both before and after {}"
                return make_fail_safe(graph, gate) and graph.note(
                    "19 conflict", words, gate, child, between
                )
        last[child] = index
    return False


def chain(graph: Graph, gate: Node) -> bool:
    """Rule 20: `AND(PAND(C+, X), PAND(B*, X, D*)) => PAND(B*, PAND(C+, X), D*)`.

    Rule 5 then makes one gate of a whole chain, as in the paper's Figure 24.
    """
    pands = _movable(gate)
    ending = {pand.children[-1]: pand for pand in reversed(pands)}
    hosts: dict[Node, Node] = {}
    for pand in pands:
        children = list(pand.children)
        for index, child in enumerate(children):
            if (
                (inner := ending.get(child))
                and inner not in hosts
                and inner is not _outermost(hosts, pand)
            ):
                children[index], hosts[inner] = inner, pand
                graph.note(
                    "20 chain", "{} takes the place of its last input {} in {}", inner, child, pand
                )
        if children != pand.children:
            graph.set_children(pand, children)
    return _without(graph, gate, set(hosts))


def join_heads(graph: Graph, gate: Node) -> bool:
    """Rule 21: `OR(PAND(A, D+), PAND(B, D+)) => PAND(OR(A, B), D+)`."""
    groups: dict[tuple[object, ...], list[Node]] = {}
    for pand in _movable(gate):
        groups.setdefault((pand.inclusive, *pand.children[1:]), []).append(pand)
    dropped: set[Node] = set()
    for first, *others in groups.values():
        if others:
            head = graph.add_gate(first, Kind.OR, [pand.children[0] for pand in (first, *others)])
            graph.set_children(first, [head, *first.children[1:]])
            dropped.update(others)
            graph.note(
                "21 join heads",
                "{} also stands for {}, with {} as its first input",
                first,
                others,
                head,
            )
    return _without(graph, gate, dropped)


def join_interleavings(graph: Graph, gate: Node) -> bool:
    """Rule 22: the four PANDs in which B comes before the later of X and Y become one.

    `OR(PAND(B, X, Y, D*), PAND(X, B, Y, D*), PAND(B, Y, X, D*), PAND(Y, B, X, D*))`
    `=> PAND(B, OR(PAND(X, Y), PAND(Y, X)), D*)`
    """
    pands = {
        (pand.inclusive, *pand.children): pand for pand in _movable(gate) if len(pand.children) > 2
    }
    taken: set[Node] = set()
    dropped: set[Node] = set()
    for first in pands.values():
        b, x, y, *rest = first.children
        orders = ((b, x, y), (x, b, y), (b, y, x), (y, b, x))
        four = dict.fromkeys(
            pand for order in orders if (pand := pands.get((first.inclusive, *order, *rest)))
        )
        if len(four) < 4 or not taken.isdisjoint(four):
            continue
        if first.inclusive or (no_tie(graph, b, x) and no_tie(graph, b, y)):
            pair = [
                graph.add_gate(first, Kind.PAND, order, first.inclusive)
                for order in ([x, y], [y, x])
            ]
            graph.set_children(first, [b, graph.add_gate(first, Kind.OR, pair), *rest])
            taken.update(four)
            dropped.update(others := list(four)[1:])
            graph.note("22 join interleavings", "{} also stands for {}", first, others)
    return _without(graph, gate, dropped)


def _movable(gate: Node) -> list[Node]:
    """The PANDs below a gate that may be rebuilt."""
    pands = [
        child for child in gate.children if child.kind is Kind.PAND and len(child.children) > 1
    ]
    return [pand for pand in pands if no_other_predecessors(pand, gate) and race_free(pand)]


def _opposites(pands: list[Node]) -> Iterator[tuple[Node, Node]]:
    """Disjoint pairs `PAND(B, C)` and `PAND(C, B)`."""
    waiting: dict[tuple[Node, ...], Node] = {}
    for pand in pands:
        if len(pand.children) == 2:
            if one := waiting.pop(tuple(reversed(pand.children)), None):
                yield one, pand
            else:
                waiting[tuple(pand.children)] = pand


def _outermost(hosts: dict[Node, Node], pand: Node) -> Node:
    """The gate in which a PAND has been nested; nesting that gate in the PAND would close a cycle."""
    path = []
    while pand in hosts:
        path.append(pand)
        pand = hosts[pand]
    hosts.update(dict.fromkeys(path, pand))
    return pand


def _without(graph: Graph, gate: Node, dropped: set[Node]) -> bool:
    if dropped:
        graph.set_children(gate, [child for child in gate.children if child not in dropped])
    return bool(dropped)
