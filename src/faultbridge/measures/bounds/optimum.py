"""A bound on what any strategy attains in a module that is too large to solve."""

from dataclasses import replace

from faultbridge.encode.tree import Reductions
from faultbridge.encode.truncation import USUAL_COST, costs_by_probability
from faultbridge.measures.bounds.module import BoundedModule, enveloped
from faultbridge.measures.bounds.truncated import can_be_truncated, truncated_module
from faultbridge.measures.counted import counted
from faultbridge.tree.semantics.system import System

# The truncation grows until it has this many states. Seconds would give another bound each time.
_ENOUGH_STATES = 10_000


def best_life_at_most(module: System, reductions: Reductions, horizon: float) -> BoundedModule:
    """A block whose life, for the goal "max", no strategy exceeds at any time."""
    block = enveloped(module)
    if not can_be_truncated(module):
        return block
    encoding = counted(module, "free", reductions).encoding("free", reductions)
    costs = costs_by_probability([float(e.rate) for e in module.events if e.rate], horizon)
    allowance = USUAL_COST
    while True:
        truncation = truncated_module(encoding, costs, allowance)
        if truncation.is_complete or truncation.part.states >= _ENOUGH_STATES:
            return replace(block, truncation=truncation)
        allowance += max(USUAL_COST // 2, allowance // 8)
