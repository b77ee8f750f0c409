"""The rules that remove dependencies: rules 24 to 29.

`FDEP(A→B)` stands for an fdep with the trigger A, as far as it acts on the dependent event B.
"""

from faultbridge.reduce.rules.context import (
    may_be_below,
    no_other_predecessors,
    order_independent,
    race_free,
    top_connected,
)
from faultbridge.reduce.rules.gates import wrap
from faultbridge.reduce.rules.graph.graph import WITHOUT_RATE, Graph
from faultbridge.reduce.rules.graph.node import DYNAMIC_BELOW, FORWARDING_ABOVE, ModuleKind, Node
from faultbridge.tree.model import Kind


def fdep_as_or(graph: Graph, event: Node) -> bool:
    """Rule 24: `OR(B)` with `FDEP(A→B)` becomes `OR(B, A)`. Rule 4 adds the OR if there is none."""
    if event.kept or not event.dependencies or not top_connected(event):
        return False
    fdeps = [fdep for fdep in _fdeps_on(event) if _trigger_may_stand_in(graph, fdep.trigger, event)]
    if not fdeps:
        return False
    if not _is_only_below_an_or(event):
        event = wrap(graph, event)
    gate = event.first_parent
    for fdep in fdeps:
        trigger = fdep.trigger
        graph.append_child(gate, trigger)
        graph.drop_dependent(fdep, event)
        words = "{} becomes an input of {} instead of failing {}"
        graph.log.add("24 fdep as or", words, trigger, gate, event)
    return True


def _trigger_may_stand_in(graph: Graph, trigger: Node, event: Node) -> bool:
    """Whether the gates above a dependent may see its trigger instead, which can fail sooner."""
    if trigger.module_kind is not ModuleKind.ALWAYS_ACTIVE or not race_free(trigger):
        return False
    fails_in_later_round = not graph.same_round or bool(trigger.below & DYNAMIC_BELOW)
    if fails_in_later_round and not order_independent(event):
        return False
    # If the event is at or below a trigger itself, those dependents would become due sooner.
    # Under dft that is harmless, because a dependent can always be put off.
    sooner_matters = fails_in_later_round or graph.has_restricted_dependent
    if graph.same_round and sooner_matters and event.above & FORWARDING_ABOVE:
        return False
    return not may_be_below(graph, event, trigger)  # that would close a cycle of gates


def trigger_needs_dependent(graph: Graph, event: Node) -> bool:
    """Rule 25: `FDEP(A→B)` goes if A is B, or an AND or PAND with the input B.

    B has then failed before the dependency acts, so this holds for a pdep or rdep too.
    """
    needless = [dep for dep in event.dependencies if _cannot_fail_without(dep.trigger, event)]
    reason = "which fails no later than the trigger"
    return _drop_dependencies(graph, needless, event, "25 trigger needs dependent", reason)


def _cannot_fail_without(trigger: Node, event: Node) -> bool:
    if trigger is event:
        return True
    return trigger in event.parents and trigger.kind in (Kind.AND, Kind.PAND)


def covered_trigger(graph: Graph, event: Node) -> bool:
    """Rule 26: `FDEP(OR(B, C)→C)` goes beside `FDEP(B→C)`, and so does a second `FDEP(B→C)`."""
    if len(event.dependencies) < 2:
        return False
    fdeps = _fdeps_on(event)
    first_fdep_of = {fdep.trigger: fdep for fdep in reversed(fdeps)}
    needless = [fdep for fdep in fdeps if _is_covered(fdep, event, first_fdep_of)]
    reason = "which other dependencies fail as soon"
    return _drop_dependencies(graph, needless, event, "26 covered trigger", reason)


def _is_covered(fdep: Node, event: Node, first_fdep_of: dict[Node, Node]) -> bool:
    """Whether the other fdeps on an event, given by trigger, act whenever this one does."""
    trigger = fdep.trigger
    if first_fdep_of[trigger] is not fdep:
        return True
    if trigger.kind is not Kind.OR:
        return False
    return all(child is event or child in first_fdep_of for child in trigger.children)


