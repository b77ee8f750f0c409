"""Synthesis by parts: each choice is made within its module, and the modules' best curves bound every strategy."""

import math
from collections.abc import Hashable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from faultbridge.measures.blocks import PartSolver
from faultbridge.measures.grid import Floats
from faultbridge.measures.lifetime import Lifetime, solve_lifetime
from faultbridge.reduce.modules.signature import signature
from faultbridge.reduce.modules.split import Split
from faultbridge.reduce.modules.static_top import INTERNAL, NEVER, as_gate
from faultbridge.runtime.graphs import reachable
from faultbridge.synthesis.module_synthesis import check_observable, choosing_gates
from faultbridge.tree.model import Event, Gate, Kind, Node
from faultbridge.tree.semantics.system import System

_LARGEST_MODULE = 150_000  # estimated states
_REST = f"{INTERNAL}the rest of the system"


class ByParts:
    """`systems` are what to design machines for, one for each module with a choice and for each other part.

    `bound` is the lifetime in which every such module does its best at every horizon.
    `too_large` are the gates whose module is not built: the bound takes their part never to fail.
    """

    def __init__(self, fixed: Lifetime, parts: PartSolver) -> None:
        split = fixed.split
        choosing = [number for number, part in enumerate(split.parts) if choosing_gates(part)]
        for number in choosing:
            check_observable(split.parts[number])
        roots = {split.module_of[number]: None for number in choosing}
        affordable = {root for root in roots if _affordable(fixed, root)}
        self._split = modules = split.merged(affordable)
        self._modules = {part.outputs[0] for part in modules.parts if part.outputs[0] in affordable}
        self._alone = [
            p for p in modules.parts if p.outputs[0] not in self._modules and choosing_gates(p)
        ]
        self.too_large = [gate.name for part in self._alone for gate in choosing_gates(part)]
        self.bound = (
            solve_lifetime(_without(modules, self._alone), parts, self._modules)
            if choosing
            else fixed
        )
        self._fixed = fixed

    def systems(self) -> list[System]:
        """Each module with one exponential event for the rest of the system, and the other parts as they are."""
        rates: dict[Hashable, Fraction] = {}
        parent = {
            child: name for name, (_, children) in self._split.logic.items() for child in children
        }
        systems = []
        for part in self._split.parts:
            if part.outputs[0] in self._modules:
                key = (signature(part), parent.get(part.outputs[0]))
                if key not in rates:
                    rates[key] = self._rest_rate(part.outputs[0])
                systems.append(_with_rest(self._observable(part), rates[key]))
            elif any(part is other for other in self._alone):
                systems.append(_with_nearest_gates(self._split, part))
            elif part.gates([Kind.SPARE]):
                systems.append(part)
        return systems

    def _observable(self, module: System) -> System:
        """The module without the events that a machine could not follow: it takes them never to fail."""
        unseen = [e.name for e in module.events if e.name in self._split.hidden or e.phases > 1]
        return replace(
            module,
            nodes={**module.nodes, **{name: Event(name, dorm=Fraction(1)) for name in unseen}},
        )

    def _rest_rate(self, output: str) -> Fraction:
        """The rate of the exponential event that puts the same stress on early and late failure as the real rest.

        The MTTF is linear in the module's survival curve, with the weight: the rest works only if the module does.
        """
        bound = self.bound
        if bound.is_one_part or output not in bound.split.part_of:
            return Fraction(0)
        if bound.mttf() == math.inf:
            return Fraction(0)
        grid = next(bound.grids())
        weight = bound.curve(grid, "max", 0, (output, 0)) - bound.curve(grid, "max", 0, (output, 1))
        survival = np.maximum(bound.survival_of(output, grid, "max"), 0) * grid.weights

        def mean_time(weights: Floats) -> float:
            mass = survival * weights
            return float(mass @ grid.times / mass.sum()) if mass.sum() > 0 else 0.0

        wanted = mean_time(np.where(weight > 1e-14, weight, 0))
        if wanted == 0 or wanted >= mean_time(np.ones(len(weight))) * (1 - 1e-9):
            return Fraction(0)
        low, high = 1e-9 / wanted, 1e3 / wanted
        while high > low * (1 + 1e-6):
            middle = math.sqrt(low) * math.sqrt(high)
            low, high = (
                (middle, high)
                if mean_time(np.exp(-middle * grid.times)) > wanted
                else (low, middle)
            )
        return Fraction(f"{high:.3g}")


def bounding_lifetime(fixed: Lifetime, parts: PartSolver) -> Lifetime:
    """The lifetime that no strategy exceeds at any time, given the one in fixed order."""
    return ByParts(fixed, parts).bound


def _affordable(fixed: Lifetime, root: str) -> bool:
    split = fixed.split
    if root not in split.logic:
        return True
    leaves = [split.system.nodes[name] for name in reachable([root], split.children)]
    return (
        not any(isinstance(n, Event) and n.distribution for n in leaves)
        and fixed.estimated_states(root) <= _LARGEST_MODULE
    )


def _with_rest(module: System, rate: Fraction) -> System:
    if not rate:
        return module
    top = Gate(f"{INTERNAL}top", Kind.OR, (module.outputs[0], _REST))
    nodes: dict[str, Node] = {**module.nodes, _REST: Event(_REST, rate, Fraction(1)), top.name: top}
    return replace(module, nodes=nodes, outputs=(top.name,))


def _without(split: Split, parts: list[System]) -> Split:
    """The split in which these parts never fail."""
    gone = {output for part in parts for output in part.outputs}
    logic = {
        name: (k, tuple(NEVER if c in gone else c for c in children))
        for name, (k, children) in split.logic.items()
    }
    return replace(
        split, logic=logic, parts=tuple(part for part in split.parts if part.outputs[0] not in gone)
    )


def _with_nearest_gates(split: Split, part: System) -> System:
    """A part with several outputs under the static gates above it, each cut down to its inputs from this part."""
    nodes = dict(part.nodes)
    top = part.outputs[0]
    for name, (threshold, children) in split.logic.items():
        if inputs := tuple(child for child in children if child in nodes):
            nodes[top := name] = as_gate(name, min(threshold, len(inputs)), inputs)
    return replace(part, nodes=nodes, outputs=(top,))
