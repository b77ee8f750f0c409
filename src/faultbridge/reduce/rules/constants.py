"""The rules for constant inputs: ⊤ has failed at the start, and ⊥ never fails.

A gate that a constant decides keeps that constant as its only input. Rule 3 then passes it on.
"""

from faultbridge.reduce.rules.context import event_dependent_failure, may_be_held_back
from faultbridge.reduce.rules.cuts import keep_only, make_fail_safe
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import Node
from faultbridge.tree.model import Kind


def never_fails(node: Node) -> bool:
    """Whether a node is ⊥: an event that fails neither of itself nor through a dependency."""
    if node.kind is not None or node.dependencies:
        return False
    event = node.event
    return not (event.rate or event.prob or event.distribution or event.formulas)


def has_failed(node: Node) -> bool:
    """Whether a node is ⊤: an event with `prob=1` that no restriction can hold back."""
    if node.kind is not None or event_dependent_failure(node) or may_be_held_back(node):
        return False
    return node.event.prob == 1 and not node.event.formulas


def or_without_never(graph: Graph, gate: Node) -> bool:
    """Rule 11: `OR(⊥, C+) => OR(C+)`."""
    rest = [child for child in gate.children if not never_fails(child)]
    words = "{} loses {}, which cannot fail"
    return _drop_constants(graph, gate, rest, "11 or without never", words)


def or_with_failed(graph: Graph, gate: Node) -> bool:
    """Rule 12: `OR(⊤, C*) => ⊤`."""
    failed = [child for child in gate.children if has_failed(child)]
    return _become_constant(graph, gate, failed, "12 or with failed")


def and_with_never(graph: Graph, gate: Node) -> bool:
    """Rule 13: `AND(⊥, C*) => ⊥`, and the same for a PAND with ⊥ at any position."""
    never = [child for child in gate.children if never_fails(child)]
    return _become_constant(graph, gate, never, "13 and with never")


def and_without_failed(graph: Graph, gate: Node) -> bool:
    """Rule 14: `AND(⊤, C+) => AND(C+)`, and the same for a PAND with ⊤ as its first input."""
    if event_dependent_failure(gate):
        return False
    if gate.kind is Kind.AND:
        rest = [child for child in gate.children if not has_failed(child)]
    else:
        rest = _without_leading_failed(gate)
    words = "{} loses {}, failed from the start"
    return _drop_constants(graph, gate, rest, "14 and without failed", words)


def _without_leading_failed(pand: Node) -> list[Node]:
    """The inputs of a PAND without the ⊤ at their start. The last input always stays."""
    children = pand.children
    start = 0
    while start < len(children) - 1 and has_failed(children[start]):
        start += 1
    rest = children[start:]
    # A tie with ⊤ makes an exclusive gate fail-safe, so there ⊤ may go only if none can happen.
    no_tie_with_failed = start == 1 and event_dependent_failure(rest[0])
    return rest if pand.inclusive or no_tie_with_failed else children


def vote_without_never(graph: Graph, gate: Node) -> bool:
    """Rule 17 at an input ⊥, then 13 and 11: `VOTk(⊥, D+) => VOTk(D+)`, or ⊥ if too few remain."""
    rule = "17 vote without never"
    rest = [child for child in gate.children if not never_fails(child)]
    if len(rest) < gate.k:
        never = [child for child in gate.children if never_fails(child)]
        return _become_constant(graph, gate, never, rule)
    return _drop_constants(graph, gate, rest, rule, "{} loses {}, which cannot fail")


def vote_without_failed(graph: Graph, gate: Node) -> bool:
    """Rule 17 at an input ⊤, then 14 and 9: `VOTk(⊤, D+) => VOT(k-1)(D+)`, or ⊤ if k are ⊤."""
    rule = "17 vote without failed"
    failed = [child for child in gate.children if has_failed(child)]
    if len(failed) >= gate.k:
        return _become_constant(graph, gate, failed, rule)
    rest = [child for child in gate.children if not has_failed(child)]
    words = "{} loses {}, failed from the start, and needs fewer"
    if not _drop_constants(graph, gate, rest, rule, words):
        return False
    gate.k -= len(failed)
    return True


def pand_with_failed(graph: Graph, gate: Node) -> bool:
    """Rule 23: `PAND(B+, ⊤, D*) => ⊥`, unless the gate is inclusive and all B can fail at 0."""
    failed = _failed_out_of_turn(gate)
    if failed is None or not make_fail_safe(graph, gate):
        return False
    words = "{} never fails, as {} has failed out of turn"
    graph.log.add("23 pand with failed", words, gate, failed)
    return True


def _failed_out_of_turn(pand: Node) -> Node | None:
    """The first input ⊤ of a PAND that is sure to have failed too early, if there is one."""
    start_is_too_early = False
    for child in pand.children:
        if start_is_too_early and has_failed(child):
            return child
        if not pand.inclusive or event_dependent_failure(child):
            start_is_too_early = True
    return None


def _drop_constants(graph: Graph, gate: Node, rest: list[Node], rule: str, words: str) -> bool:
    """Leave a gate the inputs `rest`. If all its inputs are constants, the first one stays."""
    old_children = gate.children
    rest = rest or old_children[:1]
    if not keep_only(graph, gate, rest):
        return False
    staying = set(rest)
    dropped = [child for child in old_children if child not in staying]
    if not dropped:  # the gate listed its first input several times, and still lists it
        dropped = old_children[:1]
    graph.log.add(rule, words, gate, dropped, times=len(old_children) - len(rest))
    return True


def _become_constant(graph: Graph, gate: Node, constants: list[Node], rule: str) -> bool:
    """Turn a gate into an OR of the first of the constants that decide it, if there are any."""
    if not constants or not keep_only(graph, gate, constants[:1]):
        return False
    gate.kind = Kind.OR
    words = "{} is decided from the start, and keeps only the constant {}"
    graph.log.add(rule, words, gate, constants[0])
    return True
