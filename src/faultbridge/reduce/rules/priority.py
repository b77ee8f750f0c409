"""The rules that combine PAND gates, or find that the orders they ask for conflict: 18 to 22.

A tie, in which two inputs fail in one round, counts as in order only for an inclusive gate.
"""

from collections.abc import Hashable, Iterator

from faultbridge.reduce.rules.context import (
    may_turn_static,
    no_other_predecessors,
    no_tie,
    race_free,
)
from faultbridge.reduce.rules.cuts import make_fail_safe
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import Node
from faultbridge.tree.model import Kind


def either_order(graph: Graph, gate: Node) -> bool:
    """Rule 18: `OR(PAND(B, C), PAND(C, B)) => AND(B, C)`, unless a tie can fail neither PAND."""
    if not may_turn_static(graph, gate):
        return False
    dropped = set()
    for one, other in _opposite_pairs(_own_pands(gate)):
        if one.inclusive or other.inclusive or no_tie(graph, *one.children):
            graph.set_kind(one, Kind.AND)
            dropped.add(other)
            words = "{} and {} cover both orders, so the first becomes an and"
            graph.log.add("18 either order", words, one, other)
    return _drop_inputs(graph, gate, dropped)


def both_orders(graph: Graph, gate: Node) -> bool:
    """Rule 19: `AND(PAND(B, C), PAND(C, B)) => ⊥`, unless a tie can fail both PANDs."""
    pands = [child for child in gate.children if child.kind is Kind.PAND]
    for one, other in _opposite_pairs(pands):
        tie_fails_both = one.inclusive and other.inclusive
        if tie_fails_both and not no_tie(graph, *one.children):
            continue
        if not make_fail_safe(graph, gate):
            return False
        words = "{} never fails, as {} and {} ask for opposite orders"
        graph.log.add("19 both orders", words, gate, one, other)
        return True
    return False


def conflict(graph: Graph, gate: Node) -> bool:
    """Rules 5, 20 and 19 as in the paper's Figure 1: `PAND(…B…C…B…) => ⊥`, unless B, C can tie."""
    for repeated, between in _inputs_between_repeats(gate):
        if graph.over_work_limit:
            return False
        if not no_tie(graph, repeated, between):
            continue
        if not make_fail_safe(graph, gate):
            return False
        words = "{} never fails, as it needs {} both before and after {}"
        graph.log.add("19 conflict", words, gate, repeated, between)
        return True
    return False


def _inputs_between_repeats(gate: Node) -> Iterator[tuple[Node, Node]]:
    """Each pair of an input that is listed again, and an input between the two listings."""
    children = gate.children
    last_position: dict[Node, int] = {}
    for position, child in enumerate(children):
        if child in last_position:
            for between in children[last_position[child] + 1 : position]:
                yield child, between
        last_position[child] = position


def chain(graph: Graph, gate: Node) -> bool:
    """Rule 20: `AND(PAND(C+, X), PAND(B*, X, D*)) => PAND(B*, PAND(C+, X), D*)`.

    Rule 5 then makes one gate of a whole chain, as in the paper's Figure 24.
    """
    pands = _own_pands(gate)
    pand_ending_in = {pand.children[-1]: pand for pand in reversed(pands)}
    nested_in: dict[Node, Node] = {}
    for outer in pands:
        children = list(outer.children)
        for index, child in enumerate(children):
            inner = pand_ending_in.get(child)
            if inner is None or inner in nested_in:
                continue
            if inner is _outermost(outer, nested_in):  # nesting it would close a cycle
                continue
            children[index] = inner
            nested_in[inner] = outer
            words = "{} takes the place of its last input {} in {}"
            graph.log.add("20 chain", words, inner, child, outer)
        if children != outer.children:
            graph.set_children(outer, children)
    return _drop_inputs(graph, gate, set(nested_in))


def _outermost(pand: Node, nested_in: dict[Node, Node]) -> Node:
    """The PAND around this one that is not nested itself: a union-find with path compression."""
    path = []
    while pand in nested_in:
        path.append(pand)
        pand = nested_in[pand]
    for inner in path:
        nested_in[inner] = pand
    return pand


