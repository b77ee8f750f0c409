"""The rules for inputs that have failed at the start (⊤) or never fail (⊥).

A gate that such an input decides keeps only that input, and rule 3 then passes it on.
"""

from itertools import takewhile

from faultbridge.reduce.rules.context import event_dependent_failure
from faultbridge.reduce.rules.graph.cuts import cut, make_fail_safe
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import Node
from faultbridge.tree.model import Kind


def never_fails(node: Node) -> bool:
    """Whether a node is ⊥."""
    if node.kind is not None or node.causes:
        return False
    event = node.event
    return not (event.rate or event.prob or event.distribution or event.formulas)


def has_failed(node: Node) -> bool:
    """Whether a node is ⊤."""
    if node.kind is not None or event_dependent_failure(node):
        return False
    return node.event.prob == 1 and not node.event.formulas


def or_without_never(graph: Graph, gate: Node) -> bool:
    """Rule 11: `OR(⊥, C+) => OR(C+)`."""
    rest = [child for child in gate.children if not never_fails(child)] or gate.children[:1]
    return _drop(graph, gate, rest, "11 or without never", "{} loses {}, which cannot fail")


def or_with_failed(graph: Graph, gate: Node) -> bool:
    """Rule 12: `OR(⊤, C*) => ⊤`."""
    return _decide(
        graph, gate, [child for child in gate.children if has_failed(child)], "12 or with failed"
    )


def and_with_never(graph: Graph, gate: Node) -> bool:
    """Rule 13: `AND(⊥, C*) => ⊥`, and a PAND likewise."""
    return _decide(
        graph, gate, [child for child in gate.children if never_fails(child)], "13 and with never"
    )


def and_without_failed(graph: Graph, gate: Node) -> bool:
    """Rule 14: `AND(⊤, C+) => AND(C+)`; for a PAND at its first input only, and not if that could hide a tie."""
    children = gate.children
    if event_dependent_failure(gate):
        return False
    if gate.kind is Kind.AND:
        rest = [child for child in children if not has_failed(child)] or children[:1]
    else:
        rest = children[len(list(takewhile(has_failed, children[:-1]))) :]
        if not gate.inclusive and (
            len(rest) != len(children) - 1 or not event_dependent_failure(rest[0])
        ):
            return False
    return _drop(graph, gate, rest, "14 and without failed", "{} loses {}, failed from the start")


def vote_without_never(graph: Graph, gate: Node) -> bool:
    """Rule 17 at an input ⊥, with 13 and 11: `VOTk(⊥, D+) => VOTk(D+)`, or ⊥ if too few are left."""
    rest = [child for child in gate.children if not never_fails(child)]
    if len(rest) < gate.k:
        return _decide(
            graph,
            gate,
            [child for child in gate.children if never_fails(child)],
            "17 vote without never",
        )
    return _drop(graph, gate, rest, "17 vote without never", "{} loses {}, which cannot fail")


def vote_without_failed(graph: Graph, gate: Node) -> bool:
    """Rule 17 at an input ⊤, with 14 and 9: `VOTk(⊤, D+) => VOT(k-1)(D+)`, or ⊤ if enough have failed."""
    failed = [child for child in gate.children if has_failed(child)]
    if len(failed) >= gate.k:
        return _decide(graph, gate, failed, "17 vote without failed")
    rest = [child for child in gate.children if not has_failed(child)]
    if not _drop(
        graph,
        gate,
        rest,
        "17 vote without failed",
        "{} loses {}, failed from the start, and needs fewer",
    ):
        return False
    gate.k -= len(failed)
    return True


def pand_with_failed(graph: Graph, gate: Node) -> bool:
    """Rule 23: `PAND(B+, ⊤, D*) => ⊥`, unless the gate is inclusive and every B can fail at the start too."""
    too_late = False
    for child in gate.children:
        if too_late and has_failed(child):
            words = "{} never fails, as {} has failed out of turn"
            return make_fail_safe(graph, gate) and graph.note(
                "23 pand with failed", words, gate, child
            )
        too_late = too_late or not gate.inclusive or event_dependent_failure(child)
    return False


def _drop(graph: Graph, gate: Node, rest: list[Node], rule: str, words: str) -> bool:
    old = gate.children
    if not cut(graph, gate, rest):
        return False
    staying = set(rest)
    dropped = [child for child in old if child not in staying] or old[:1]
    return graph.note(rule, words, gate, dropped, times=len(old) - len(rest))


def _decide(graph: Graph, gate: Node, constants: list[Node], rule: str) -> bool:
    if not constants or not cut(graph, gate, constants[:1]):
        return False
    gate.kind = Kind.OR
    return graph.note(
        rule, "{} is decided from the start, and keeps only the constant {}", gate, constants[0]
    )
