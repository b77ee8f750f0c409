"""Synthesis by parts: each choice is made within its module, not in the whole tree.

A module is a subtree that has one output and no node in common with the rest. If every module
does its best for each time horizon separately, the tree's reliability is one that no strategy
exceeds. That gives the upper bound; docs/synthesis.md has the proof.
"""

import math
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from faultbridge.measures.block import Block
from faultbridge.measures.coupled_modules import has_affordable_bound
from faultbridge.measures.lifetime import AFFORDABLE_STATES, Lifetime, solve_lifetime
from faultbridge.measures.part_solver import PartSolver
from faultbridge.reduce.modules.signature import signature
from faultbridge.reduce.modules.split import Split
from faultbridge.reduce.modules.state_estimate import states_by_shape
from faultbridge.reduce.modules.static_top import INTERNAL, NEVER, as_gate
from faultbridge.synthesis.by_causes import parts_with_their_causes
from faultbridge.synthesis.choices import check_observable, choosing_gates
from faultbridge.synthesis.module_synthesis import pool_worth_counting
from faultbridge.synthesis.performance import Performance
from faultbridge.synthesis.rest_of_system import (
    rate_of_the_others,
    rest_of_system_rate,
    with_rest_of_system,
)
from faultbridge.tree.model import Event, Kind
from faultbridge.tree.semantics.system import System

# The states of a module, as estimated before it is built.
_MOST_MODULE_STATES = 150_000


@dataclass(frozen=True)
class ModulePlan:
    """A tree divided for synthesis. A part is known by its first output.

    In `split`, each part with a choice has grown to its module, and is among the `modules`. If its
    module cannot be built, it stays as it was and is among the `unbuilt`. A large part that is
    `coupled` through shared causes has smaller systems to synthesize in its place. The `hard` parts
    are left to the caller.

    `bound` is the lifetime in which each of the modules does its best at every horizon, and the
    unbuilt parts never fail.
    """

    split: Split
    modules: frozenset[str]
    unbuilt: frozenset[str]
    bound: Lifetime
    coupled: Mapping[str, list[System]] = field(default_factory=dict)
    hard: Collection[str] = ()

    def gates_without_module(self) -> list[str]:
        """The gates that have a choice and whose module cannot be built."""
        names = []
        for part in self.split.parts:
            if part.outputs[0] in self.unbuilt:
                names += [gate.name for gate in choosing_gates(part)]
        return names


def plan_modules(
    fixed_order: Lifetime,
    solver: PartSolver,
    least_coupled_states: float = math.inf,
    hard: Mapping[str, Block] | None = None,
) -> ModulePlan:
    """Divide a tree into modules and find its bound, given its lifetime in fixed order.

    A module goes by its shared causes if it cannot be built, or has `least_coupled_states`. The
    `hard` modules are known only by these blocks.
    """
    hard = hard or {}
    roots = _roots_with_choices(fixed_order.split, hard)
    buildable = {root for root in roots if _can_be_built(fixed_order, root, hard)}
    least_states = min(least_coupled_states, _MOST_MODULE_STATES)
    coupled: dict[str, list[System]] = {}
    for root in sorted(roots):
        if fixed_order.estimated_states(root) >= least_states:
            systems = _by_causes(fixed_order.split.system.subsystem([root]), solver, hard)
            coupled |= {root: systems} if systems else {}
    split = fixed_order.split.merged(buildable | coupled.keys())
    outputs = {part.outputs[0] for part in split.parts}
    modules = outputs & (buildable | coupled.keys())
    unbuilt = {part.outputs[0] for part in split.parts if choosing_gates(part)} - modules - {*hard}
    bound = fixed_order
    if roots:
        bound = solve_lifetime(_never_failing(split, unbuilt), solver, modules, solved=hard)
    return ModulePlan(split, frozenset(modules), frozenset(unbuilt), bound, coupled, hard)


def bounding_lifetime(fixed: Lifetime, parts: PartSolver) -> Lifetime:
    """The lifetime that no strategy exceeds at any time, given the one in fixed order."""
    return tightest_bound(plan_modules(fixed, parts), fixed, parts)


