"""The flags `Node.below` and `Node.above`, which say what kinds of node lie below and above a node.

With them a rule checks a context restriction without searching the graph. They are computed for
the whole graph at once, and then passed on over each edge that a rule adds.

`same_round` says whether dependents fail in their trigger's round, as they do under `nddft`.
A dependent can then fail in the first round if its trigger can.
"""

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
from faultbridge.tree.model import FORWARDING, Kind

# What a gate adds to its own `below`.
_OWN_FLAGS: dict[Kind | None, int] = {
    Kind.PAND: DYNAMIC_BELOW,
    Kind.POR: DYNAMIC_BELOW,
    Kind.SPARE: DYNAMIC_BELOW | SPARE_BELOW,
}
# What a gate adds to the `above` of its children.
_FLAGS_FOR_CHILDREN: dict[Kind | None, int] = {
    Kind.PAND: DYNAMIC_ABOVE,
    Kind.POR: DYNAMIC_ABOVE,
    Kind.SPARE: DYNAMIC_ABOVE | SPARE_ABOVE,
    Kind.SEQ: RESTRICTION_ABOVE,
    Kind.MUTEX: RESTRICTION_ABOVE,
    Kind.FDEP: FORWARDING_ABOVE,
    Kind.PDEP: FORWARDING_ABOVE,
}


def racing_gates(nodes: list[Node]) -> set[Node]:
    """The spare gates among the nodes that have a unit in common with another."""
    spare_gates = [node for node in nodes if node.kind is Kind.SPARE]
    first_gate_of: dict[Node, Node] = {}
    racing: set[Node] = set()
    for gate in spare_gates:
        for unit in gate.children:
            rival = first_gate_of.setdefault(unit, gate)
            if rival is not gate:
                racing.update((gate, rival))
    return racing


def compute_flags(parents_first: list[Node], same_round: bool) -> None:
    """Set the flags of all nodes afresh. Each node has to come before its children."""
    _compute_below(parents_first)
    _compute_above(parents_first)
    if same_round:
        for node in parents_first:
            if node.below & EARLY_BELOW and node.kind in FORWARDING:
                _pass_up(list(node.dependents), EARLY_BELOW, same_round)


def pass_over_edge(parent: Node, child: Node, same_round: bool) -> None:
    """Update the flags after `child` has become an input of `parent`."""
    _pass_up([parent], child.below | _OWN_FLAGS.get(parent.kind, 0), same_round)
    _pass_down(child, parent.above | _FLAGS_FOR_CHILDREN.get(parent.kind, 0))


def pass_to_dependent(dependency: Node, event: Node, same_round: bool) -> None:
    """Update the flags after `event` has become a dependent of `dependency`."""
    if same_round:
        _pass_up([event], dependency.trigger.below & EARLY_BELOW, same_round)


def _compute_below(parents_first: list[Node]) -> None:
    racing = racing_gates(parents_first)
    for node in reversed(parents_first):
        if node.kind is None:
            node.below = EARLY_BELOW if node.event.prob else 0
            continue
        flags = _OWN_FLAGS.get(node.kind, 0)
        if node in racing:
            flags |= RACE_BELOW
        for child in node.children:
            flags |= child.below
        node.below = flags


def _compute_above(parents_first: list[Node]) -> None:
    for node in parents_first:
        flags = 0
        for parent in node.parents:
            flags |= parent.above | _FLAGS_FOR_CHILDREN.get(parent.kind, 0)
        node.above = flags


def _pass_up(nodes: list[Node], flags: int, same_round: bool) -> None:
    """Add flags to these nodes and all above them. A flag stops at a node that already has it."""
    stack = [(node, flags) for node in nodes]
    while stack:
        node, offered = stack.pop()
        new = offered & ~node.below
        if not new:
            continue
        node.below |= new
        stack += [(parent, new) for parent in node.parents]
        if same_round and node.kind in FORWARDING:
            stack += [(event, new & EARLY_BELOW) for event in node.dependents]


def _pass_down(start: Node, flags: int) -> None:
    """Add flags to a node and all below it. They stop at a node that already has them."""
    stack = [start]
    while stack:
        node = stack.pop()
        if flags & ~node.above:
            node.above |= flags
            stack += node.children
