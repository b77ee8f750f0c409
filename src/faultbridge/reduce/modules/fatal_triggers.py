"""Dependencies that come too late to matter."""

from dataclasses import replace

from faultbridge.tree.model import DEPENDENCY, RESTRICTION
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System


def without_fatal_triggers(system: System) -> System:
    """Drop each dependency whose trigger ends the run, which often unties the parts that it joined.

    It stays if a dependent can reach a restriction: that could decide whether the trigger's round occurs at all.
    """
    structure = Structure(system)
    restricted = structure.reaching(gate.name for gate in system.gates(RESTRICTION))
    moot = {
        dependency.name
        for dependency in system.gates(DEPENDENCY)
        if dependency.children[0] in structure.critical
        and not any(c in restricted for c in dependency.children[1:])
    }
    return (
        replace(system, nodes={n: node for n, node in system.nodes.items() if n not in moot})
        if moot
        else system
    )
