"""A tree of which some modules are too large to solve, while all the rest has been solved."""

from collections.abc import Mapping
from dataclasses import dataclass

from faultbridge.measures.bounds.module import BoundedModule, enveloped
from faultbridge.measures.coupled_modules import conditioned_modules
from faultbridge.measures.lifetime import Lifetime, solve_lifetime
from faultbridge.measures.part import Claims
from faultbridge.measures.part_solver import PartSolver
from faultbridge.reduce.modules.split import Split
from faultbridge.tree.semantics.system import System

# A part with this many states, judged by its shape, may take more than some seconds.
HARD_STATES = 50_000


@dataclass(frozen=True, eq=False)
class HardTree:
    """A `lifetime` in which the hard `modules`, by their roots, have only their `envelopes`.

    `claims` are those of the hard modules. `expected_states` is the estimate for the largest.
    """

    lifetime: Lifetime
    modules: Mapping[str, System]
    envelopes: Mapping[str, BoundedModule]
    claims: Claims
    expected_states: float


def hard_as_a_whole(system: System, solver: PartSolver, claims: Claims = "given") -> HardTree:
    """The system as one hard module. Nothing is built, so this takes near-linear time."""
    return hard_tree(Split.whole(system), {system.outputs[0]: 0.0}, solver, claims)


def hard_modules(split: Split, solver: PartSolver) -> dict[str, float]:
    """The modules of the parts that no exact method is likely to solve soon, with their states."""
    solved = conditioned_modules(split, solver, free=(), solved={})
    coarser = split.merged(solved)
    states_in: dict[str, float] = {}
    for number, part in enumerate(coarser.parts):
        if part.outputs[0] in solved:
            continue
        states = solver.expected_states(part)
        if states >= HARD_STATES:
            root = coarser.module_of[number]
            states_in[root] = max(states_in.get(root, 0), states)
    return states_in


def hard_tree(
    split: Split,
    states_in: Mapping[str, float],
    solver: PartSolver,
    claims: Claims = "given",
    free: frozenset[str] = frozenset(),
) -> HardTree:
    """Solve all of a tree but the modules in `states_in`. `free` is as for `solve_lifetime`."""
    split = split.merged(states_in)
    modules = {part.outputs[0]: part for part in split.parts if part.outputs[0] in states_in}
    envelopes = {root: enveloped(module) for root, module in modules.items()}
    lifetime = solve_lifetime(split, solver, free, solved=envelopes)
    return HardTree(lifetime, modules, envelopes, claims, max(states_in.values()))
