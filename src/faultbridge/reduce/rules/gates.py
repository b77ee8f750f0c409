"""The rules that simplify a gate whatever its inputs are: rules 1 to 5, 7, 15 and 16.

G stands for a gate, `C*` for any list of inputs, and `C+` for one that is not empty.
"""

from collections.abc import Hashable
from itertools import groupby

from faultbridge.reduce.rules.constants import never_fails
from faultbridge.reduce.rules.context import may_turn_static, no_other_predecessors, race_free
from faultbridge.reduce.rules.cuts import make_fail_safe
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import RESTRICTION_ABOVE, ModuleKind, Node
from faultbridge.tree.model import DYNAMIC, NO_OUTPUT, Kind


def commute(gate: Node) -> Hashable:
    """Rule 1: `G(…B…C…) = G(…C…B…)` for a static gate. It is only ever a step of rule 2.

    Returns a key that is equal for gates that compute the same. The order of the inputs still
    counts where it decides which of two racing spare gates is served first.
    """
    inputs = [child.number for child in gate.children]
    if gate.kind is Kind.PAND:
        return gate.kind, gate.inclusive, tuple(inputs)
    if race_free(gate):
        inputs.sort()
    return gate.kind, gate.threshold, tuple(inputs)


def merge_twins(graph: Graph, gate: Node) -> bool:
    """Rule 2: two gates of one kind with the same inputs become one.

    Two units of spare gates are two things to claim, so they stay apart.
    """
    if gate.module_kind is ModuleKind.MIXED or len(gate.children[0].parents) < 2 or gate.is_unit:
        return False
    key = commute(gate)
    twin = _find_twin(graph, gate, key)
    if twin is None or (gate.kept and twin.kept):
        return False

    staying, leaving = sorted([gate, twin], key=_kept_then_oldest)
    if leaving.children != staying.children:
        graph.log.add("1 commute", "the inputs of {} are put in the order of {}", leaving, staying)
    graph.replace(leaving, staying)
    graph.gate_computing[key] = staying
    words = "{} computes the same as {}, which takes its place"
    graph.log.add("2 merge twins", words, leaving, staying)
    return True


def _kept_then_oldest(gate: Node) -> tuple[bool, int]:
    return not gate.kept, gate.number


def _find_twin(graph: Graph, gate: Node, key: Hashable) -> Node | None:
    """An earlier gate with this key. If there is none, the gate is remembered for later ones."""
    twin = graph.gate_computing.setdefault(key, gate)
    if twin is gate:
        return None
    # Other rules may have changed that gate since it was remembered.
    may_be_merged = twin.alive and not twin.is_unit and not twin.above & RESTRICTION_ABOVE
    if may_be_merged and commute(twin) == key:
        return twin
    graph.gate_computing[key] = gate
    return None


def skip_single(graph: Graph, gate: Node) -> bool:
    """Rule 3: `G(B) => B`.

    If the gate's name has to stay, it passes to B, provided that B is a gate with no other use.
    A PAND that cannot be skipped at least becomes static.
    """
    if len(gate.children) != 1:
        return False
    child = gate.children[0]
    if gate.kind is Kind.PAND and not _may_lose_pand(graph, gate, child):
        return False

    rule = "3 skip single"
    if gate.kept and child.kind is not None and no_other_predecessors(child, gate):
        graph.log.add(rule, "{} takes the place of its only input {}", gate, child)
        child.name = gate.name
        child.position = gate.position
        child.kept = True
        graph.replace(gate, child)
    elif not gate.kept and _may_bypass(gate, child):
        graph.log.add(rule, "{} gives way to its only input {}", gate, child)
        graph.replace(gate, child)
    elif gate.kind is Kind.PAND:
        graph.log.add(rule, "{} has only one input, so it becomes an or", gate)
        graph.set_kind(gate, Kind.OR)
    else:
        return False
    return True


def _may_lose_pand(graph: Graph, pand: Node, child: Node) -> bool:
    """Whether all dependents fail in the same rounds without the PAND over this one input."""
    return may_turn_static(graph, pand) or child.kind in DYNAMIC or never_fails(child)


