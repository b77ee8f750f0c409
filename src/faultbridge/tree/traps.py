"""Modelling traps: constructs that leave a tree valid, but make it mean something unexpected."""

from collections.abc import Iterator
from dataclasses import dataclass

from faultbridge.runtime.errors import listed, quoted
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.model import (
    NO_OUTPUT,
    STATIC,
    Event,
    Gate,
    Kind,
    Node,
    children_without_spares,
)
from faultbridge.tree.semantics.activation import Activation
from faultbridge.tree.semantics.system import System

_DORM_THAT_KEYWORD_SUGGESTS = {"csp": 0, "hsp": 1}


@dataclass(frozen=True)
class Finding:
    """A trap of some `kind`, the nodes that it concerns, and what it means."""

    kind: str
    nodes: tuple[str, ...]
    message: str


def traps_in(system: System) -> list[Finding]:
    """The traps that show in the shape of a system, without a look at its states."""
    return [
        *_spare_traps(system),
        *_never_activated(system),
        *_no_effect(system),
        *_never_fails(system),
        *_repeated_inputs(system),
    ]


def surely_fails(system: System) -> bool:
    """Whether the shape alone shows that the top fails in the end. False leaves it open.

    Whatever an active gate waits for is active too, so dormancy plays no part.
    """
    doomed: set[str] = set()
    for node in system.nodes.values():
        if _is_doomed(node, doomed, system):
            doomed.add(node.name)
    return doomed.issuperset(system.outputs)


def _is_doomed(node: Node, doomed: set[str], system: System) -> bool:
    if isinstance(node, Event):
        can_be_halted = any(rdep.value == 0 for rdep in system.rdeps_on(node.name))
        if can_be_halted or system.restrictions_on(node.name):
            return False
        return node.fails_over_time or node.prob == 1
    if node.kind in STATIC:
        return sum(child in doomed for child in node.children) >= node.threshold
    return node.kind is Kind.SPARE and doomed.issuperset(node.children)


def _spare_traps(system: System) -> Iterator[Finding]:
    seen: set[str] = set()
    for gate in system.gates([Kind.SPARE]):
        for spare in gate.spares:
            events = _events_with_rate_in(spare, system)
            if spare not in seen:
                seen.add(spare)
                yield from _active_spare(spare, events, system)
            yield from _keyword_ignored(gate, events)


def _events_with_rate_in(spare: str, system: System) -> list[Event]:
    """The spares of a nested gate are left out, since they are looked at with that gate."""
    names = reachable([spare], lambda name: children_without_spares(system.nodes[name]))
    nodes = [system.nodes[name] for name in names]
    return [node for node in nodes if isinstance(node, Event) and node.rate]


def _active_spare(spare: str, events: list[Event], system: System) -> Iterator[Finding]:
    active = [event.name for event in events if event.name not in system.activated_by]
    if active:
        is_partly_dormant = spare in system.activated_by
        what = f"has {listed(active)} active" if is_partly_dormant else "is active"
        message = f"the spare {quoted(spare)} {what} from the start, being in use elsewhere too"
        yield Finding("active-spare", tuple(dict.fromkeys([spare, *active])), message)


def _keyword_ignored(gate: Gate, events: list[Event]) -> Iterator[Finding]:
    suggested = _DORM_THAT_KEYWORD_SUGGESTS.get(gate.spelling)
    if suggested is None:
        return
    differing = [event.name for event in events if event.dorm != suggested and not event.formulas]
    if differing:
        message = (
            f"{quoted(gate.name)} is a {gate.spelling}, but the dorm of {listed(differing)} "
            f"is not {suggested}: dorm decides, not the keyword"
        )
        yield Finding("keyword-ignored", (gate.name, *differing), message)


def _never_activated(system: System) -> Iterator[Finding]:
    names = Activation(system.activated_by, system.non_activating).never_active(system.nodes)
    if names:
        gates_first = sorted(names, key=lambda name: isinstance(system.nodes[name], Event))
        message = (
            f"nothing ever activates {listed(gates_first)}: "
            "each waits for a unit that no active gate can hold"
        )
        yield Finding("never-activated", tuple(gates_first), message)


def _no_effect(system: System) -> Iterator[Finding]:
    relevant = system.subsystem(system.outputs).nodes
    names = [name for name in system.nodes if name not in relevant]
    if names:
        yield Finding("no-effect", tuple(names), f"{listed(names)} cannot affect the top")


def _never_fails(system: System) -> Iterator[Finding]:
    without_lifetime = [
        event.name for event in system.events if not (event.fails_over_time or event.prob)
    ]
    names = [name for name in without_lifetime if not system.forwarding_to(name)]
    if names:
        message = f"{listed(names)} can never fail: no rate and no trigger"
        yield Finding("never-fails", tuple(names), message)


def _repeated_inputs(system: System) -> Iterator[Finding]:
    for node in system.nodes.values():
        if node.kind not in NO_OUTPUT and len(set(node.children)) < len(node.children):
            message = f"{quoted(node.name)} lists an input twice, which counts twice"
            yield Finding("repeated-input", (node.name,), message)
