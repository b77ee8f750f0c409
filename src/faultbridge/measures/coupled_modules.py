"""Which modules of a tree are solved by conditioning on shared causes, not as one state space."""

from collections.abc import Collection, Mapping

from faultbridge.measures.block import Block
from faultbridge.measures.part import Claims
from faultbridge.measures.part_solver import PartSolver
from faultbridge.reduce.modules.causes.search import conditional_split
from faultbridge.reduce.modules.signature import signature
from faultbridge.reduce.modules.split import Split
from faultbridge.runtime import progress
from faultbridge.tree.semantics.system import System

# A part with fewer states, judged by its shape, is built as it is without further thought.
LEAST_COUPLED_STATES = 30_000
# With open choices conditioning gives only bounds, so it takes this many states to prefer it.
_LEAST_STATES_FOR_BOUNDS = 500_000


def conditioned_modules(
    split: Split, solver: PartSolver, free: Collection[str], solved: Mapping[str, Block]
) -> dict[str, Block]:
    """The `solved` modules and those that conditioning solves best, by their roots.

    In the parts whose first output is in `free`, the claims are open choices.
    """
    modules = dict(solved)
    if not solver.reductions.canonical:
        return modules
    open_split = split.merged(modules)
    states_in: dict[str, float] = {}
    for number, part in enumerate(open_split.parts):
        states = solver.expected_states(part) if part.outputs[0] not in solved else 0
        if states >= LEAST_COUPLED_STATES:
            root = open_split.module_of[number]
            states_in[root] = states_in.get(root, 0) + states
    for root, states in states_in.items():
        module = split.system.subsystem([root])
        # Another block within the module would be lost, and so would the choices of another part.
        if module.nodes.keys() & {*modules, *free} <= {root}:
            block = _conditioned(module, "free" if root in free else "given", solver, states)
            modules |= {root: block} if block else {}
    return modules


def _conditioned(module: System, claims: Claims, solver: PartSolver, states: float) -> Block | None:
    key = (signature(module), claims)
    if key not in solver.known_modules:
        solver.known_modules[key] = _try_conditioning(module, claims, solver, states)
    return solver.known_modules[key]


def _try_conditioning(
    module: System, claims: Claims, solver: PartSolver, states: float
) -> Block | None:
    if claims == "free" and states < _LEAST_STATES_FOR_BOUNDS:
        return None
    progress.report("looking for shared causes")
    conditional = conditional_split(module, free_claims=claims == "free")
    if conditional is None or 2 * max(conditional.part_sizes) > states:
        return None
    from faultbridge.measures.conditioning.build import conditioned_module  # it loads scipy

    block = conditioned_module(conditional, claims, solver, states)
    if block is not None and block.has_choices and states < _LEAST_STATES_FOR_BOUNDS:
        return None
    return block
