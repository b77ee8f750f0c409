"""The context restrictions: what has to hold around a node for a rewrite rule to be sound.

The paper has six. Five are here, under its names, and the sixth is in `activation_connection`.
The other conditions here are needed for rounds and for racing spare gates.
In doubt, each gives the answer that stops the rule.
"""

from collections.abc import Callable, Iterable, Iterator

from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import (
    DYNAMIC_ABOVE,
    EARLY_BELOW,
    FORWARDING_ABOVE,
    RACE_BELOW,
    RESTRICTION_ABOVE,
    SPARE_ABOVE,
    ModuleKind,
    Node,
)
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.model import FORWARDING


def event_dependent_failure(node: Node) -> bool:
    """EventDependentFailure: the node cannot fail in the first round, at time 0."""
    return not node.below & EARLY_BELOW


def independent_inputs(graph: Graph, first: Node, second: Node) -> bool:
    """IndependentInputs: no round after the first fails both nodes."""
    if graph.over_work_limit:
        return False
    direct_causes = _inputs_and_dependencies if graph.same_round else _inputs
    first_causes = reachable([first], direct_causes)
    second_causes = reachable([second], direct_causes)
    graph.work += len(first_causes) + len(second_causes)
    if graph.same_round and any(map(may_be_held_back, [*first_causes, *second_causes])):
        return False
    return first_causes.keys().isdisjoint(second_causes)


def may_be_held_back(node: Node) -> bool:
    """Whether the node is a dependent or an event drawn at time 0, below a restriction.

    It may have to wait, and then fails with the unrelated event that frees it.
    """
    is_drawn = node.kind is None and node.event.prob
    return bool((node.dependencies or is_drawn) and node.above & RESTRICTION_ABOVE)


def top_connected(node: Node) -> bool:
    """TopConnected: the node is active from the start, and is part of no unit of a spare gate."""
    return node.module_kind is ModuleKind.ALWAYS_ACTIVE and not node.above & SPARE_ABOVE


def no_other_predecessors(node: Node, parent: Node) -> bool:
    """NoOtherPreds: the node is one input of `parent`, and has no other use."""
    return len(node.parents) == 1 and node.parents.get(parent) == 1 and not node.kept


def order_independent(node: Node) -> bool:
    """OrderIndependentNode: nothing above the node cares in which order things fail."""
    return not node.above & (DYNAMIC_ABOVE | RESTRICTION_ABOVE)


def no_tie(graph: Graph, first: Node, second: Node) -> bool:
    """Whether the two nodes never fail in the same round, not even in the first."""
    no_tie_at_start = event_dependent_failure(first) or event_dependent_failure(second)
    return no_tie_at_start and independent_inputs(graph, first, second)


def may_turn_static(graph: Graph, gate: Node) -> bool:
    """Whether a dynamic gate may become a static one that fails at the same time.

    Under `nddft` a static trigger fails its dependents in its own round, and a dynamic one in the
    next. So a gate at or below a trigger has to stay dynamic.
    """
    return not (graph.same_round and gate.above & FORWARDING_ABOVE)


def race_free(node: Node) -> bool:
    """Whether the node can move without changing the order in which spare gates are served."""
    return not node.below & RACE_BELOW


def may_be_below(graph: Graph, node: Node, ancestor: Node) -> bool:
    """Whether `node` may be `ancestor` or lie below it.

    The search runs from both ends in step, so it costs no more than the shorter of the two.
    """
    downwards = _breadth_first(ancestor, _inputs)
    upwards = _breadth_first(node, _parents)
    for lower, upper in zip(downwards, upwards):
        graph.work += 1
        if lower is node or upper is ancestor or graph.over_work_limit:
            return True
    return False


def _inputs(node: Node) -> Iterable[Node]:
    return node.children


def _parents(node: Node) -> Iterable[Node]:
    return node.parents


def _inputs_and_dependencies(node: Node) -> Iterable[Node]:
    """The inputs of a gate, the trigger of a dependency, or the fdeps and pdeps on an event."""
    if node.kind is not None:
        return node.children
    return [dependency for dependency in node.dependencies if dependency.kind in FORWARDING]


def _breadth_first(start: Node, successors: Callable[[Node], Iterable[Node]]) -> Iterator[Node]:
    """The start, and then one node for each edge followed, so that every step is equally cheap."""
    yield start
    seen = {start}
    queue = [start]
    for node in queue:
        for successor in successors(node):
            yield successor
            if successor not in seen:
                seen.add(successor)
                queue.append(successor)