def fdep_within_or(graph: Graph, event: Node) -> bool:
    """Rule 27: `FDEP(A→B)` goes if the only use of B is as an input of `OR(A, B, D*)`.

    The trigger may also be that OR itself.
    """
    if not event.dependencies or not _is_only_below_an_or(event):
        return False
    gate = event.first_parent
    needless = [
        fdep for fdep in _fdeps_on(event) if fdep.trigger is gate or gate in fdep.trigger.parents
    ]
    reason = "whose only gate fails with the trigger"
    return _drop_dependencies(graph, needless, event, "27 fdep within or", reason)


def fdep_within_pand(graph: Graph, gate: Node) -> bool:
    """Rule 28: `FDEP(A→B)` goes if the only use of B is as an input of `PAND(…B…A…)`.

    Once A has failed, B is too late, unless it fails in the same round and a tie counts.
    """
    if graph.same_round and gate.inclusive:
        return False
    position = {child: index for index, child in enumerate(gate.children)}
    reason = "as that is too late for its only gate"
    applied = False
    for event, index in position.items():
        if event.dependencies and no_other_predecessors(event, gate):
            too_late = [fdep for fdep in _fdeps_on(event) if position.get(fdep.trigger, 0) > index]
            applied |= _drop_dependencies(graph, too_late, event, "28 fdep within pand", reason)
    return applied


def combine_fdeps(graph: Graph, gate: Node) -> bool:
    """Rule 29: `AND(B1…Bm)` with `FDEP(C→Bi)` for all i becomes `OR(AND(B1…Bm), X)`, `FDEP(C→X)`.

    X is a new event without a rate, and the Bi must have no other use.
    The rule holds for any static gate of which the trigger fails enough inputs.
    """
    fdeps_by_trigger = _fdeps_on_own_inputs(gate)
    enough = max(2, gate.threshold)  # to move a single fdep would save nothing
    triggers = [trigger for trigger, fdeps in fdeps_by_trigger.items() if len(fdeps) >= enough]
    if not triggers:
        return False
    new_event = graph.add_event(gate, graph.names.derive(gate.name, "triggered"), WITHOUT_RATE)
    graph.add_alternative(gate, new_event)
    for trigger in triggers:
        fdep_of_input = fdeps_by_trigger[trigger]
        first_fdep = next(iter(fdep_of_input.values()))
        graph.add_dependent(first_fdep, new_event)
        for event, fdep in fdep_of_input.items():
            graph.drop_dependent(fdep, event)
        words = "{} fails {} through {} instead of {}"
        graph.log.add("29 combine fdeps", words, trigger, gate, new_event, fdep_of_input.keys())
    return True


def _fdeps_on_own_inputs(gate: Node) -> dict[Node, dict[Node, Node]]:
    """By trigger and then by event, the fdeps on the events that only this gate uses."""
    found: dict[Node, dict[Node, Node]] = {}
    for event in gate.children:
        if event.dependencies and no_other_predecessors(event, gate):
            for fdep in _fdeps_on(event):
                found.setdefault(fdep.trigger, {})[event] = fdep
    return found


def _fdeps_on(event: Node) -> list[Node]:
    return [dependency for dependency in event.dependencies if dependency.kind is Kind.FDEP]


def _is_only_below_an_or(event: Node) -> bool:
    """Whether the only use of an event is as one input of an OR gate."""
    if len(event.parents) != 1:
        return False
    gate = event.first_parent
    return gate.kind is Kind.OR and no_other_predecessors(event, gate)


def _drop_dependencies(
    graph: Graph, dependencies: list[Node], event: Node, rule: str, reason: str
) -> bool:
    """Let these dependencies no longer act on the event. Returns whether there were any."""
    for dependency in dependencies:
        graph.drop_dependent(dependency, event)
        graph.log.add(rule, "{} no longer acts on {}, " + reason, dependency, event)
    return bool(dependencies)
