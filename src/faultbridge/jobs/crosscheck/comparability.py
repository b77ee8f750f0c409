"""When Storm's DFT engine answers the question that we do, and a tree that it reads as we do."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from faultbridge.runtime.errors import listed
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.formats.write import to_json
from faultbridge.tree.model import FORWARDING, PRIORITY, FaultTree, Gate, Kind, Node
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System
from faultbridge.tree.semantics.ties import can_tie


def other_semantics(tree: FaultTree, system: System) -> str | None:
    """Why the engine's result would mean something else, if it would."""
    return _first_reason(_missing_features(tree, system) | _other_rules(tree, system))


def possible_difference(tree: FaultTree, system: System) -> str | None:
    """A point of semantics that would explain a different result, but seldom has an effect."""
    order_matters = Structure(system).order_sensitive
    pdeps = [gate.name for gate in tree.gates([Kind.PDEP]) if gate.name in order_matters]
    drawn = [event.name for event in tree.events if event.prob]
    draws_race = len(drawn) > 1 and any(name in order_matters for name in drawn)
    in_use = _active_events_in_spares(tree, system)
    return _first_reason(
        {
            "it picks the order of dependents before a pdep's outcome is known": pdeps,
            "it fails the events of time 0 one by one": drawn if draws_race else [],
            "it has other rules for a spare that is also in use elsewhere": in_use,
        }
    )


def for_storm(tree: FaultTree) -> str:
    """The tree as JSON with plain names. All defaults are spelt out, so Storm's do not apply."""
    new_names = {name: f"n{number}" for number, name in enumerate(tree.nodes)}
    nodes: dict[str, Node] = {}
    for name, node in tree.nodes.items():
        if isinstance(node, Gate):
            children = tuple(new_names[child] for child in node.children)
            node = replace(node, children=children, inclusive=True, spelling="wsp")
        elif (node.dorm or 0) > 1:  # it is never dormant, as `other_semantics` has made sure
            node = replace(node, dorm=Fraction(1))
        nodes[new_names[name]] = replace(node, name=new_names[name])
    return to_json(FaultTree(new_names[tree.top], nodes))


def _first_reason(nodes_by_reason: Mapping[str, list[str]]) -> str | None:
    """The first reason that applies to some nodes, with their names."""
    for reason, names in nodes_by_reason.items():
        if names:
            return f"{reason} ({listed(dict.fromkeys(names), 2)})"
    return None


def _missing_features(tree: FaultTree, system: System) -> dict[str, list[str]]:
    can_be_dormant = [event for event in tree.events if event.name in system.activated_by]
    above_one = [event.name for event in can_be_dormant if (event.dorm or 0) > 1]
    not_exponential = [event.name for event in tree.events if event.distribution]
    return {
        "it has no rdep": [gate.name for gate in tree.gates([Kind.RDEP])],
        "it has no dorm above 1": above_one,
        "it has no MTTF for these lifetimes": not_exponential,
    }


def _other_rules(tree: FaultTree, system: System) -> dict[str, list[str]]:
    exclusive = [gate for gate in tree.gates(PRIORITY) if not gate.inclusive]
    dependents = _dependents(tree)
    erlang = [event.name for event in tree.events if event.phases > 1 and event.name in dependents]
    outside = sorted({gate for gate, _ in system.non_activating})
    return {
        "it takes every priority gate as inclusive": can_tie(tree, exclusive, system.semantics),
        "it fails dependents one by one, as --semantics dft does": _joint_dependents(tree, system),
        "there a dependency does not fail an Erlang event before its last phase": erlang,
        "there a gate outside the top's tree activates a unit inside it": outside,
    }


def _dependents(tree: FaultTree) -> dict[str, None]:
    return {name: None for gate in tree.gates(FORWARDING) for name in gate.children[1:]}


def _joint_dependents(tree: FaultTree, system: System) -> list[str]:
    """The dependents for which it can matter that they fail in their trigger's round."""
    if system.semantics != "nddft":
        return []
    order_matters = Structure(system).order_sensitive
    return [name for name in _dependents(tree) if name in order_matters]


def _active_events_in_spares(tree: FaultTree, system: System) -> list[str]:
    spares = [unit for gate in tree.gates([Kind.SPARE]) for unit in gate.children[1:]]
    in_spares = reachable(spares, lambda name: tree.nodes[name].children)
    names = [event.name for event in tree.events if event.name in in_spares]
    return [name for name in names if name not in system.activated_by]
