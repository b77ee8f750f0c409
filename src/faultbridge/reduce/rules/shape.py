"""The rules that tidy a gate whatever its inputs are."""

from faultbridge.reduce.rules.constants import never_fails
from faultbridge.reduce.rules.context import may_turn_static, no_other_predecessors, race_free
from faultbridge.reduce.rules.graph.cuts import make_fail_safe
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import RESTRICTION_ABOVE, Node, Zone
from faultbridge.tree.model import DYNAMIC, NO_OUTPUT, Kind


def commute(gate: Node) -> tuple[object, ...]:
    """Rule 1: what a gate computes, with the inputs of a static gate sorted unless spare gates race below it."""
    numbers = [child.number for child in gate.children]
    if gate.kind is Kind.PAND:
        return gate.kind, gate.inclusive, *numbers
    return gate.kind, gate.threshold, *(sorted(numbers) if race_free(gate) else numbers)


def merge_twins(graph: Graph, gate: Node) -> bool:
    """Rule 2: two gates that compute the same become one. Two units are two things to claim, so they stay."""
    if gate.zone is Zone.TANGLED or len(gate.children[0].parents) < 2 or gate.is_unit:
        return False
    key = commute(gate)
    twin = graph.twins.setdefault(key, gate)
    if twin is gate:
        return False
    if not twin.alive or twin.is_unit or twin.above & RESTRICTION_ABOVE or commute(twin) != key:
        graph.twins[key] = gate
        return False
    if gate.pinned and twin.pinned:
        return False
    old, new = (
        (twin, gate)
        if gate.pinned or (gate.number < twin.number and not twin.pinned)
        else (gate, twin)
    )
    if old.children != new.children:
        graph.note("1 commute", "the inputs of {} are put in the order of {}", old, new)
    graph.replace(old, new)
    graph.twins[key] = new
    return graph.note(
        "2 merge twins", "{} computes the same as {}, which takes its place", old, new
    )


def skip_single(graph: Graph, gate: Node) -> bool:
    """Rule 3: `G(B) => B`. A name that has to stay passes to B, if that is a gate which nothing else uses."""
    if len(gate.children) != 1:
        return False
    child = gate.children[0]
    if gate.kind is Kind.PAND and not (
        may_turn_static(graph, gate) or child.kind in DYNAMIC or never_fails(child)
    ):
        return False
    if gate.pinned and child.kind is not None and no_other_predecessors(child, gate):
        graph.note("3 skip single", "{} takes the place of its only input {}", gate, child)
        child.name, child.position, child.pinned = gate.name, gate.position, True
    elif not gate.pinned and _may_bypass(gate, child):
        graph.note("3 skip single", "{} gives way to its only input {}", gate, child)
    elif gate.kind is Kind.PAND:
        gate.kind = Kind.OR
        graph.changed(gate)
        return graph.note("3 skip single", "{} has only one input, so it becomes an or", gate)
    else:
        return False
    graph.replace(gate, child)
    return True


def _may_bypass(gate: Node, child: Node) -> bool:
    """Whether the child can stand in for the gate without a change to the units or the side trees."""
    if gate.zone is not Zone.TANGLED and not gate.is_unit:
        return True
    if not child.pinned and all(
        parent is gate or parent.kind in NO_OUTPUT for parent in child.parents
    ):
        return True
    return not gate.is_unit and len(gate.parents) == 1


def wrap(graph: Graph, event: Node) -> tuple[Node, Node]:
    """Rule 4: `B => OR(B)` for all that look at an event. Returns the gate and the event; a step of rule 24."""
    # The old node becomes the gate, so that no parent has to be searched.
    gate, event = event, graph.add_event(event, event.name, event.event)
    event.below = gate.below
    for dependency in list(gate.causes):
        graph.add_dependent(dependency, event)
        graph.drop_dependent(dependency, gate)
    gate.name, gate.kind = graph.fresh_name(event, "or"), Kind.OR
    graph.set_children(gate, [event])
    graph.note("4 wrap", "the new gate {} stands in for {}", gate, event)
    return gate, event


def flatten(graph: Graph, gate: Node) -> bool:
    """Rule 5: `G(G(C+), D*) => G(C+, D*)`, for a PAND at its first input only."""
    # Only the head of a chain flattens it, so that each input moves once.
    if (
        len(gate.parents) == 1
        and _flattens_into(gate, parent := next(iter(gate.parents)))
        and parent.used
    ):
        return False
    if not any(_flattens_into(child, gate) for child in gate.children):
        return False
    children, inner, stack = [], [], [(child, gate) for child in reversed(gate.children)]
    while stack:
        node, parent = stack.pop()
        if _flattens_into(node, parent):
            inner.append(node)
            stack += [(child, node) for child in reversed(node.children)]
        else:
            children.append(node)
    graph.set_children(gate, children)
    return graph.note("5 flatten", "{} takes over the inputs of {}", gate, inner, times=len(inner))


def _flattens_into(node: Node, parent: Node) -> bool:
    if node.kind is not parent.kind or not no_other_predecessors(node, parent):
        return False
    return node.kind is not Kind.PAND or (
        parent.children[0] is node and node.inclusive == parent.inclusive
    )


def drop_repeats(graph: Graph, gate: Node) -> bool:
    """Rule 7: `G(B, B, C*) => G(B, C*)`; in a PAND for neighbours only, and an exclusive one cannot fail at all."""
    old = gate.children
    children = list(dict.fromkeys(old))
    if len(children) == len(old):
        return False
    if gate.kind is Kind.PAND:
        if not gate.inclusive:
            words = "the exclusive {} lists an input twice, so it never fails"
            return make_fail_safe(graph, gate) and graph.note("7 drop repeats", words, gate)
        children = [
            child for index, child in enumerate(old) if not index or child is not old[index - 1]
        ]
        if len(children) == len(old):
            return False
    graph.set_children(gate, children)
    return graph.note(
        "7 drop repeats", "{} loses repeated inputs", gate, times=len(old) - len(children)
    )


def vote_as_or(graph: Graph, gate: Node) -> bool:
    """Rule 15: `VOT1(C+) => OR(C+)`."""
    if gate.k != 1:
        return False
    gate.kind = Kind.OR
    graph.changed(gate)
    return graph.note("15 vote as or", "{} needs one input, so it becomes an or", gate)


def vote_as_and(graph: Graph, gate: Node) -> bool:
    """Rule 16: `VOTm(C1…Cm) => AND(C1…Cm)`."""
    if gate.k != len(gate.children):
        return False
    gate.kind = Kind.AND
    graph.changed(gate)
    return graph.note("16 vote as and", "{} needs all its inputs, so it becomes an and", gate)
