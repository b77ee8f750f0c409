"""What lies above and below each node: found for the whole graph, and kept true as edges are added."""

from faultbridge.reduce.rules.graph.node import (
    DYNAMIC_ABOVE,
    DYNAMIC_BELOW,
    EARLY_BELOW,
    FORWARDING_ABOVE,
    RACE_BELOW,
    RESTRICTION_ABOVE,
    SPARE_ABOVE,
    SPARE_BELOW,
    Node,
)
from faultbridge.tree.model import DYNAMIC, FORWARDING, Kind

_PASSED_DOWN: dict[Kind | None, int] = {
    Kind.PAND: DYNAMIC_ABOVE,
    Kind.POR: DYNAMIC_ABOVE,
    Kind.SPARE: DYNAMIC_ABOVE | SPARE_ABOVE,
    Kind.SEQ: RESTRICTION_ABOVE,
    Kind.MUTEX: RESTRICTION_ABOVE,
    Kind.FDEP: FORWARDING_ABOVE,
    Kind.PDEP: FORWARDING_ABOVE,
}


def racing(spare_gates: list[Node]) -> set[Node]:
    """The spare gates that share a unit with another."""
    first: dict[Node, Node] = {}
    found = set()
    for gate in spare_gates:
        for unit in gate.children:
            if first.setdefault(unit, gate) is not gate:
                found |= {gate, first[unit]}
    return found


def mark(parents_first: list[Node], same_round: bool) -> None:
    """Set every mark afresh."""
    racers = racing([node for node in parents_first if node.kind is Kind.SPARE])
    for node in reversed(parents_first):
        node.above = 0
        if node.kind is None:
            node.below = EARLY_BELOW if node.event.prob else 0
            continue
        below = DYNAMIC_BELOW if node.kind in DYNAMIC else 0
        if node.kind is Kind.SPARE:
            below |= SPARE_BELOW | (RACE_BELOW if node in racers else 0)
        for child in node.children:
            below |= child.below
        node.below = below
    for node in parents_first:
        if above := node.above | _PASSED_DOWN.get(node.kind, 0):
            for child in node.children:
                child.above |= above
        if same_round and node.kind in FORWARDING and node.below & EARLY_BELOW:
            _spread_up(list(node.dependents), EARLY_BELOW, same_round)


def spread(parent: Node, child: Node, same_round: bool, dependent: Node | None = None) -> None:
    """Pass the marks over a new edge, and on to a new dependent. Each mark reaches a node only once."""
    _spread_up([parent], child.below | (DYNAMIC_BELOW if parent.kind in DYNAMIC else 0), same_round)
    if dependent and same_round:
        _spread_up([dependent], child.below & EARLY_BELOW, same_round)
    above, stack = parent.above | _PASSED_DOWN.get(parent.kind, 0), [child]
    while stack:
        node = stack.pop()
        if above & ~node.above:
            node.above |= above
            stack += node.children


def _spread_up(nodes: list[Node], marks: int, same_round: bool) -> None:
    stack = [(node, marks) for node in nodes]
    while stack:
        node, marks = stack.pop()
        if marks := marks & ~node.below:
            node.below |= marks
            stack += [(parent, marks) for parent in node.parents]
            if same_round and node.kind in FORWARDING:
                stack += [(event, marks & EARLY_BELOW) for event in node.dependents]
