"""The fingerprint of a fault tree: a hash of what it means, not of how it is written.

Recovery files store it, so it may never change for a tree that an earlier release could read.
"""

import hashlib
import json
from collections.abc import Container
from fractions import Fraction

from faultbridge.tree.model import (
    DEPENDENCY,
    STATIC,
    Event,
    FaultTree,
    Gate,
    Kind,
    children_first,
)
from faultbridge.tree.semantics.activation import activation

_Description = list[object]


def tree_fingerprint(tree: FaultTree) -> str:
    """The SHA-256 of a tree whose defaults are filled in, and whose params all have values.

    It covers the names, the structure and the numbers. Comments, layout, the order of the lines,
    the file's format and the spelling of a number or a gate make no difference.
    """
    dormant = activation(tree).activated_by
    has_mutex = bool(tree.gates([Kind.MUTEX]))
    nodes = {}
    for name, node in tree.nodes.items():
        if isinstance(node, Event):
            nodes[name] = _event_description(node, dormant)
        else:
            nodes[name] = _gate_description(node, has_mutex)
    meaning = {"top": tree.top, "nodes": nodes, "races": _races(tree)}
    text = json.dumps(meaning, sort_keys=True, separators=(",", ":"))
    return f"sha256:{hashlib.sha256(text.encode()).hexdigest()}"


def _event_description(event: Event, dormant: Container[str]) -> _Description:
    """The dormancy factor counts only where the event can fail while it is dormant."""
    dormancy = event.dorm if event.fails_over_time and event.name in dormant else None
    description: _Description = ["event", _ratio(event.rate), _ratio(dormancy)]
    description += [_ratio(event.prob or None), event.phases]
    if law := event.distribution:
        description += [law.name, _ratio(law.first), _ratio(law.second)]
    return description


def _gate_description(gate: Gate, has_mutex: bool) -> _Description:
    """The inputs are sorted where their order means nothing."""
    if gate.kind in STATIC:
        return ["vote", gate.threshold, sorted(gate.children)]
    if gate.kind in DEPENDENCY:
        # Of two dependents in one mutex, the first listed fails.
        dependents = list(gate.dependents) if has_mutex else sorted(gate.dependents)
        kind = Kind.PDEP if gate.kind is Kind.FDEP else gate.kind  # with the probability 1
        return [kind.value, _ratio(gate.value), gate.trigger, dependents]
    inputs = sorted(gate.children) if gate.kind is Kind.MUTEX else list(gate.children)
    return [gate.kind.value, gate.inclusive, inputs]


def _races(tree: FaultTree) -> dict[str, list[str]]:
    """For each shared spare, the gates below the top that list it, as they are served."""
    gates_of: dict[str, list[str]] = {}
    for name in children_first(tree.nodes, [tree.top]):
        node = tree.nodes[name]
        if isinstance(node, Gate) and node.kind is Kind.SPARE:
            for spare in node.spares:
                gates_of.setdefault(spare, []).append(name)
    return {spare: gates for spare, gates in gates_of.items() if len(gates) > 1}


def _ratio(number: Fraction | None) -> str | None:
    """A number in hexadecimal, since Python refuses to write very long ones in decimal."""
    return None if number is None else f"{number.numerator:x}/{number.denominator:x}"