def _may_bypass(gate: Node, child: Node) -> bool:
    """Whether all is claimed and activated as before if the child stands in for the gate."""
    if gate.module_kind is not ModuleKind.MIXED and not gate.is_unit:
        return True
    has_other_parent_gate = any(
        parent is not gate and parent.kind not in NO_OUTPUT for parent in child.parents
    )
    if not child.kept and not has_other_parent_gate:
        return True
    return not gate.is_unit and len(gate.parents) == 1


def wrap(graph: Graph, node: Node) -> Node:
    """Rule 4: `B => OR(B)`, for an event B. It is only ever a step of rule 24.

    The node itself becomes the OR gate, so that its parents need no change.
    Returns the new node for the event.
    """
    event = graph.add_event(node, node.name, node.event)
    event.below = node.below
    for dependency in list(node.dependencies):
        graph.add_dependent(dependency, event)
        graph.drop_dependent(dependency, node)
    node.name = graph.names.derive(event.name, "or")
    node.kind = Kind.OR
    graph.set_children(node, [event])
    graph.log.add("4 wrap", "the new gate {} stands in for {}", node, event)
    return event


def flatten(graph: Graph, gate: Node) -> bool:
    """Rule 5: `G(G(C+), D*) => G(C+, D*)`, for a PAND at its first input only."""
    # Only the highest gate of a chain flattens it, so that each input moves once.
    if len(gate.parents) == 1:
        parent = gate.first_parent
        if _flattens_into(gate, parent) and parent.used:
            return False
    if not any(_flattens_into(child, gate) for child in gate.children):
        return False

    children = []
    inner_gates = []
    edges = [(gate, child) for child in reversed(gate.children)]
    while edges:
        parent, node = edges.pop()
        if _flattens_into(node, parent):
            inner_gates.append(node)
            edges += [(node, child) for child in reversed(node.children)]
        else:
            children.append(node)
    graph.set_children(gate, children)
    words = "{} takes over the inputs of {}"
    graph.log.add("5 flatten", words, gate, inner_gates, times=len(inner_gates))
    return True


def _flattens_into(node: Node, parent: Node) -> bool:
    if node.kind is not parent.kind or not no_other_predecessors(node, parent):
        return False
    if node.kind is Kind.PAND:
        return parent.children[0] is node and node.inclusive == parent.inclusive
    return True


def drop_repeats(graph: Graph, gate: Node) -> bool:
    """Rule 7: `G(B, B, C*) => G(B, C*)`, in an inclusive PAND for neighbours only.

    An exclusive PAND that lists an input twice can never fail.
    """
    old_children = gate.children
    children = list(dict.fromkeys(old_children))
    if len(children) == len(old_children):
        return False

    rule = "7 drop repeats"
    if gate.kind is Kind.PAND and not gate.inclusive:
        if not make_fail_safe(graph, gate):
            return False
        graph.log.add(rule, "the exclusive {} lists an input twice, so it never fails", gate)
        return True

    if gate.kind is Kind.PAND:
        children = [child for child, _ in groupby(old_children)]
    repeats = len(old_children) - len(children)
    if not repeats:
        return False
    graph.set_children(gate, children)
    graph.log.add(rule, "{} loses repeated inputs", gate, times=repeats)
    return True


def vote_as_or(graph: Graph, gate: Node) -> bool:
    """Rule 15: `VOT1(C+) => OR(C+)`."""
    if gate.k != 1:
        return False
    graph.set_kind(gate, Kind.OR)
    graph.log.add("15 vote as or", "{} needs one input, so it becomes an or", gate)
    return True


def vote_as_and(graph: Graph, gate: Node) -> bool:
    """Rule 16: `VOTm(C1…Cm) => AND(C1…Cm)`."""
    if gate.k != len(gate.children):
        return False
    graph.set_kind(gate, Kind.AND)
    graph.log.add("16 vote as and", "{} needs all its inputs, so it becomes an and", gate)
    return True
