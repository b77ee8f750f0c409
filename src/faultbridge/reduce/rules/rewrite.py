"""Smaller fault trees with the same measures, by graph rewriting."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from faultbridge.reduce.rules.graph.convert import load, unload
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.heuristic import simplify
from faultbridge.runtime.errors import InputError
from faultbridge.tree.model import FaultTree, Semantics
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
    """Simplify a tree whose defaults are resolved.

    The least and greatest MTTF, unreliability and probability of failing, and the fault tolerance stay as they are,
    both with claims in fixed order and over all strategies. The top and the gates and events in `keep` survive
    under their names and fail when they did. With `keep_events` so do all events, spare gates and units, and no
    event is added, so that a recovery automaton means the same on both trees.

    The result is deterministic, and takes near-linear time. The rules are those of Junges, Guck, Katoen, Rensink and
    Stoelinga, "Fault trees on a diet", Formal Aspects of Computing 29, 2017.

    >>> from faultbridge.tree.defaults import resolve
    >>> from faultbridge.tree.formats.read import parse_tree
    >>> tree = parse_tree("toplevel T; T or A G; G or B C; A lambda=1; B lambda=2; C lambda=3;")
    >>> rewrite(resolve(tree, "dft"), "dft").rules
    {'3 skip single': 1, 'N2 merge events': 2}
    """
    graph = Graph(semantics, keep_events, explain)
    load(graph, tree, keep)
    simplify(graph, tree.top)
    if not graph.rules or not _within_limits(result := unload(graph, tree)):
        return Rewritten(tree, {})
    return Rewritten(
        result, dict(sorted(graph.rules.items(), key=_paper_order)), tuple(graph.steps)
    )


def _within_limits(tree: FaultTree) -> bool:
    """Rules 20 and 24 nest gates, which can make a huge tree deeper than the readers allow."""
    if len(tree.nodes) > MAX_DEPTH:
        try:
            build_tree(tree.top, tree.nodes.values())
        except InputError:
            return False
    return True


def _paper_order(entry: tuple[str, int]) -> tuple[str, str]:
    number, name = entry[0].split(" ", 1)
    return number.zfill(2) if number.isdigit() else number, name
