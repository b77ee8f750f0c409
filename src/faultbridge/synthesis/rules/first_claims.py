"""What can be said of any machine, however large: its answer to the very first failure."""

from collections.abc import Iterable

from faultbridge.tree.model import FORWARDING, Event, Gate, children_first
from faultbridge.tree.semantics.system import System


def unusual_first_claims(system: System, gates: Iterable[str]) -> dict[str, str | None]:
    """The gates that do not claim their first spare when only their primary has failed.

    Each has the spare that it claims instead, or None. A primary is left out unless it is an event
    that fails alone in its round.
    """
    triggers = [dependency.trigger for dependency in system.gates(FORWARDING)]
    may_trigger = set(children_first(system.nodes, triggers))
    claims = {}
    for gate in map(system.gate, gates):
        primary = system.nodes[gate.primary]
        if isinstance(primary, Event) and primary.rate and primary.name not in may_trigger:
            spare = _first_claim(system, gate)
            if spare != gate.spares[0]:
                claims[gate.name] = spare
    return claims


def _first_claim(system: System, gate: Gate) -> str | None:
    for machine in system.machines_of.get(gate.name, ()):
        _, actions = machine.step(machine.initial, frozenset([gate.primary]))
        for claim in actions:
            if claim.gate == gate.name:
                return claim.spare
    return None
