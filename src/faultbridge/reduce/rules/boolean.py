"""The laws of Boolean algebra as rewrite rules for static gates: absorption and distribution.

A term is an input of a gate that is itself an AND or an OR, as in a sum of products.
"""

from faultbridge.reduce.rules.activation_connection import activation_connection
from faultbridge.reduce.rules.context import no_other_predecessors, race_free
from faultbridge.reduce.rules.cuts import keep_only
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import Node
from faultbridge.tree.model import Kind

_MOVED_UP = "{} moves from {} up to {}"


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
    """The dual of rule 10 for a vote: `VOT2(OR(B, C), OR(C, D), E) => OR(VOT2(B, D, E), C)`.

    An input of k terms fails a k-of-n gate all alone, so it moves above the gate.
    """
    for common, terms in _terms_by_common_input(gate, Kind.OR).items():
        if len(terms) >= gate.k:
            graph.add_alternative(gate, common)
            _remove_from_terms(graph, terms, [common])
            graph.log.add("10 factor vote", _MOVED_UP, common, terms, gate)
            return True
    return False


def _absorb(graph: Graph, gate: Node, term_kind: Kind, rule: str) -> bool:
    """Drop the terms that have one of the gate's inputs as an input."""
    terms = [child for child in gate.children if child.kind is term_kind]
    if not terms:
        return False
    dropped = dict.fromkeys(_absorbed_terms(graph, gate, terms))
    if not keep_only(graph, gate, [child for child in gate.children if child not in dropped]):
        return False
    words = "{} loses {}, which its other inputs make idle"
    graph.log.add(rule, words, gate, dropped, times=len(dropped))
    return True


def _absorbed_terms(graph: Graph, gate: Node, terms: list[Node]) -> list[Node]:
    """The terms that the gate does not need, neither to fail nor to activate a node."""
    inputs = set(gate.children)
    absorbed = [term for term in terms if _has_one_of(graph, term, inputs)]
    staying = inputs.difference(absorbed)
    return [term for term in absorbed if activation_connection(graph, gate, [term], staying)]


def _has_one_of(graph: Graph, term: Node, nodes: set[Node]) -> bool:
    """Whether one of the nodes is an input of the term. It goes through the shorter list."""
    graph.work += min(len(term.children), len(nodes))
    if len(term.children) > len(nodes):
        return any(term in node.parents for node in nodes)
    return not nodes.isdisjoint(term.children)


def _factor(graph: Graph, gate: Node, term_kind: Kind, rule: str) -> bool:
    """Factor every group of terms that have an input in common, the largest group first."""
    groups = sorted(_terms_by_common_input(gate, term_kind).values(), key=len, reverse=True)
    if not groups:
        return False
    race_order = _race_order(gate)

    # The new gate of a group takes the place of one of its terms, and the others leave none.
    replacements: dict[Node, list[Node]] = {}
    for group in groups:
        terms = [term for term in group if term not in replacements]
        place = _place_for_group(terms, race_order)
        if place is not None:
            replacements.update({term: [] for term in terms})
            replacements[place] = [_factor_group(graph, gate, terms, rule)]
    if not replacements:
        return False
    _replace_inputs(graph, gate, replacements)
    return True


def _race_order(gate: Node) -> dict[Node, int]:
    """The inputs of a gate that have a racing spare gate below them, numbered from the left."""
    racing_inputs = [child for child in gate.children if not race_free(child)]
    return {child: index for index, child in enumerate(racing_inputs)}


def _place_for_group(terms: list[Node], race_order: dict[Node, int]) -> Node | None:
    """The term in whose place a gate for all these terms can stand, if they can be grouped.

    Racing spare gates have to be served in the same order afterwards. So no other input with such
    a gate may stand between the terms that have one.
    """
    if len(terms) < 2:
        return None
    racing = [term for term in terms if term in race_order]
    if not racing:
        return terms[0]
    are_neighbours = race_order[racing[-1]] - race_order[racing[0]] < len(racing)
    return racing[0] if are_neighbours else None


def _factor_group(graph: Graph, gate: Node, terms: list[Node], rule: str) -> Node:
    """A new gate that stands for these terms of the gate, with their common inputs taken out."""
    term_kind = terms[0].kind
    assert gate.kind is not None and term_kind is not None
    common = _common_inputs(terms)
    remainders = graph.add_gate(gate, gate.kind, terms)
    factored = graph.add_gate(gate, term_kind, [remainders, *common])
    _remove_from_terms(graph, terms, common)
    graph.log.add(rule, _MOVED_UP, common, terms, factored)
    return factored


def _terms_by_common_input(gate: Node, term_kind: Kind) -> dict[Node, list[Node]]:
    """For each node that can move out of several terms of a gate, these terms."""
    terms_of: dict[Node, list[Node]] = {}
    for term in gate.children:
        if term.kind is term_kind and no_other_predecessors(term, gate):
            for child in _movable_inputs(term):
                terms_of.setdefault(child, []).append(term)
    return {child: terms for child, terms in terms_of.items() if len(terms) > 1}


def _movable_inputs(term: Node) -> list[Node]:
    """The inputs of a term that other gates have too, and that could move out of it."""
    inputs = dict.fromkeys(term.children)
    if len(inputs) < 2:
        return []
    return [child for child in inputs if len(child.parents) > 1 and race_free(child)]


def _common_inputs(terms: list[Node]) -> list[Node]:
    """The inputs that can move out of all the terms, such that each term keeps one."""
    input_sets = [set(term.children) for term in terms]
    in_all = set.intersection(*input_sets)
    common = [child for child in _movable_inputs(terms[0]) if child in in_all]
    fewest_inputs = min(map(len, input_sets))
    return common[: fewest_inputs - 1]


def _remove_from_terms(graph: Graph, terms: list[Node], inputs: list[Node]) -> None:
    moved = set(inputs)
    for term in terms:
        graph.set_children(term, [child for child in term.children if child not in moved])


def _replace_inputs(graph: Graph, gate: Node, replacements: dict[Node, list[Node]]) -> None:
    children: list[Node] = []
    for child in gate.children:
        children += replacements.get(child, [child])
    graph.set_children(gate, children)
