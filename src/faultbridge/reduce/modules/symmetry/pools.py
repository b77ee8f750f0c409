"""Simple pools: gates that have a plain event as their primary, and the same equal spares.

In such a pool one unit fails at a time. A machine then knows which spares are free without knowing
who holds the others: on the failure of one of those, it can claim a spare for all gates at once.
"""

from dataclasses import dataclass, replace

from faultbridge.reduce.modules.symmetry.search import equal_spares
from faultbridge.tree.model import Event
from faultbridge.tree.semantics.system import System


@dataclass(frozen=True)
class Pool:
    """The `spares`, and the `gate_of` each primary. `is_cold` if a free spare cannot fail."""

    spares: tuple[str, ...]
    gate_of: dict[str, str]
    is_cold: bool


def simple_pools(system: System) -> list[Pool]:
    """The simple pools of a system, whatever its strategy is."""
    pools = []
    for group in equal_spares(replace(system, machines=None)):
        spares = tuple(copy.nodes[0] for copy in group.copies)
        gates = [system.gate(name) for name in group.gates]
        units = [*spares, *(gate.primary for gate in gates)]
        is_simple = (
            len(gates) > 1
            and all(len(gate.spares) == len(spares) for gate in gates)
            and all(len(system.spare_gates_of(gate.primary)) == 1 for gate in gates)
            and all(_fails_only_of_itself(system, name) for name in units)
        )
        if is_simple:
            gate_of = {gate.primary: gate.name for gate in gates}
            pools.append(Pool(spares, gate_of, _is_cold(system, spares[0])))
    return pools


def _fails_only_of_itself(system: System, name: str) -> bool:
    event = system.nodes[name]
    return isinstance(event, Event) and not event.prob and not system.forwarding_to(name)


def _is_cold(system: System, spare: str) -> bool:
    event = system.nodes[spare]
    return isinstance(event, Event) and not event.dorm and spare in system.activated_by
