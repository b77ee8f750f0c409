"""The loop that applies the rewrite rules until none is left, with a worklist of nodes to visit."""

from collections.abc import Iterable
from heapq import heappop, heappush

from faultbridge.reduce.rules.graph.annotate import annotate
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import Node
from faultbridge.reduce.rules.tiers import GARBAGE_TIER, TIERS, tiers_for

# The rules may look at this many edges for each node and edge of the input, and at a fixed number
# more. So no shape of tree takes quadratic time.
_WORK_PER_EDGE = 60
_BASE_WORK = 200_000

# A node is put off a little further each time its visits have read this many of its edges.
_EDGES_PER_DELAY = 64


def simplify(graph: Graph, top_name: str) -> None:
    """Apply rules until none applies, or the limit on the work is reached.

    A rule can leave the annotations more cautious than they need be, which holds other rules back.
    So the graph is annotated afresh after each pass that has changed it.
    """
    size = sum(1 + len(node.children) + len(node.dependents) for node in graph.nodes)
    graph.work_limit = _BASE_WORK + _WORK_PER_EDGE * size
    changed = True
    while changed and not graph.over_work_limit:
        graph.to_visit = dict.fromkeys(annotate(graph, top_name))
        graph.gate_computing = {}
        graph.work += len(graph.nodes)
        changed = _run_pass(graph)


def _run_pass(graph: Graph) -> bool:
    """Visit nodes until none is left to visit. Returns whether any rule was applied."""
    changed = False
    worklist = _Worklist()
    while not graph.over_work_limit:
        if graph.to_visit:
            worklist.add(graph.to_visit)
            graph.to_visit.clear()
        if not worklist.heap:
            break
        tier, node = worklist.pop()
        if _visit(graph, node, tier):
            changed = True
            graph.to_visit[node] = None
    return changed


def _visit(graph: Graph, node: Node, tier: int) -> bool:
    """Apply the first rule of a tier that fits a node. Returns whether there was one."""
    if not node.alive or not (node.used or tier == GARBAGE_TIER):
        return False
    graph.work += 1 + len(node.listed) + len(node.dependencies)
    for rule in TIERS[tier].get(node.kind, ()):  # noqa: SIM110  (any() is slower in this hot loop)
        if rule(graph, node):
            return True
    return False


class _Worklist:
    """The visits that are due: the lowest tier first, and within a tier children before parents.

    A wide gate that has been visited before is delayed, so that it sees many changes at once and
    is not read again after each of them.
    """

    def __init__(self) -> None:
        self.heap: list[tuple[int, int, int, int, Node]] = []
        # For each tier, the nodes that are in the heap, and how often each node was visited.
        self._waiting: list[set[Node]] = [set() for _ in TIERS]
        self._visits: list[dict[Node, int]] = [{} for _ in TIERS]

    def add(self, nodes: Iterable[Node]) -> None:
        """Plan a visit to each node, in each tier that has a rule for it."""
        for node in nodes:
            for tier in tiers_for(node):
                if node in self._waiting[tier]:
                    continue
                self._waiting[tier].add(node)
                width = len(node.listed) + len(node.dependencies)
                delay = self._visits[tier].get(node, 0) * width // _EDGES_PER_DELAY
                heappush(self.heap, (delay, tier, node.rank, node.number, node))

    def pop(self) -> tuple[int, Node]:
        """The tier and the node of the next visit."""
        _delay, tier, _rank, _number, node = heappop(self.heap)
        self._waiting[tier].remove(node)
        self._visits[tier][node] = self._visits[tier].get(node, 0) + 1
        return tier, node
