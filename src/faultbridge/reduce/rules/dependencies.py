"""The rules that remove dependencies."""

from collections.abc import Iterable

from faultbridge.reduce.rules.constants import never_fails
from faultbridge.reduce.rules.context import (
    may_be_below,
    no_other_predecessors,
    order_independent,
    race_free,
    top_connected,
)
from faultbridge.reduce.rules.graph.graph import NEVER, Graph
from faultbridge.reduce.rules.graph.node import DYNAMIC_BELOW, FORWARDING_ABOVE, Node, Zone
from faultbridge.reduce.rules.shape import wrap
from faultbridge.tree.model import Kind


def dead_trigger(graph: Graph, dependency: Node) -> bool:
    """A shortcut: a dependency whose trigger never fails goes."""
    if not never_fails(trigger := dependency.children[0]):
        return False
    for event in list(dependency.dependents):
        graph.drop_dependent(dependency, event)
    return graph.note(
        "S dead trigger", "{} goes, as its trigger {} cannot fail", dependency, trigger
    )


def fdep_as_or(graph: Graph, event: Node) -> bool:
    """Rule 24, after rule 4 where needed: `OR(B)` with `FDEP(A→B)` becomes `OR(B, A)`."""
    if event.pinned or not event.causes or not top_connected(event):
        return False
    fdeps = [fdep for fdep in _fdeps(event) if _may_stand_in(graph, fdep.children[0], event)]
    if not fdeps:
        return False
    gate = next(iter(event.parents))
    if gate.kind is not Kind.OR or not no_other_predecessors(event, gate):
        gate, event = wrap(graph, event)
    for fdep in fdeps:
        graph.append(gate, trigger := fdep.children[0])
        graph.drop_dependent(fdep, event)
        graph.note(
            "24 fdep as or", "{} becomes an input of {} instead of failing {}", trigger, gate, event
        )
    return True


def _may_stand_in(graph: Graph, trigger: Node, event: Node) -> bool:
    """Whether the gates above an event may see its trigger instead, which can be sooner."""
    if trigger.zone is not Zone.AWAKE or not race_free(trigger):
        return False
    late = not graph.same_round or trigger.below & DYNAMIC_BELOW
    if late and not order_independent(event):
        return False
    # Under dft the event's own dependents can always be put off; under nddft they would move up.
    if graph.same_round and (late or graph.dependents_compete) and event.above & FORWARDING_ABOVE:
        return False
    return not may_be_below(graph, event, trigger)


def trigger_needs_dependent(graph: Graph, event: Node) -> bool:
    """Rule 25: a dependency does nothing to an event that has to fail before its trigger can."""

    def idle(trigger: Node) -> bool:
        return trigger is event or (
            trigger.kind in (Kind.AND, Kind.PAND) and trigger in event.parents
        )

    dependencies = [dependency for dependency in event.causes if idle(dependency.children[0])]
    return _drop(
        graph,
        dependencies,
        event,
        "25 trigger needs dependent",
        "which fails no later than the trigger",
    )


def covered_trigger(graph: Graph, event: Node) -> bool:
    """Rule 26: `FDEP(OR(B, C)→C)` is idle beside `FDEP(B→C)`, and so is a second FDEP with the same trigger."""
    if len(event.causes) < 2:
        return False
    first = {fdep.children[0]: fdep for fdep in reversed(_fdeps(event))}

    def idle(fdep: Node) -> bool:
        trigger = fdep.children[0]
        if first[trigger] is not fdep:
            return True
        return trigger.kind is Kind.OR and all(
            child is event or child in first for child in trigger.children
        )

    fdeps = [fdep for fdep in _fdeps(event) if idle(fdep)]
    return _drop(graph, fdeps, event, "26 covered trigger", "which other dependencies fail as soon")


def fdep_within_or(graph: Graph, event: Node) -> bool:
    """Rule 27: `FDEP(B1→B2)` is idle if B2 is only an input of `OR(B1, B2, D*)`."""
    if not event.causes or len(event.parents) != 1:
        return False
    gate = next(iter(event.parents))
    if gate.kind is not Kind.OR or not no_other_predecessors(event, gate):
        return False
    fdeps = [
        fdep
        for fdep in _fdeps(event)
        if fdep.children[0] is gate or gate in fdep.children[0].parents
    ]
    return _drop(graph, fdeps, event, "27 fdep within or", "whose only gate fails with the trigger")


def fdep_within_pand(graph: Graph, gate: Node) -> bool:
    """Rule 28: `FDEP(Bj→Bi)` with i < j comes too late for `PAND(B1…Bm)`, unless it makes a tie that counts."""
    if graph.same_round and gate.inclusive:
        return False
    last = {child: index for index, child in enumerate(gate.children)}
    fired = False
    for event, index in last.items():
        if event.causes and no_other_predecessors(event, gate):
            fdeps = [fdep for fdep in _fdeps(event) if last.get(fdep.children[0], -1) > index]
            fired |= _drop(
                graph, fdeps, event, "28 fdep within pand", "as that is too late for its only gate"
            )
    return fired


def combine_fdeps(graph: Graph, gate: Node) -> bool:
    """Rule 29: a trigger that fails enough of a static gate's own events fails one new event above the gate instead."""
    reach: dict[Node, dict[Node, Node]] = {}
    for event in gate.children:
        if event.causes and no_other_predecessors(event, gate):
            for fdep in _fdeps(event):
                reach.setdefault(fdep.children[0], {})[event] = fdep
    decisive = {
        trigger: fdeps for trigger, fdeps in reach.items() if len(fdeps) >= max(2, gate.threshold)
    }
    if not decisive:
        return False
    stand_in = graph.add_event(gate, graph.fresh_name(gate, "triggered"), NEVER)
    graph.push_down(gate, Kind.OR, [stand_in])
    for trigger, fdeps in decisive.items():
        graph.add_dependent(next(iter(fdeps.values())), stand_in)
        for event, fdep in fdeps.items():
            graph.drop_dependent(fdep, event)
        graph.note(
            "29 combine fdeps",
            "{} fails {} through {} instead of {}",
            trigger,
            gate,
            stand_in,
            fdeps,
        )
    return True


def _fdeps(event: Node) -> list[Node]:
    return [dependency for dependency in event.causes if dependency.kind is Kind.FDEP]


def _drop(graph: Graph, dependencies: Iterable[Node], event: Node, rule: str, why: str) -> bool:
    fired = False
    for dependency in dependencies:
        graph.drop_dependent(dependency, event)
        fired = graph.note(rule, "{} no longer acts on {}, " + why, dependency, event)
    return fired
