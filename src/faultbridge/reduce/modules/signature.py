"""When two parts are equal, and how large a piece of the static top would be as one state space."""

import math
from collections.abc import Hashable, Sequence

from faultbridge.reduce.modules.split import Split
from faultbridge.tree.model import Event
from faultbridge.tree.semantics.system import System


def signature(system: System) -> Hashable:
    """Equal for systems that differ in their names alone: nodes at the same position correspond."""
    index = {name: number for number, name in enumerate(system.nodes)}

    def numbers(names: Sequence[str]) -> tuple[int, ...]:
        return tuple([index[name] for name in names])

    nodes = tuple(
        (
            node.rate,
            node.dorm if name in system.activated_by else None,
            node.prob,
            node.phases,
            node.distribution,
            node.formulas,
        )
        if isinstance(node, Event)
        else (node.kind, numbers(node.children), node.k, node.inclusive, node.value, node.formulas)
        for name, node in system.nodes.items()
    )
    machines = tuple(
        (
            frozenset(numbers(machine.events)),
            machine.initial,
            frozenset(
                (
                    t.source,
                    frozenset(numbers([*t.guard])),
                    frozenset(numbers([c.gate, c.spare]) for c in t.actions),
                    t.target,
                )
                for t in machine.transitions
            ),
        )
        for machine in system.machines or ()
    )
    activated_by = tuple(
        (index[name], frozenset(numbers(units)))
        for name, units in system.activated_by.items()
        if name in index
    )
    non_activating = frozenset(map(numbers, system.non_activating))
    return (
        nodes,
        numbers(system.outputs),
        system.semantics,
        activated_by,
        non_activating,
        system.machines is None,
        machines,
    )


def estimated_states(split: Split, root: str, part_sizes: Sequence[int]) -> float:
    """About how many canonical states the module at `root` has while it works, given those of the parts."""
    alive: dict[str, float] = {}
    for name, number in split.part_of.items():
        alive[name] = max(part_sizes[number] - 1, 1) ** (1 / len(split.parts[number].outputs))
    counted: set[str] = set()
    for name, (threshold, children) in split.logic.items():
        ways = [1.0]  # by the number of failed children
        for child in children:
            own = 1.0 if child in counted else alive.get(child, 1.0)
            counted.add(child)
            ways = [min(a * own + b, 1e300) for a, b in zip([*ways, 0.0], [0.0, *ways])][:threshold]
        alive[name] = min(math.fsum(min(w, 1e290) for w in ways), 1e290)
        if name == root:
            break
    return alive.get(root, 1.0)
