"""Removing the dependencies whose trigger fails the whole system, and which so act too late."""

from dataclasses import replace

from faultbridge.tree.model import DEPENDENCY, RESTRICTION
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System


def without_fatal_triggers(system: System) -> System:
    """The system without the dependencies whose trigger ends the run.

    A common power supply is a typical case: without its fdep, the parts that it feeds are
    independent. A dependency stays if the failure of a dependent can reach a seq or mutex,
    because that could decide whether the trigger's round occurs at all.
    """
    structure = Structure(system)
    restricted = structure.reaching(gate.name for gate in system.gates(RESTRICTION))
    too_late = set()
    for dependency in system.gates(DEPENDENCY):
        trigger, *dependents = dependency.children
        if trigger in structure.critical and restricted.keys().isdisjoint(dependents):
            too_late.add(dependency.name)
    if not too_late:
        return system
    nodes = {name: node for name, node in system.nodes.items() if name not in too_late}
    return replace(system, nodes=nodes)
