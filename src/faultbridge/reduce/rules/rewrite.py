"""Smaller fault trees with the same measures, by graph rewriting."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from faultbridge.reduce.rules.graph.convert import to_nodes, to_tree
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.heuristic import simplify
from faultbridge.runtime.errors import InputError
from faultbridge.tree.model import FaultTree, Kind, Semantics
from faultbridge.tree.validate import MAX_DEPTH, build_tree


@dataclass(frozen=True)
class Rewritten:
    """A rewritten tree, how often each rule was applied, and on request each step in words."""

    tree: FaultTree
    rules: Mapping[str, int]
    steps: tuple[str, ...] = ()


def rewrite(
    tree: FaultTree,
    semantics: Semantics,
    *,
    keep: Collection[str] = (),
    keep_events: bool = False,
    explain: bool = False,
) -> Rewritten:
    """Simplify a tree that has a dormancy factor on every event and a tie rule on every gate.

    The least and greatest MTTF, unreliability and probability of failing stay as they are, and so
    does the fault tolerance, both with claims in fixed order and over all strategies.

    The top and the gates and events in `keep` survive under their names, and fail when they did.
    With `keep_events` so do all events, spare gates and units, and no event is added. A recovery
    automaton then means the same on both trees.

    The result is deterministic, and takes near-linear time. The rules are those of Junges, Guck,
    Katoen, Rensink and Stoelinga, "Fault trees on a diet", Formal Aspects of Computing 29, 2017.

    >>> from faultbridge.tree.defaults import resolve
    >>> from faultbridge.tree.formats.read import parse_tree
    >>> tree = parse_tree("toplevel T; T or A G; G or B C; A lambda=1; B lambda=2; C lambda=3;")
    >>> rewrite(resolve(tree, "dft"), "dft").rules
    {'3 skip single': 1, 'N2 merge events': 2}
    """
    kept_names = {tree.top, *keep}
    if keep_events:
        kept_names |= _names_in_recovery_automata(tree)
    graph = Graph(to_nodes(tree, kept_names), semantics, keep_events, explain)
    simplify(graph, tree.top)
    if not graph.log.counts:
        return Rewritten(tree, {})

    result = to_tree(graph, tree)
    if _is_too_deep(result):
        return Rewritten(tree, {})
    counts = {rule: graph.log.counts[rule] for rule in sorted(graph.log.counts, key=_paper_order)}
    return Rewritten(result, counts, tuple(graph.log.steps))


def _names_in_recovery_automata(tree: FaultTree) -> set[str]:
    """The nodes that a guard or a claim can name: the events, the spare gates and their units."""
    names = {event.name for event in tree.events}
    for gate in tree.gates([Kind.SPARE]):
        names.add(gate.name)
        names.update(gate.children)
    return names


def _is_too_deep(tree: FaultTree) -> bool:
    """Rules 20 and 24 nest gates, which can make a huge tree deeper than the readers allow."""
    if len(tree.nodes) <= MAX_DEPTH:
        return False
    try:
        build_tree(tree.top, tree.nodes.values())
    except InputError:
        return True
    return False


def _paper_order(rule: str) -> tuple[str, str]:
    """A sort key for names such as "5 flatten": by number, and N1, N2 and S last."""
    number, words = rule.split(" ", 1)
    if number.isdigit():
        number = number.zfill(2)
    return number, words
