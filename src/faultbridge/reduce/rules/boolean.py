"""Absorption and distribution among static gates."""

from faultbridge.reduce.rules.context import activation_connection, no_other_predecessors, race_free
from faultbridge.reduce.rules.graph.cuts import cut
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import Node
from faultbridge.tree.model import Kind


def absorb_or(graph: Graph, gate: Node) -> bool:
    """Rule 8: `AND(C, OR(C, D)) => AND(C)`."""
    return _absorb(graph, gate, Kind.OR, "8 absorb or")


def absorb_and(graph: Graph, gate: Node) -> bool:
    """Rule 9: `OR(C, AND(C, D)) => OR(C)`."""
    return _absorb(graph, gate, Kind.AND, "9 absorb and")


def factor_ands(graph: Graph, gate: Node) -> bool:
    """Rule 10: `OR(AND(B, C), AND(C, D)) => AND(OR(B, D), C)`."""
    return _factor(graph, gate, Kind.AND, "10 factor ands")


def factor_ors(graph: Graph, gate: Node) -> bool:
    """The dual of rule 10: `AND(OR(B, C), OR(C, D)) => OR(AND(B, D), C)`."""
    return _factor(graph, gate, Kind.OR, "10 factor ors")


def factor_vote(graph: Graph, gate: Node) -> bool:
    """The dual of rule 10 for a vote: an input of k of its ORs fails it alone, so it moves above the vote."""
    for common, terms in _shared_inputs(gate, Kind.OR).items():
        if len(terms) >= gate.k:
            graph.push_down(gate, Kind.OR, [common])
            _strip(graph, terms, [common])
            return graph.note("10 factor vote", "{} moves from {} up to {}", common, terms, gate)
    return False


def _absorb(graph: Graph, gate: Node, kind: Kind, rule: str) -> bool:
    terms = [child for child in gate.children if child.kind is kind]
    if not terms:
        return False
    inputs = set(gate.children)

    def absorbed(term: Node) -> bool:
        graph.work += min(len(term.children), len(inputs))
        if len(term.children) > len(inputs):
            return any(term in child.parents for child in inputs)
        return not inputs.isdisjoint(term.children)

    terms = [term for term in terms if absorbed(term)]
    inputs.difference_update(terms)
    dropped = dict.fromkeys(
        term for term in terms if activation_connection(graph, gate, [term], inputs)
    )
    if not cut(graph, gate, [child for child in gate.children if child not in dropped]):
        return False
    return graph.note(
        rule, "{} loses {}, which its other inputs make idle", gate, dropped, times=len(dropped)
    )


def _factor(graph: Graph, gate: Node, kind: Kind, rule: str) -> bool:
    """Factor every group of terms in one visit, the most widely shared input first."""
    shared = _shared_inputs(gate, kind)
    if not shared:
        return False
    assert gate.kind is not None
    turn = {
        child: number for number, child in enumerate(c for c in gate.children if not race_free(c))
    }
    heirs: dict[Node, Node | None] = {}
    for candidates in sorted(shared.values(), key=len, reverse=True):
        terms = [term for term in candidates if term not in heirs]
        racers = [term for term in terms if term in turn]
        # Terms with racing gates can be grouped only if no other such input stands between them.
        if len(terms) < 2 or (racers and turn[racers[-1]] - turn[racers[0]] >= len(racers)):
            continue
        common = _common_inputs(terms)
        group = graph.add_gate(gate, kind, [graph.add_gate(gate, gate.kind, terms), *common])
        _strip(graph, terms, common)
        heirs |= dict.fromkeys(terms)
        heirs[(racers or terms)[0]] = group
        graph.note(rule, "{} moves from {} up to {}", common, terms, group)
    if heirs:
        graph.set_children(
            gate, [heir for child in gate.children if (heir := heirs.get(child, child))]
        )
    return bool(heirs)


def _shared_inputs(gate: Node, kind: Kind) -> dict[Node, list[Node]]:
    """For each input that can move, the terms that list it, if several do. A term is a child used nowhere else."""
    found: dict[Node, list[Node]] = {}
    for term in gate.children:
        if (
            term.kind is kind
            and no_other_predecessors(term, gate)
            and len(inputs := dict.fromkeys(term.children)) > 1
        ):
            for child in inputs:
                if len(child.parents) > 1 and race_free(child):
                    found.setdefault(child, []).append(term)
    return {child: terms for child, terms in found.items() if len(terms) > 1}


def _common_inputs(terms: list[Node]) -> list[Node]:
    """The inputs that can move out of all the terms, such that each keeps one."""
    sets = [set(term.children) for term in terms]
    everywhere = set.intersection(*sets)
    common = [
        child
        for child in dict.fromkeys(terms[0].children)
        if child in everywhere and race_free(child)
    ]
    return common[: min(map(len, sets)) - 1]


def _strip(graph: Graph, terms: list[Node], common: list[Node]) -> None:
    moved = set(common)
    for term in terms:
        graph.set_children(term, [child for child in term.children if child not in moved])
