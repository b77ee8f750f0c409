"""An estimate of how large a module would be if it were solved as one state space."""

import math
from collections.abc import Sequence

from faultbridge.reduce.modules.split import Split
from faultbridge.tree.model import NO_OUTPUT, STATIC, Event
from faultbridge.tree.semantics.system import System

# Counts are capped, so that no product or sum of them overflows to infinity.
_LARGEST_PRODUCT = 1e300
_LARGEST_COUNT = 1e290


def estimated_states(split: Split, root: str, part_sizes: Sequence[float]) -> float:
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


def states_by_shape(system: System) -> float:
    """About how many states a system has, judged before any is built.

    It is counted as above, with a dynamic gate taken for an AND. This can be off by orders of
    magnitude, mostly upwards, and only serves to choose a method.
    """
    working_states: dict[str, float] = {}  # of the nodes that no gate has counted yet
    for name, node in system.nodes.items():
        if isinstance(node, Event):
            if node.rate or node.prob or node.distribution:
                working_states[name] = node.phases
        elif node.kind not in NO_OUTPUT:
            counted = [working_states.pop(n) for n in node.children if n in working_states]
            if counted:
                threshold = node.threshold if node.kind in STATIC else len(node.children)
                working_states[name] = _working_states_of_gate(threshold, counted)
    roots = list(working_states.values())
    return _working_states_of_gate(len(roots) + 1, roots)
