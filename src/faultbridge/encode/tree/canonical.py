"""Canonical states: a node that can no longer affect an output counts as failed.

Its other variables are reset too. States that differ only in such nodes then coincide, which makes
the state space much smaller and changes no measure.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from faultbridge.encode.expr import TRUE, ZERO, Expr, all_of, ite
from faultbridge.encode.tree.plan import EncodingPlan
from faultbridge.encode.tree.relevance import RelevanceGraph, machine_name, relevance_graph
from faultbridge.encode.tree.state import SymbolicState, initial_state, running_state
from faultbridge.encode.tree.variables import VariableKind
from faultbridge.tree.model import NO_OUTPUT, Kind, Node


@dataclass(frozen=True)
class CanonicalForm:
    """The map from the state after a command to the canonical state that stands for it.

    Attributes:
        settled: The relevance before a command, of each node that is sure to be in canonical form
            at that point. A command that leaves this relevance as it is can leave the node alone.
    """

    plan: EncodingPlan
    graph: RelevanceGraph
    settled: Mapping[str, Expr]

    def apply(self, state: SymbolicState) -> SymbolicState:
        """The canonical form of a state."""
        result = SymbolicState(self.plan, dict(state.values))
        to_keep = self._conditions_to_keep(state)
        for name, node in self.plan.system.nodes.items():
            if name in to_keep:
                _reset_node(result, node, unless=to_keep[name])
        for number in range(len(self.plan.system.machines or ())):
            keep = to_keep.get(machine_name(number), TRUE)
            _reset_integer(result, VariableKind.MACHINE, str(number), unless=keep)
        for spare in self.plan.shared_units:
            self._release_if_failed(result, spare)
        for unit in self.plan.dormant_units:
            self._activate_if_failed(result, unit)
        return result

    def _conditions_to_keep(self, state: SymbolicState) -> dict[str, Expr]:
        """The relevance of the nodes and machines that may have to be reset."""
        conditions = {}
        for name, relevant in self.graph.relevance_in(state).items():
            if relevant is not TRUE and relevant is not self.settled.get(name):
                conditions[name] = relevant
        return conditions

    def _release_if_failed(self, state: SymbolicState, spare: str) -> None:
        """A failed spare counts as not taken: no gate can take it either way."""
        if self._is_unchanged(state, VariableKind.TAKEN, spare, nodes=[spare]):
            return
        taken = state.flag(VariableKind.TAKEN, spare)
        state.set(VariableKind.TAKEN, spare, taken & ~state.failed(spare))

    def _activate_if_failed(self, state: SymbolicState, unit: str) -> None:
        """A unit counts as activated once all events have failed whose rate that would change."""
        events = self.plan.structure.events_activated_by(unit)
        if self._is_unchanged(state, VariableKind.ACTIVATED, unit, nodes=events):
            return
        activated = state.flag(VariableKind.ACTIVATED, unit)
        state.set(VariableKind.ACTIVATED, unit, activated | all_of(map(state.failed, events)))

    def _is_unchanged(
        self, state: SymbolicState, kind: VariableKind, unit: str, nodes: Iterable[str]
    ) -> bool:
        """Whether the command changes neither a unit's flag nor the failure of these nodes."""
        keys = [(kind, unit)] + [(VariableKind.FAILED, name) for name in nodes]
        return all(state.values[key] is self.plan.unchanged[key] for key in keys)


def canonical_form(plan: EncodingPlan) -> CanonicalForm:
    """The canonical form for the states of a system."""
    graph = relevance_graph(plan)
    at_start = graph.relevance_in(initial_state(plan))
    before_command = graph.relevance_in(running_state(plan))
    # A node may not be in canonical form if it lies in a cycle, where relevance is overestimated,
    # if it is irrelevant even in the initial state, or if that holds for one of its users.
    settled: dict[str, Expr] = {}
    for component in graph.components:
        name = component[0]
        if len(component) > 1 or at_start[name] is not TRUE:
            continue
        if all(user in settled or user == name for user in graph.users_of(name)):
            settled[name] = before_command[name]
    return CanonicalForm(plan, graph, settled)


def _reset_node(state: SymbolicState, node: Node, unless: Expr) -> None:
    """Let a node count as failed, and a pdep as having drawn without firing."""
    name = node.name
    if node.kind is Kind.PDEP:
        state.set(VariableKind.DRAWN, name, state.flag(VariableKind.DRAWN, name) | ~unless)
        state.set_failed(name, state.failed(name) & unless)
    elif node.kind not in NO_OUTPUT:
        state.set_failed(name, state.failed(name) | ~unless)
        state.set(VariableKind.FAIL_SAFE, name, state.is_fail_safe(name) & unless)
        _reset_integer(state, VariableKind.USES, name, unless)
        _reset_integer(state, VariableKind.COUNT, name, unless)


def _reset_integer(state: SymbolicState, kind: VariableKind, owner: str, unless: Expr) -> None:
    state.set(kind, owner, ite(unless, state.number(kind, owner), ZERO))