def join_heads(graph: Graph, gate: Node) -> bool:
    """Rule 21: `OR(PAND(A, D+), PAND(B, D+)) => PAND(OR(A, B), D+)`."""
    pands_by_tail: dict[Hashable, list[Node]] = {}
    for pand in _own_pands(gate):
        tail = pand.children[1:]
        pands_by_tail.setdefault(_key(pand.inclusive, tail), []).append(pand)

    dropped: set[Node] = set()
    for pands in pands_by_tail.values():
        first, *others = pands
        if not others:
            continue
        any_head = graph.add_gate(first, Kind.OR, [pand.children[0] for pand in pands])
        graph.set_children(first, [any_head, *first.children[1:]])
        dropped.update(others)
        words = "{} also stands for {}, with {} as its first input"
        graph.log.add("21 join heads", words, first, others, any_head)
    return _drop_inputs(graph, gate, dropped)


def join_interleavings(graph: Graph, gate: Node) -> bool:
    """Rule 22: the four PANDs in which B comes before the later of X and Y become one.

    `OR(PAND(B, X, Y, D*), PAND(X, B, Y, D*), PAND(B, Y, X, D*), PAND(Y, B, X, D*))`
    `=> PAND(B, OR(PAND(X, Y), PAND(Y, X)), D*)`

    If the gates are exclusive, B must not be able to tie with X or with Y.
    """
    long_pands = [pand for pand in _own_pands(gate) if len(pand.children) > 2]
    pands = {_key(pand.inclusive, pand.children): pand for pand in long_pands}
    joined: set[Node] = set()
    dropped: set[Node] = set()
    for first in pands.values():
        four = _interleavings(first, pands)
        if len(four) < 4 or not joined.isdisjoint(four):
            continue
        node_b, node_x, node_y, *tail = first.children
        if first.inclusive or (no_tie(graph, node_b, node_x) and no_tie(graph, node_b, node_y)):
            both = _in_either_order(graph, first, node_x, node_y)
            graph.set_children(first, [node_b, both, *tail])
            joined.update(four)
            dropped.update(four[1:])
            graph.log.add("22 join interleavings", "{} also stands for {}", first, four[1:])
    return _drop_inputs(graph, gate, dropped)


def _interleavings(first: Node, pands: dict[Hashable, Node]) -> list[Node]:
    """Those of the four gates of rule 22 that exist, if `first` is `PAND(B, X, Y, D*)`."""
    node_b, node_x, node_y, *tail = first.children
    orders = [
        [node_b, node_x, node_y],
        [node_x, node_b, node_y],
        [node_b, node_y, node_x],
        [node_y, node_b, node_x],
    ]
    keys = dict.fromkeys(_key(first.inclusive, order + tail) for order in orders)
    return [pands[key] for key in keys if key in pands]


def _in_either_order(graph: Graph, pand: Node, one: Node, other: Node) -> Node:
    """The new gate `OR(PAND(one, other), PAND(other, one))`, with the tie rule of `pand`."""
    forwards = graph.add_gate(pand, Kind.PAND, [one, other], pand.inclusive)
    backwards = graph.add_gate(pand, Kind.PAND, [other, one], pand.inclusive)
    return graph.add_gate(pand, Kind.OR, [forwards, backwards])


def _key(inclusive: bool | None, inputs: list[Node]) -> Hashable:
    """Equal for PANDs with the same tie rule and the same inputs."""
    return inclusive, tuple(inputs)


def _own_pands(gate: Node) -> list[Node]:
    """The inputs of a gate that are PANDs of several inputs, and that may be rebuilt."""
    pands = [child for child in gate.children if child.kind is Kind.PAND]
    return [pand for pand in pands if _may_be_rebuilt(pand, gate)]


def _may_be_rebuilt(pand: Node, parent: Node) -> bool:
    return len(pand.children) > 1 and no_other_predecessors(pand, parent) and race_free(pand)


def _opposite_pairs(pands: list[Node]) -> Iterator[tuple[Node, Node]]:
    """The pairs `PAND(B, C)` and `PAND(C, B)` among the gates. No gate is in two of them."""
    unpaired: dict[tuple[Node, Node], Node] = {}
    for pand in pands:
        if len(pand.children) != 2:
            continue
        left, right = pand.children
        if (right, left) in unpaired:
            yield unpaired.pop((right, left)), pand
        else:
            unpaired[left, right] = pand


def _drop_inputs(graph: Graph, gate: Node, dropped: set[Node]) -> bool:
    """Take from a gate the PANDs for which another now stands. Returns whether there were any."""
    if not dropped:
        return False
    graph.set_children(gate, [child for child in gate.children if child not in dropped])
    return True
