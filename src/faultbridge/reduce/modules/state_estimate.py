"""An estimate of how large a module would be if it were solved as one state space."""

import math
from collections.abc import Sequence

from faultbridge.reduce.modules.split import Split

# Counts are capped, so that no product or sum of them overflows to infinity.
_LARGEST_PRODUCT = 1e300
_LARGEST_COUNT = 1e290


def estimated_states(split: Split, root: str, part_sizes: Sequence[int]) -> float:
    """About how many canonical states the module `root` has in which it has not failed.

    `part_sizes` are the numbers of states of the parts. A node that has failed counts as one
    state, whatever lies below it. A node that several gates use is counted at the first only.
    """
    working_states: dict[str, float] = {}  # a plain event has one
    for output, number in split.part_of.items():
        states_of_part = max(part_sizes[number] - 1, 1)
        working_states[output] = states_of_part ** (1 / len(split.parts[number].outputs))

    for name, (threshold, children) in split.logic.items():
        if root in working_states:
            break
        child_states = [working_states.pop(child, 1.0) for child in children]
        working_states[name] = _working_states_of_gate(threshold, child_states)
    return working_states.get(root, 1.0)


def _working_states_of_gate(threshold: int, child_states: list[float]) -> float:
    """The combinations of the children's states in which fewer than `threshold` have failed."""
    by_failed_children = [1.0]
    for states in child_states:
        child_works = [count * states for count in by_failed_children] + [0.0]
        child_has_failed = [0.0, *by_failed_children]
        pairs = zip(child_works[:threshold], child_has_failed)
        by_failed_children = [min(works + failed, _LARGEST_PRODUCT) for works, failed in pairs]
    total = math.fsum(min(count, _LARGEST_COUNT) for count in by_failed_children)
    return min(total, _LARGEST_COUNT)
