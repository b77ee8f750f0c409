"""Which modules of a tree are solved by conditioning on shared causes, not as one state space."""

from collections.abc import Collection, Mapping

from faultbridge.measures.block import Block
from faultbridge.measures.part import Claims
from faultbridge.measures.part_solver import PartSolver
from faultbridge.reduce.modules.causes.search import conditional_split
from faultbridge.reduce.modules.signature import signature
from faultbridge.reduce.modules.split import Split
from faultbridge.reduce.modules.state_estimate import states_by_shape
from faultbridge.runtime import progress
from faultbridge.tree.semantics.system import System

# A part with fewer states, judged by its shape, is built as it is without further thought.
LEAST_COUPLED_STATES = 30_000
# With open choices conditioning gives only bounds, so it takes this many states to prefer it.
_LEAST_STATES_FOR_BOUNDS = 500_000


def with_countable_modules(split: Split, solver: PartSolver, solved: Collection[str]) -> Split:
    """The split in which a large part with several outputs has grown to its module, if smaller.

    The outputs of a part have to be told apart. Below a gate of the module they may be counted.
    """
    roots = set()
    for number, part in enumerate(split.parts):
        is_large = len(part.outputs) > 1 and states_by_shape(part) >= LEAST_COUPLED_STATES
        if is_large and solver.reductions.coupling:
            module = split.system.subsystem([split.module_of[number]])
            is_smaller = 2 * solver.expected_states(module) < solver.expected_states(part)
            if module.is_markovian and is_smaller and module.nodes.keys().isdisjoint(solved):
                roots.add(module.outputs[0])
    return split.merged(roots)


def conditioned_modules(
    split: Split, solver: PartSolver, free: Collection[str], solved: Mapping[str, Block]
) -> dict[str, Block]:
    """The `solved` modules and those that conditioning solves best, by their roots.

    In the parts whose first output is in `free`, the claims are open choices.
    """
    modules = dict(solved)
    if not solver.reductions.coupling:
        return modules
    open_split = split.merged(modules)
    states_in: dict[str, float] = {}
    for number, part in enumerate(open_split.parts):
        output = part.outputs[0]
        claims: Claims = "free" if output in free else "given"
        states = 0 if output in solved else solver.expected_states(part, claims)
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


def has_affordable_bound(module: System, solver: PartSolver) -> bool:
    """Whether a module with free claims can be solved, by conditioning or as one state space."""
    states = solver.expected_states(module, "free")
    if states < _LEAST_STATES_FOR_BOUNDS:
        return module.is_markovian
    return _conditioned(module, "free", solver, states) is not None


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
