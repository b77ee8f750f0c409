"""An estimate of how large a module would be if it were solved as one state space."""

import math
from collections.abc import Mapping, Sequence

from faultbridge.reduce.modules.split import Split
from faultbridge.tree.model import NO_OUTPUT, STATIC, Event
from faultbridge.tree.semantics.symmetry import Interchangeable, Symmetry
from faultbridge.tree.semantics.system import System

# Counts are capped, so that no product or sum of them overflows to infinity.
_LARGEST_PRODUCT = 1e300
_LARGEST_COUNT = 1e290
_MOST_KINDS = 1e12
_STATES_OF_A_WORKING_SPARE = 2  # it is free, or held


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


def _working_states_of_gate(
    threshold: int, child_states: list[float], counted: Sequence[tuple[int, float]] = ()
) -> float:
    """The combinations of the children's states in which fewer than `threshold` have failed.

    `counted` has for each class of interchangeable children their number, and the states of one.
    """
    by_failed_children = [1.0]
    for states in child_states:
        by_failed_children = _combined(by_failed_children, [states, 1.0], threshold)
    for number, states in counted:
        of_class = [_multisets(number - failed, states) for failed in range(number + 1)]
        by_failed_children = _combined(by_failed_children, of_class, threshold)
    total = math.fsum(min(count, _LARGEST_COUNT) for count in by_failed_children)
    return min(total, _LARGEST_COUNT)


def _combined(first: list[float], second: list[float], threshold: int) -> list[float]:
    """The counts by failed children, below the threshold, of two groups of children together."""
    together = [0.0] * min(len(first) + len(second) - 1, threshold)
    for failed, count in enumerate(second[:threshold]):
        for others, other_count in enumerate(first[: threshold - failed]):
            total = together[failed + others] + count * other_count
            together[failed + others] = min(total, _LARGEST_PRODUCT)
    return together


def _multisets(number: int, kinds: float) -> float:
    """In how many ways this many things can be of these kinds, if their order does not count."""
    kinds = max(min(kinds, _MOST_KINDS), 1)
    logarithm = math.lgamma(number + kinds) - math.lgamma(kinds) - math.lgamma(number + 1)
    return math.exp(min(logarithm, math.log(_LARGEST_COUNT)))


def states_by_shape(system: System, symmetry: Symmetry = ()) -> float:
    """About how many states a system has, judged before any is built.

    It is counted as above, with a dynamic gate taken for an AND. This can be off by orders of
    magnitude, mostly upwards, and only serves to choose a method.
    """
    class_of = {copy.nodes[0]: group for group in symmetry for copy in group.copies}
    working_states: dict[str, float] = {}  # of the nodes that no gate has counted yet
    for name, node in system.nodes.items():
        if isinstance(node, Event):
            if node.rate or node.prob or node.distribution:
                working_states[name] = node.phases
        elif node.kind not in NO_OUTPUT:
            children = {n: working_states.pop(n) for n in node.children if n in working_states}
            if children:
                threshold = node.threshold if node.kind in STATIC else len(node.children)
                working_states[name] = _with_counting(threshold, children, class_of)
    roots = list(working_states.values())
    return _working_states_of_gate(len(roots) + 1, roots)


def _with_counting(
    threshold: int, children: Mapping[str, float], class_of: Mapping[str, Interchangeable]
) -> float:
    """The working states of a gate, some of whose children may be interchangeable."""
    by_class: dict[Interchangeable, list[float]] = {}
    for name in children.keys() & class_of.keys():
        by_class.setdefault(class_of[name], []).append(children[name])
    counted = []
    shared = 1.0  # what the copies share has been counted with the first of them
    for group, states in by_class.items():
        shared *= max(states) / min(states)
        counted.append((len(states), _STATES_OF_A_WORKING_SPARE if group.gates else min(states)))
    named = [states for name, states in children.items() if name not in class_of]
    return min(shared * _working_states_of_gate(threshold, named, counted), _LARGEST_COUNT)
