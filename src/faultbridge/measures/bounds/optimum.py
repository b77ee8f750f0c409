"""A bound on what any strategy attains in a module that is too large to solve."""

from dataclasses import replace

from faultbridge.encode.tree import Reductions
from faultbridge.encode.truncation import USUAL_COST
from faultbridge.measures.bounds.module import BoundedModule, enveloped
from faultbridge.measures.bounds.truncated import Truncator, can_be_truncated
from faultbridge.tree.semantics.system import System

# The truncation grows until it has this many states. Seconds would give another bound each time.
_ENOUGH_STATES = 10_000


def best_life_at_most(module: System, reductions: Reductions, horizon: float) -> BoundedModule:
    """A block whose life, for the goal "max", no strategy exceeds at any time."""
    block = enveloped(module)
    if not can_be_truncated(module):
        return block
    truncator = Truncator(module, "free", reductions)
    allowance = USUAL_COST
    while True:
        truncation = truncator.by_probability(horizon, allowance)
        if truncation.is_complete or truncation.part.states >= _ENOUGH_STATES:
            return replace(block, truncation=truncation)
        allowance += max(USUAL_COST // 2, allowance // 8)
