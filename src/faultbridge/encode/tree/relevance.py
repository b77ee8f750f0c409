"""Which nodes of a fault tree are relevant in a state: those that can still affect an output.

An output is relevant. Another node is relevant if a relevant node that can still fail depends on
it. Storm's DFT engine calls the others "don't care".
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from faultbridge.encode.expr import FALSE, TRUE, Expr, all_of, any_of
from faultbridge.encode.tree.peers import peer_keys
from faultbridge.encode.tree.plan import EncodingPlan
from faultbridge.encode.tree.state import SymbolicState
from faultbridge.encode.tree.variables import VariableKey, VariableKind
from faultbridge.runtime.graphs import strongly_connected
from faultbridge.tree.model import (
    DEPENDENCY,
    NO_OUTPUT,
    RESTRICTION,
    Event,
    Gate,
    Kind,
    children_first,
)
from faultbridge.tree.semantics.claim_rules import ClaimRule
from faultbridge.tree.semantics.symmetry import CountingMachine
from faultbridge.tree.semantics.system import MachineLike, controlled_gates

_Condition = Callable[[SymbolicState], Expr]

# Stands for whoever looks at the outputs. No node has a name with a null character.
_OBSERVER = "\0observer"


class RelevanceReason(NamedTuple):
    """A reason for a node to be relevant: `user` depends on it, as long as `condition` holds."""

    user: str
    condition: _Condition | None = None


@dataclass(frozen=True)
class Relevance:
    """What has been found out about the nodes and machines in one state.

    Attributes:
        live: Whether one is relevant and can still fail, so that it makes others relevant.
        relevant: Whether one is relevant.
        cases: For each of its reasons, whether that holds.
    """

    live: dict[str, Expr]
    relevant: dict[str, Expr] = field(default_factory=dict)
    cases: dict[str, list[Expr]] = field(default_factory=dict)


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

    def relevance_in(self, state: SymbolicState) -> Relevance:
        """The relevance of all nodes and machines in a state."""
        found = Relevance(live={_OBSERVER: TRUE})
        for component in self.components:
            self.judge(component, state, found)
        return found

    def judge(self, component: list[str], state: SymbolicState, found: Relevance) -> None:
        """Add a component to what is `found`, which has its users from outside already.

        Within a cycle the answer errs on the safe side: a user that has not been judged yet counts
        as relevant if anything outside depends on the cycle.
        """
        live = found.live
        is_cycle = len(component) > 1
        cycle_entered = self._is_entered(component, live, state) if is_cycle else FALSE
        for name in component:
            cases = []
            for user, condition in self.reasons[name]:
                case = live[user] if user in live else cycle_entered & self.can_fail(user, state)
                if condition is not None:
                    case &= condition(state)
                cases.append(case)
            found.cases[name] = cases
            found.relevant[name] = any_of(cases)
            live[name] = found.relevant[name] & self.can_fail(name, state)

    def _is_entered(self, cycle: list[str], live: dict[str, Expr], state: SymbolicState) -> Expr:
        """Whether a live user outside a cycle depends on a member that can still fail."""
        cases = []
        for name in cycle:
            for user, condition in self.reasons[name]:
                if user in live:
                    holds = condition(state) if condition else TRUE
                    cases.append(all_of([live[user], holds, self.can_fail(name, state)]))
        return any_of(cases)

    def can_fail(self, name: str, state: SymbolicState) -> Expr:
        """Whether a node can still fail. It is true of all that has no output."""
        return state.can_fail(name) if name in self.with_output else TRUE


def machine_name(number: int | str) -> str:
    """The name of a recovery automaton in the graph."""
    return f"\0machine {number}"


def owner_in_graph(key: VariableKey) -> str:
    """The node or the machine that a variable belongs to."""
    kind, owner = key
    return machine_name(owner) if kind is VariableKind.MACHINE else owner


def relevance_graph(plan: EncodingPlan) -> RelevanceGraph:
    """The graph of a system."""
    system = plan.system
    collector = _ReasonCollector(plan)
    for name in system.outputs:
        collector.add(name, _OBSERVER)
    for node in system.nodes.values():
        if isinstance(node, Gate):
            collector.add_gate(node)
    for gate in plan.awaited_gates.values():
        collector.add_pending_choice(gate)
    for number, machine in enumerate(system.machines or ()):
        collector.add_machine(machine_name(number), machine)
    for gate_name, rules in (system.rules or {}).items():
        if gate_name in system.nodes:
            collector.add_rules(gate_name, rules)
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
        self._peer_key = peer_keys(plan.structure)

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
        """Keep a gate relevant while it is undecided and something waits for its decision.

        Only the command of the decision takes up again what waits, so the decision has to be made.
        """
        for output in self._system.outputs:
            self.add(gate.name, output, partial(SymbolicState.has_lost_unit, gate=gate))

    def add_machine(self, name: str, machine: MachineLike) -> None:
        """A machine and its events are relevant while one of its claims could take effect."""
        if isinstance(machine, CountingMachine):
            # Its pool is kept for good. To ask all its gates in every command would take too long.
            for kept in (name, *machine.events, *controlled_gates(machine)):
                self.reasons[kept] = [RelevanceReason(_OBSERVER)]
            return
        claims: set[tuple[str, str]] = set()
        for transition in machine.transitions:
            claims.update((claim.gate, claim.spare) for claim in transition.actions)
        self.reasons[name] = []
        for gate, spare in sorted(claims):
            self._add_claim(name, self._system.gate(gate), spare)
        controlled = {self._peer_key.get(gate) for gate, _ in claims}
        for event in machine.events:
            if not self._is_primary_among_peers(event, controlled):
                self.add(event, name)

    def add_rules(self, gate: str, rules: Sequence[ClaimRule]) -> None:
        """A gate that follows rules depends on all that they ask about."""
        watched = [name for rule in rules for name in rule.nodes]
        watched += map(machine_name, self._plan.machines_claiming.get(gate, ()))
        for name in dict.fromkeys(watched):
            if name not in self._system.outputs:  # those are relevant anyway
                self.add(name, gate)

    def _add_claim(self, machine: str, gate: Gate, spare: str) -> None:
        if not self._has_many_gates(spare):
            self.add(machine, gate.name, partial(_can_claim, gate, spare))
            return
        demand = self._demand(spare, machine, partial(SymbolicState.is_free, spare=spare))
        self.add(demand, gate.name, partial(_holds_another, gate, spare))

    def _is_primary_among_peers(self, event: str, peer_keys: set[Hashable]) -> bool:
        """Whether an event is only the primary of a gate that is a peer of all these gates.

        While any of them is relevant, such an event is relevant through its gate, or has failed.
        """
        gates = self._system.spare_gates_of(event)
        if len(gates) != 1 or gates[0].primary != event or gates[0].name not in self._peer_key:
            return False
        return peer_keys == {self._peer_key[gates[0].name]}

    def _has_many_gates(self, unit: str) -> bool:
        return self._plan.is_counted(self._system.users[unit])

    def _demand(self, spare: str, dependent: str, condition: _Condition) -> str:
        """A stand-in for the gates that want a spare, on which a node or a machine depends.

        A condition on the spare is then asked once, and not once for each gate.
        """
        demand = f"\0demand {spare}\0{dependent}"
        if demand not in self.reasons:
            self.reasons[demand] = []
            self.add(dependent, demand, condition)
        return demand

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
        if self._has_many_gates(unit):
            self.add(unit, gate.name, partial(SymbolicState.holds, gate=gate, position=position))
            self.add(self._demand(unit, unit, partial(_is_not_taken, unit)), gate.name)
        else:
            self.add(unit, gate.name, partial(_is_within_reach, gate, position))
        # The gate may take the spare away from a rival, unless it can decline instead.
        if position > 0 and not self._plan.gates_may_decline and gate.name not in self._peer_key:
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


def _is_not_taken(unit: str, state: SymbolicState) -> Expr:
    return ~state.flag(VariableKind.TAKEN, unit)


def _can_claim(gate: Gate, spare: str, state: SymbolicState) -> Expr:
    return state.is_free(spare) & _holds_another(gate, spare, state)


def _holds_another(gate: Gate, spare: str, state: SymbolicState) -> Expr:
    return ~state.holds(gate, gate.children.index(spare))


def _is_dormant(unit: str, state: SymbolicState) -> Expr:
    return ~state.flag(VariableKind.ACTIVATED, unit)
