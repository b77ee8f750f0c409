"""When Storm's DFT engine answers the same question as we do, and the tree in a form that it reads as we do."""

from dataclasses import replace
from fractions import Fraction

from faultbridge.runtime.errors import listed
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.defaults import can_tie
from faultbridge.tree.formats.write import to_json
from faultbridge.tree.model import FORWARDING, PRIORITY, FaultTree, Gate, Kind, Node
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System


def other_semantics(tree: FaultTree, system: System) -> str | None:
    """Why the engine's result would mean something else, if it would."""
    sensitive = Structure(system).order_sensitive
    dependents = [name for dependency in tree.gates(FORWARDING) for name in dependency.children[1:]]
    reasons = {
        "it has no rdep": [gate.name for gate in tree.gates([Kind.RDEP])],
        "it has no dorm above 1": [
            e.name for e in tree.events if (e.dorm or 0) > 1 and e.name in system.activated_by
        ],
        "it has no MTTF for these lifetimes": [
            event.name for event in tree.events if event.distribution
        ],
        "it takes every priority gate as inclusive": can_tie(
            tree, [gate for gate in tree.gates(PRIORITY) if not gate.inclusive], system.semantics
        ),
        "it fails dependents one by one, as --semantics dft does": [
            name for name in dependents if system.semantics == "nddft" and name in sensitive
        ],
        "there a dependency does not fail an Erlang event before its last phase": [
            event.name for event in tree.events if event.phases > 1 and event.name in dependents
        ],
        "there a gate outside the top's tree activates a unit inside it": sorted(
            {gate for gate, _ in system.non_activating}
        ),
    }
    return next(
        (
            f"{reason} ({listed(dict.fromkeys(names), 2)})"
            for reason, names in reasons.items()
            if names
        ),
        None,
    )


def possible_difference(tree: FaultTree, system: System) -> str | None:
    """A point of semantics that would explain a different result, though it seldom has an effect."""
    sensitive = Structure(system).order_sensitive
    if pdeps := [gate.name for gate in tree.gates([Kind.PDEP]) if gate.name in sensitive]:
        return f"it picks the order of dependents before a pdep's lot is known ({listed(pdeps, 2)})"
    drawn = [event.name for event in tree.events if event.prob]
    if len(drawn) > 1 and any(name in sensitive for name in drawn):
        return f"it fails the events of time 0 one by one ({listed(drawn, 2)})"
    spares = [unit for gate in tree.gates([Kind.SPARE]) for unit in gate.children[1:]]
    in_spares = reachable(spares, lambda name: tree.nodes[name].children)
    if awake := [
        e.name for e in tree.events if e.name in in_spares and e.name not in system.activated_by
    ]:
        return f"it has other rules for a spare that is also in use elsewhere ({listed(awake, 2)})"
    return None


def for_storm(tree: FaultTree) -> str:
    """The tree as JSON with plain names and every default spelt out, so that none of Storm's own applies."""
    names = {name: f"n{number}" for number, name in enumerate(tree.nodes)}
    nodes: dict[str, Node] = {}
    for name, node in tree.nodes.items():
        if isinstance(node, Gate):
            children = tuple(names[child] for child in node.children)
            node = replace(node, children=children, inclusive=True, spelling="wsp")
        elif (
            node.dorm or 0
        ) > 1:  # of an event that is never dormant, as `other_semantics` has made sure
            node = replace(node, dorm=Fraction(1))
        nodes[names[name]] = replace(node, name=names[name])
    return to_json(FaultTree(names[tree.top], nodes))
