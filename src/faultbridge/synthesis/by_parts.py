"""Synthesis by parts: each choice is made within its module, not in the whole tree.

A module is a subtree that has one output and no node in common with the rest. If every module
does its best for each time horizon separately, the tree's reliability is one that no strategy
exceeds. That gives the upper bound; docs/synthesis.md has the proof.
"""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace
from fractions import Fraction

from faultbridge.measures.lifetime import Lifetime, solve_lifetime
from faultbridge.measures.part_solver import PartSolver
from faultbridge.reduce.modules.signature import signature
from faultbridge.reduce.modules.split import Split
from faultbridge.reduce.modules.static_top import NEVER, as_gate
from faultbridge.runtime.graphs import reachable
from faultbridge.synthesis.choices import check_observable, choosing_gates
from faultbridge.synthesis.rest_of_system import rest_of_system_rate, with_rest_of_system
from faultbridge.tree.model import Event, Kind
from faultbridge.tree.semantics.system import System

_MOST_MODULE_STATES = 150_000  # as estimated before the module is built


@dataclass(frozen=True)
class ModulePlan:
    """A tree divided for synthesis. A part is known by its first output.

    In `split`, each part with a choice has grown to its module, and is among the `modules`. If its
    module cannot be built, it stays as it was and is among the `unbuilt`. `bound` is the lifetime
    in which each of the modules does its best at every horizon, and the unbuilt parts never fail.
    """

    split: Split
    modules: frozenset[str]
    unbuilt: frozenset[str]
    bound: Lifetime

    def gates_without_module(self) -> list[str]:
        """The gates that have a choice and whose module cannot be built."""
        names = []
        for part in self.split.parts:
            if part.outputs[0] in self.unbuilt:
                names += [gate.name for gate in choosing_gates(part)]
        return names


def plan_modules(fixed_order: Lifetime, solver: PartSolver) -> ModulePlan:
    """Divide a tree into modules and find its bound, given its lifetime in fixed order."""
    roots = set()
    for number, part in enumerate(fixed_order.split.parts):
        if choosing_gates(part):
            check_observable(part)
            roots.add(fixed_order.split.module_of[number])
    buildable = {root for root in roots if _can_be_built(fixed_order, root)}
    split = fixed_order.split.merged(buildable)
    if not roots:
        return ModulePlan(split, frozenset(), frozenset(), bound=fixed_order)

    modules = set()
    unbuilt = set()
    for part in split.parts:
        if part.outputs[0] in buildable:
            modules.add(part.outputs[0])
        elif choosing_gates(part):
            unbuilt.add(part.outputs[0])
    bound = solve_lifetime(_never_failing(split, unbuilt), solver, modules)
    return ModulePlan(split, frozenset(modules), frozenset(unbuilt), bound)


def bounding_lifetime(fixed: Lifetime, parts: PartSolver) -> Lifetime:
    """The lifetime that no strategy exceeds at any time, given the one in fixed order."""
    return plan_modules(fixed, parts).bound


def systems_to_synthesize(plan: ModulePlan) -> list[System]:
    """Each part that has a spare gate, with as much of its surroundings as its claims need."""
    rest_rates = _rest_rates(plan)
    systems = []
    for part in plan.split.parts:
        output = part.outputs[0]
        if output in plan.modules:
            observable = _without_unobservable_events(part, plan.split.hidden)
            systems.append(with_rest_of_system(observable, rest_rates[output]))
        elif output in plan.unbuilt:
            systems.append(_with_gates_above(part, plan.split))
        elif part.gates([Kind.SPARE]):
            systems.append(part)
    return systems


def _can_be_built(fixed_order: Lifetime, root: str) -> bool:
    """Whether the module at `root` is Markovian and small enough to be one state space."""
    split = fixed_order.split
    if root not in split.logic:  # the module is a single part, which has been built already
        return True
    nodes = [split.system.nodes[name] for name in reachable([root], split.children)]
    if any(isinstance(node, Event) and node.distribution for node in nodes):
        return False
    return fixed_order.estimated_states(root) <= _MOST_MODULE_STATES


def _never_failing(split: Split, first_outputs: Collection[str]) -> Split:
    """The split in which the parts with these first outputs never fail."""
    kept_parts = []
    removed_outputs: set[str] = set()
    for part in split.parts:
        if part.outputs[0] in first_outputs:
            removed_outputs.update(part.outputs)
        else:
            kept_parts.append(part)
    logic = {}
    for name, (threshold, children) in split.logic.items():
        inputs = tuple(NEVER if child in removed_outputs else child for child in children)
        logic[name] = (threshold, inputs)
    return replace(split, logic=logic, parts=tuple(kept_parts))


def _rest_rates(plan: ModulePlan) -> dict[str, Fraction]:
    """For each module the rate of the rest of the system.

    Equal modules under the same gate have the same rest, so its rate is computed once.
    """
    parent = {}
    for gate in plan.split.logic:
        parent.update(dict.fromkeys(plan.split.children(gate), gate))
    known: dict[Hashable, Fraction] = {}
    rates = {}
    for part in plan.split.parts:
        output = part.outputs[0]
        if output in plan.modules:
            key = (signature(part), parent.get(output))
            if key not in known:
                known[key] = rest_of_system_rate(plan.bound, output)
            rates[output] = known[key]
    return rates


def _without_unobservable_events(module: System, hidden: Collection[str]) -> System:
    """The module in which the events that a machine could not follow never fail.

    A machine cannot see the phase of an Erlang event. And the split has turned the dependencies of
    the `hidden` events into static gates, so they do not fail in the rounds of the user's tree.
    """
    nodes = dict(module.nodes)
    for event in module.events:
        if event.name in hidden or event.phases > 1:
            nodes[event.name] = Event(event.name, dorm=Fraction(1))
    return replace(module, nodes=nodes)


def _with_gates_above(part: System, split: Split) -> System:
    """A part under the static gates above it, each cut down to the inputs that come from it."""
    nodes = dict(part.nodes)
    for name, (threshold, children) in split.logic.items():
        inputs = tuple(child for child in children if child in nodes)
        if inputs:
            nodes[name] = as_gate(name, min(threshold, len(inputs)), inputs)
    return replace(part, nodes=nodes, outputs=(split.top,))
