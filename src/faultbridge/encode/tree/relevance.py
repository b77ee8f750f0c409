"""Which nodes of a fault tree are relevant in a state: those that can still affect an output.

An output is relevant. Another node is relevant if a relevant node that can still fail depends on
it. Storm's DFT engine calls the others "don't care".
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from faultbridge.encode.expr import FALSE, TRUE, Expr, all_of, any_of
from faultbridge.encode.tree.plan import EncodingPlan
from faultbridge.encode.tree.state import SymbolicState
from faultbridge.encode.tree.variables import VariableKind
from faultbridge.runtime.graphs import strongly_connected
from faultbridge.tree.model import (
    DEPENDENCY,
    DYNAMIC,
    NO_OUTPUT,
    RESTRICTION,
    Event,
    Gate,
    Kind,
    children_first,
)
from faultbridge.tree.semantics.system import MachineLike

_Condition = Callable[[SymbolicState], Expr]

# Stands for whoever looks at the outputs. No node has a name with a null character.
_OBSERVER = "\0observer"


class RelevanceReason(NamedTuple):
    """A reason for a node to be relevant: `user` depends on it, as long as `condition` holds."""

    user: str
    condition: _Condition | None = None


@dataclass(frozen=True)
class RelevanceGraph:
    """Who depends on whom, among the nodes and the machines of a system.

    Attributes:
        reasons: For each node or machine, all reasons for it to be relevant.
        components: The strongly connected components, each after those of its users.
        with_output: The events and gates, which are all that can fail.
    """

    reasons: dict[str, list[RelevanceReason]]
    components: list[list[str]]
    with_output: frozenset[str]

    def users_of(self, name: str) -> list[str]:
        """The nodes and machines that depend on this one."""
        return _users(self.reasons[name])

    def relevance_in(self, state: SymbolicState) -> dict[str, Expr]:
        """For each node and machine, whether it is relevant in a state.

        Within a cycle the answer errs on the safe side: a user that has not been judged yet counts
        as relevant if anything outside depends on the cycle.
        """
        relevant: dict[str, Expr] = {}
        # Whether a node is relevant and can still fail, so that it makes others relevant.
        live = {_OBSERVER: TRUE}
        for component in self.components:
            is_cycle = len(component) > 1
            cycle_entered = self._is_entered(component, live, state) if is_cycle else FALSE
            for name in component:
                cases = []
                for user, condition in self.reasons[name]:
                    if user in live:
                        case = live[user]
                    else:
                        case = cycle_entered & self._can_fail(user, state)
                    if condition is not None:
                        case &= condition(state)
                    cases.append(case)
                relevant[name] = any_of(cases)
                live[name] = relevant[name] & self._can_fail(name, state)
        return relevant

    def _is_entered(self, cycle: list[str], live: dict[str, Expr], state: SymbolicState) -> Expr:
        """Whether a live user outside a cycle depends on a member that can still fail."""
        cases = []
        for name in cycle:
            for user, condition in self.reasons[name]:
                if user in live:
                    holds = condition(state) if condition else TRUE
                    cases.append(all_of([live[user], holds, self._can_fail(name, state)]))
        return any_of(cases)

    def _can_fail(self, name: str, state: SymbolicState) -> Expr:
        return state.can_fail(name) if name in self.with_output else TRUE


def machine_name(number: int | str) -> str:
    """The name of a recovery automaton in the graph."""
    return f"\0machine {number}"


def relevance_graph(plan: EncodingPlan) -> RelevanceGraph:
    """The graph of a system."""
    system = plan.system
    collector = _ReasonCollector(plan)
    for name in system.outputs:
        collector.add(name, _OBSERVER)
    for node in system.nodes.values():
        if isinstance(node, Gate):
            collector.add_gate(node)
    for gate in plan.choosing_gates:
        collector.add_pending_choice(gate)
    for number, machine in enumerate(system.machines or ()):
        collector.add_machine(machine_name(number), machine)
    reasons = collector.reasons
    components = strongly_connected(reasons, lambda name: _users(reasons[name]))
    with_output = frozenset(
        name for name, node in system.nodes.items() if node.kind not in NO_OUTPUT
    )
    return RelevanceGraph(reasons, components, with_output)


def _users(reasons: list[RelevanceReason]) -> list[str]:
    return [reason.user for reason in reasons if reason.user != _OBSERVER]


class _ReasonCollector:
    """Collects the reasons for relevance that each kind of element gives."""

    def __init__(self, plan: EncodingPlan) -> None:
        self.reasons: dict[str, list[RelevanceReason]] = {name: [] for name in plan.system.nodes}
        self._plan = plan
        self._system = plan.system

    def add(self, name: str, user: str, condition: _Condition | None = None) -> None:
        """Record that `user` depends on the node `name`."""
        self.reasons[name].append(RelevanceReason(user, condition))

    def add_gate(self, gate: Gate) -> None:
        """Record what a gate, dependency or restriction depends on, and what depends on it."""
        if gate.kind in DEPENDENCY:
            self._add_dependency(gate)
        elif gate.kind is Kind.SPARE:
            for position in range(len(gate.children)):
                self._add_unit(gate, position)
        else:
            if gate.kind in RESTRICTION:
                self._add_restricted_events(gate)
            for child in dict.fromkeys(gate.children):
                self.add(child, gate.name)

    def add_pending_choice(self, gate: Gate) -> None:
        """Keep an undecided gate relevant if anything waits for its decision.

        Dynamic gates above it wait, and so does the activation of nested units. Only the command
        of the decision takes them up again, so the decision has to be made.
        """
        above = self._plan.structure.above(self._plan.parents[gate.name])
        dynamic_above = any(self._system.nodes[name].kind in DYNAMIC for name in above)
        if dynamic_above or self._plan.has_dormant_gates:
            for output in self._system.outputs:
                self.add(gate.name, output, partial(SymbolicState.has_lost_unit, gate=gate))

    def add_machine(self, name: str, machine: MachineLike) -> None:
        """A machine and its events are relevant while one of its claims could take effect."""
        claims: set[tuple[str, str]] = set()
        for transition in machine.transitions:
            claims.update((claim.gate, claim.spare) for claim in transition.actions)
        self.reasons[name] = []
        for gate, spare in sorted(claims):
            self.add(name, gate, partial(_can_claim, self._system.gate(gate), spare))
        for event in machine.events:
            self.add(event, name)

    def _add_dependency(self, dependency: Gate) -> None:
        trigger, *dependents = dependency.children
        for dependent in dependents:
            self.add(dependency.name, dependent)
        self.add(trigger, dependency.name, partial(_has_not_drawn, dependency))

    def _add_restricted_events(self, restriction: Gate) -> None:
        """Each event below a restriction depends on it, since the restriction can block it."""
        for name in children_first(self._system.nodes, restriction.children):
            if isinstance(self._system.nodes[name], Event):
                self.add(restriction.name, name)

    def _add_unit(self, gate: Gate, position: int) -> None:
        """A spare gate depends on its unit. Through the unit, others depend on the gate."""
        unit = gate.children[position]
        self.add(unit, gate.name, partial(_is_within_reach, gate, position))
        # The gate may take the spare away from a rival. With free claims it can decline instead.
        if position > 0 and not self._plan.free_claims:
            for rival in self._system.spare_gates_of(unit):
                if rival is not gate:
                    self.add(gate.name, rival.name, partial(SymbolicState.is_free, spare=unit))
        # The gate may activate events that matter outside the unit too.
        structure = self._plan.structure
        if (VariableKind.ACTIVATED, unit) in self._plan.variables and structure.leaks(unit):
            for event in structure.events_activated_by(unit):
                self.add(gate.name, event, partial(_is_dormant, unit))


def _has_not_drawn(dependency: Gate, state: SymbolicState) -> Expr:
    """Whether a pdep has yet to make its draw. It is always true of an fdep and an rdep."""
    return ~state.flag(VariableKind.DRAWN, dependency.name)


def _is_within_reach(gate: Gate, position: int, state: SymbolicState) -> Expr:
    """Whether no other gate holds the child at this position."""
    taken = state.flag(VariableKind.TAKEN, gate.children[position])
    return TRUE if taken is FALSE else state.holds(gate, position) | ~taken


def _can_claim(gate: Gate, spare: str, state: SymbolicState) -> Expr:
    return state.is_free(spare) & ~state.holds(gate, gate.children.index(spare))


def _is_dormant(unit: str, state: SymbolicState) -> Expr:
    return ~state.flag(VariableKind.ACTIVATED, unit)