def tightest_bound(
    plan: ModulePlan, fixed_order: Lifetime, solver: PartSolver, mission_time: float | None = None
) -> Lifetime:
    """The plan's bound, or that with the modules of its unbuilt parts truncated if it is lower."""
    if not plan.unbuilt:
        return plan.bound
    from faultbridge.measures.bounds.optimum import best_life_at_most

    split = plan.split
    split = split.merged({split.module_of[split.part_of[output]] for output in plan.unbuilt})
    horizon = min(mission_time or fixed_order.mttf(), fixed_order.time_scales.end) or 1.0
    blocks = {
        part.outputs[0]: best_life_at_most(part, solver.reductions, horizon)
        for part in split.parts
        if not plan.unbuilt.isdisjoint(part.nodes)
    }
    truncated = solve_lifetime(split, solver, plan.modules, solved=blocks)
    without_truncation = Performance.of(plan.bound, mission_time)
    is_lower = without_truncation.reaches(Performance.of(truncated, mission_time))
    return truncated if is_lower else plan.bound


def systems_to_synthesize(
    plan: ModulePlan, in_series: bool = True, for_mission: bool = False
) -> list[System]:
    """Each part that has a spare gate, with as much of its surroundings as its claims need.

    The parts of a coupled module are taken to be `in_series` with the rest, or else to be alone.
    `for_mission`, the rest makes no difference: each module does best to survive the mission.
    """
    rest_rates = dict.fromkeys(plan.modules, Fraction(0)) if for_mission else _rest_rates(plan)
    in_series = in_series and not for_mission
    systems = []
    for part in plan.split.parts:
        output = part.outputs[0]
        if output in plan.coupled:
            count = len(plan.coupled[output])
            rate = rate_of_the_others(plan.bound, count) if in_series else Fraction(0)
            systems += [_in_context(each, plan, rate) for each in plan.coupled[output]]
        elif output in plan.modules:
            observable = _without_unobservable_events(part, plan.split.hidden)
            systems.append(with_rest_of_system(observable, rest_rates[output]))
        elif output in plan.unbuilt:
            systems += _pieces(_with_gates_above(part, plan.split), _MOST_MODULE_STATES)
        elif output not in plan.hard:
            systems += pieces_without_choice(part)
    return systems


def pieces_without_choice(part: System) -> list[System]:
    """The systems whose machines claim in fixed order in a part. A large one goes by its causes."""
    if not part.gates([Kind.SPARE]):
        return []
    return _pieces(part, AFFORDABLE_STATES)


def _pieces(system: System, most_states: float) -> list[System]:
    """The system, or if it is too large its parts with their causes, if it has such."""
    if states_by_shape(system) <= max(most_states, AFFORDABLE_STATES):
        return [system]
    return parts_with_their_causes(_with_one_output(system), free_claims=False) or [system]


def _with_one_output(part: System) -> System:
    if len(part.outputs) == 1:
        return part
    top = as_gate(f"{INTERNAL}all outputs", len(part.outputs), part.outputs)
    return replace(part, nodes={**part.nodes, top.name: top}, outputs=(top.name,))


def _roots_with_choices(split: Split, hard: Collection[str]) -> set[str]:
    roots = set()
    for number, part in enumerate(split.parts):
        if choosing_gates(part) and part.outputs[0] not in hard:
            check_observable(part)
            roots.add(split.module_of[number])
    return roots


def _can_be_built(fixed_order: Lifetime, root: str, hard: Collection[str]) -> bool:
    """Whether the module at `root` is Markovian and small enough to be one state space."""
    split = fixed_order.split
    if root not in split.logic and root not in fixed_order.modules:
        return True  # the module is a single part, and has no smaller form
    module = split.system.subsystem([root])
    if not module.is_markovian:
        return False
    if not module.nodes.keys().isdisjoint(hard):
        return False
    pool = pool_worth_counting(module, "free")
    states = pool.counted.expected_states if pool else fixed_order.estimated_states(root)
    return states <= _MOST_MODULE_STATES


def _by_causes(module: System, solver: PartSolver, hard: Collection[str]) -> list[System] | None:
    """A module's parts with their causes, if it has such, and its bound can be computed."""
    if not module.nodes.keys().isdisjoint(hard) or pool_worth_counting(module, "free"):
        return None
    systems = parts_with_their_causes(module, free_claims=True)
    return systems if systems and has_affordable_bound(module, solver) else None


def _in_context(part: System, plan: ModulePlan, rest_rate: Fraction) -> System:
    """A part of a coupled module. One without a choice needs nothing around it."""
    if len(part.outputs) > 1 or not choosing_gates(part):
        return part
    return with_rest_of_system(_without_unobservable_events(part, plan.split.hidden), rest_rate)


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
    top = NEVER if split.top in removed_outputs else split.top
    return replace(split, top=top, logic=logic, parts=tuple(kept_parts))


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
        if output in plan.modules and output not in plan.coupled:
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
