"""The order in which the rules are tried: the three tiers of the paper's section 6, on a worklist.

Every step lowers, in this order of weight: the pairs of dependency and dependent; the inputs of each gate beyond its
first, summed; the nodes; the voting and priority gates. So rewriting ends.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from heapq import heappop, heappush

from faultbridge.reduce.rules import boolean, constants, dependencies, events, priority, shape
from faultbridge.reduce.rules.graph.facts import survey
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import RESTRICTION_ABOVE, Node
from faultbridge.tree.model import DEPENDENCY, DYNAMIC, STATIC, Kind

Rule = Callable[[Graph, Node], bool]
Tier = Mapping[Kind | None, Sequence[Rule]]

_GARBAGE: Tier = {
    None: [events.remove_event],
    **{kind: [events.remove_gate] for kind in STATIC | DYNAMIC},
    **{kind: [dependencies.dead_trigger] for kind in DEPENDENCY},
}
# Elimination comes in two halves, so that inputs are moved only when no gate between them is left to drop out.
_DROPPING: Tier = {
    None: [
        dependencies.trigger_needs_dependent,
        dependencies.covered_trigger,
        dependencies.fdep_within_or,
    ],
    Kind.OR: [
        shape.skip_single,
        shape.drop_repeats,
        constants.or_with_failed,
        constants.or_without_never,
    ],
    Kind.AND: [
        shape.skip_single,
        shape.drop_repeats,
        constants.and_with_never,
        constants.and_without_failed,
    ],
    Kind.VOT: [
        shape.vote_as_or,
        shape.vote_as_and,
        constants.vote_without_never,
        constants.vote_without_failed,
    ],
    Kind.PAND: [
        shape.skip_single,
        shape.drop_repeats,
        constants.and_with_never,
        constants.and_without_failed,
        constants.pand_with_failed,
        priority.conflict,
        dependencies.fdep_within_pand,
    ],
}
_MOVING: Tier = {
    None: [dependencies.fdep_as_or],
    Kind.OR: [
        shape.flatten,
        shape.merge_twins,
        boolean.absorb_and,
        priority.either_order,
        events.merge_events,
    ],
    Kind.AND: [shape.flatten, shape.merge_twins, boolean.absorb_or, priority.both_orders],
    Kind.VOT: [shape.merge_twins],
    Kind.PAND: [shape.flatten, shape.merge_twins],
}
_STRUCTURAL: Tier = {
    Kind.OR: [
        priority.join_interleavings,
        priority.join_heads,
        boolean.factor_ands,
        dependencies.combine_fdeps,
    ],
    Kind.AND: [priority.chain, boolean.factor_ors, dependencies.combine_fdeps],
    Kind.VOT: [boolean.factor_vote, dependencies.combine_fdeps],
}
_TIERS = (_GARBAGE, _DROPPING, _MOVING, _STRUCTURAL)
_LATER_TIERS = {
    kind: [n for n, tier in enumerate(_TIERS) if n and kind in tier] for kind in _DROPPING
}

_WIDE = 64
# The rules may look at this many edges for each node and edge of the input, so no shape takes quadratic time.
_WORK_PER_EDGE = 60
_LEAST_WORK = 200_000


def simplify(graph: Graph, top: str) -> None:
    """Apply rules until none fires on a freshly surveyed graph, or the allowance is spent."""
    size = sum(1 + len(node.children) + len(node.dependents) for node in graph.nodes)
    graph.allowance = _LEAST_WORK + _WORK_PER_EDGE * size
    fired = True
    while fired and not graph.exhausted:
        graph.touched, graph.twins = dict.fromkeys(survey(graph, top)), {}
        graph.work += len(graph.nodes)
        fired = _sweep(graph)


def _sweep(graph: Graph) -> bool:
    """Work off the touched nodes: the first tier first, and within a tier children first."""
    fired = False
    agenda = _Agenda()
    while not graph.exhausted:
        if graph.touched:
            agenda.offer(graph.touched)
            graph.touched.clear()
        if not agenda.heap:
            break
        tier, number = agenda.take()
        node = graph.nodes[number]
        if node.alive and (node.used or tier is _GARBAGE):
            graph.work += 1 + len(node.listed) + len(node.causes)
            for rule in tier.get(node.kind, ()):
                if rule(graph, node):
                    fired = True
                    graph.touched[node] = None
                    break
    return fired


class _Agenda:
    """The visits that are due. A wide gate that was visited before waits, so that it sees its changes in bulk."""

    def __init__(self) -> None:
        self.heap: list[tuple[int, int, int, int]] = []
        self._due: list[set[int]] = [set() for _ in _TIERS]
        self._visits: list[dict[int, int]] = [{} for _ in _TIERS]

    def offer(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            number, width = node.number, len(node.listed) + len(node.causes)
            for tier in _tiers_for(node):
                if number not in self._due[tier]:
                    self._due[tier].add(number)
                    heappush(
                        self.heap,
                        (
                            self._visits[tier].get(number, 0) * width // _WIDE,
                            tier,
                            node.rank,
                            number,
                        ),
                    )

    def take(self) -> tuple[Tier, int]:
        _, tier, _, number = heappop(self.heap)
        self._due[tier].remove(number)
        self._visits[tier][number] = self._visits[tier].get(number, 0) + 1
        return _TIERS[tier], number


def _tiers_for(node: Node) -> Sequence[int]:
    """The tiers with a rule that could fire at a node."""
    # Below a restriction it matters in which step of a round a gate fails, so nothing there is rewritten.
    if not node.alive or (node.parents and node.above & RESTRICTION_ABOVE):
        return ()
    if not node.used:
        return (0,)
    return _LATER_TIERS.get(node.kind, ()) if node.kind or node.causes else ()
