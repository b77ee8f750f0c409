"""Canonical states: a node that can no longer affect an output counts as failed.

Its other variables are reset too. States that differ only in such nodes then coincide, which makes
the state space much smaller and changes no measure.
"""

from faultbridge.encode.expr import FALSE, TRUE, ZERO, Expr, all_of, ite
from faultbridge.encode.tree.plan import EncodingPlan, is_wide
from faultbridge.encode.tree.relevance import RelevanceGraph, machine_name, relevance_graph
from faultbridge.encode.tree.relevance_changes import RelevanceTracker
from faultbridge.encode.tree.state import SymbolicState, initial_state, running_state
from faultbridge.encode.tree.variables import VariableKind
from faultbridge.tree.model import NO_OUTPUT, Kind, Node


class CanonicalForm:
    """The map from the state after a command to the canonical state that stands for it."""

    def __init__(self, plan: EncodingPlan) -> None:
        self.plan = plan
        graph = relevance_graph(plan)
        self._tracker = RelevanceTracker(plan, graph)
        self._always_reset = {
            name: self._tracker.before.relevant[name] for name in _to_reset_always(plan, graph)
        }
        self._machine_numbers = {
            machine_name(number): str(number) for number in range(len(plan.system.machines or ()))
        }
        self._units_activating: dict[str, list[str]] = {}
        for unit in plan.dormant_units:
            for event in plan.structure.events_activated_by(unit):
                self._units_activating.setdefault(event, []).append(unit)

    def apply(self, state: SymbolicState) -> SymbolicState:
        """The canonical form of a state."""
        result = SymbolicState(self.plan, dict(state.changes))
        nodes = self.plan.system.nodes
        for name, relevant in self._conditions_to_keep(state).items():
            if name in nodes:
                _reset_node(result, nodes[name], unless=relevant)
            elif name in self._machine_numbers:
                number = self._machine_numbers[name]
                _reset_integer(result, VariableKind.MACHINE, number, unless=relevant)
        spares, units = self._units_concerned(result)
        for spare in spares:
            _release_if_failed(result, spare)
        for unit in units:
            _activate_if_failed(result, unit)
        return result

    def irrelevant_without(self, gate: str) -> set[str]:
        """The nodes and machines that matter only through a gate, whose failure resets them."""
        state = running_state(self.plan)
        state.set_failed(gate, TRUE)
        relevance = self._tracker.changes_in(state)
        return {name for name, relevant in relevance.items() if relevant is FALSE}

    def _conditions_to_keep(self, state: SymbolicState) -> dict[str, Expr]:
        """The relevance of the nodes and machines that may have to be reset."""
        conditions = dict(self._always_reset)
        for name, relevant in self._tracker.changes_in(state).items():
            if relevant is not self._tracker.before.relevant[name]:
                conditions[name] = relevant
        return {name: relevant for name, relevant in conditions.items() if relevant is not TRUE}

    def _units_concerned(self, state: SymbolicState) -> tuple[set[str], set[str]]:
        """The spares and the dormant units whose flag, or whose failure, may have changed."""
        spares = set()
        units: set[str] = set()
        for kind, owner in state.changes:
            if kind is VariableKind.FAILED:
                spares.add(owner)
                units.update(self._units_activating.get(owner, ()))
            elif kind is VariableKind.TAKEN:
                spares.add(owner)
            elif kind is VariableKind.ACTIVATED:
                units.add(owner)
        return spares, units


def _to_reset_always(plan: EncodingPlan, graph: RelevanceGraph) -> list[str]:
    """The nodes that a command resets even if it leaves their relevance as it is.

    A node may not be in canonical form before the command if it is irrelevant even in the initial
    state, if it lies in a cycle, where relevance is overestimated, or if that holds for a user.
    """
    at_start = graph.relevance_in(initial_state(plan)).relevant
    doubtful = [name for name, relevant in at_start.items() if relevant is not TRUE]
    in_cycles = [name for names in graph.components if len(names) > 1 for name in names]
    # To name many cycles in every command would cost more text than the few states are worth.
    if not (plan.compact and is_wide(in_cycles)):
        doubtful += in_cycles
    unsettled = set(doubtful)
    for component in graph.components:
        if any(not unsettled.isdisjoint(graph.users_of(name)) for name in component):
            unsettled.update(component)
    return [name for name in at_start if name in unsettled]


def _release_if_failed(state: SymbolicState, spare: str) -> None:
    """A failed spare counts as not taken: no gate can take it either way."""
    taken = state.flag(VariableKind.TAKEN, spare)
    if taken is not FALSE:
        state.set(VariableKind.TAKEN, spare, taken & ~state.failed(spare))


def _activate_if_failed(state: SymbolicState, unit: str) -> None:
    """A unit counts as activated once all events have failed whose rate that would change."""
    events = state.plan.structure.events_activated_by(unit)
    activated = state.flag(VariableKind.ACTIVATED, unit)
    state.set(VariableKind.ACTIVATED, unit, activated | all_of(map(state.failed, events)))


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
