"""Peers: spare gates that are relevant in the same states, so that none keeps another relevant."""

from collections.abc import Hashable

from faultbridge.tree.model import PRIORITY, STATIC, Gate
from faultbridge.tree.semantics.structure import Structure


def peer_keys(structure: Structure) -> dict[str, Hashable]:
    """A key that peers have in common, for those spare gates that can have peers.

    Peers have the same parents, which always depend on them. Nothing else does, except for rivals
    that have these parents too.
    """
    system = structure.system
    keys: dict[str, Hashable] = {}
    for pool in system.rival_groups:
        key, *others = {_who_depends_on(system.gate(name), structure) for name in pool}
        if key is not None and not others:
            keys.update(dict.fromkeys(pool, key))
    return keys


def _who_depends_on(gate: Gate, structure: Structure) -> Hashable | None:
    """The parents of a gate and whether it is an output; None if it matters in another way too."""
    system = structure.system
    users = system.users[gate.name]
    has_only_parents = all(user.kind in STATIC | PRIORITY for user in users)
    is_asked_about = gate.name in structure.named_by_rules
    if not has_only_parents or is_asked_about or any(map(structure.leaks, gate.children)):
        return None
    return frozenset(user.name for user in users), gate.name in system.outputs
