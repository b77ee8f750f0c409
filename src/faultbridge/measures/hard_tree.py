"""A tree of which some modules are too large to solve, while all the rest has been solved."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from faultbridge.measures.bounds.module import BoundedModule, enveloped
from faultbridge.measures.coupled_modules import conditioned_modules, with_countable_modules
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

    `claims` are those of the hard modules.
    """

    lifetime: Lifetime
    modules: Mapping[str, System]
    envelopes: Mapping[str, BoundedModule]
    claims: Claims = "given"

    def with_free_claims(self, bound: Lifetime) -> "HardTree":
        """The tree under the best strategy, given the `bound` on all but the hard modules."""
        return replace(self, lifetime=bound, claims="free")


def hard_as_a_whole(system: System, solver: PartSolver) -> HardTree:
    """The system as one hard module. Nothing is built, so this takes near-linear time."""
    return hard_tree(Split.whole(system), system.outputs, solver)


def with_hard_modules(
    split: Split, solver: PartSolver, least_states: float = HARD_STATES
) -> HardTree | None:
    """The tree with all solved but the parts that no exact method is likely to solve soon.

    The result is None if there are none such.
    """
    split = with_countable_modules(split, solver, solved=())
    conditioned = conditioned_modules(split, solver, free=(), solved={})
    coarser = split.merged(conditioned)
    roots = {
        coarser.module_of[number]
        for number, part in enumerate(coarser.parts)
        if part.outputs[0] not in conditioned and solver.expected_states(part) >= least_states
    }
    return hard_tree(split, roots, solver) if roots else None


def hard_tree(split: Split, roots: Collection[str], solver: PartSolver) -> HardTree:
    """Solve all of a tree but the modules at these roots."""
    split = split.merged(roots)
    modules = {part.outputs[0]: part for part in split.parts if part.outputs[0] in roots}
    envelopes = {root: enveloped(module) for root, module in modules.items()}
    return HardTree(solve_lifetime(split, solver, solved=envelopes), modules, envelopes)
