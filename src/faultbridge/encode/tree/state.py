"""A state of a fault tree whose values are expressions, for running the step rule symbolically."""

from collections.abc import Iterable
from itertools import pairwise

from faultbridge.encode.expr import FALSE, TRUE, ZERO, Expr, all_of, any_of, at_least, const, equals
from faultbridge.encode.tree.plan import EncodingPlan
from faultbridge.encode.tree.variables import VariableKey, VariableKind
from faultbridge.tree.model import FORWARDING, Gate, Kind

# Looking up a member of an enum is slow, and this one is needed in every inner loop.
_FAILED = VariableKind.FAILED


class SymbolicState:
    """The value of each variable, as an expression over the state in which a command starts.

    So every question about this state is answered with a condition on that earlier state.
    Only the `changes` are stored: the values that differ from those where a command starts.
    The `frozen` variables keep their value in this command: setting them has no effect.
    """

    def __init__(
        self,
        plan: EncodingPlan,
        changes: dict[VariableKey, Expr],
        frozen: frozenset[VariableKey] = frozenset(),
    ) -> None:
        self.plan = plan
        self.changes = changes
        self.frozen = frozen
        self._at_start = plan.while_running

    def copy(self) -> "SymbolicState":
        """An independent copy."""
        return SymbolicState(self.plan, dict(self.changes), self.frozen)

    def freezing(self, keys: Iterable[VariableKey]) -> "SymbolicState":
        """A copy in which these variables are frozen too."""
        frozen = self.frozen.union(keys) if self.frozen else frozenset(keys)
        return SymbolicState(self.plan, dict(self.changes), frozen)

    def differences_from(self, other: "SymbolicState") -> list[VariableKey]:
        """The variables that have another value in the other state."""
        differing = [key for key, new in self.changes.items() if new is not other.changes.get(key)]
        return differing + [key for key in other.changes if key not in self.changes]

    def with_working(self, event: str) -> "SymbolicState":
        """A copy in which an event is known not to have failed yet."""
        state = self.copy()
        state.set_failed(event, FALSE)
        return state

    def set(self, kind: VariableKind, owner: str, value: Expr) -> bool:
        """Give a variable a value, if the variable exists. Return whether that changed it."""
        key = (kind, owner)
        at_start = self._at_start.get(key)
        if at_start is None or self.changes.get(key, at_start) is value or key in self.frozen:
            return False
        if value is at_start:
            del self.changes[key]
        else:
            self.changes[key] = value
        return True

    def set_failed(self, name: str, failed: Expr) -> bool:
        """Say whether a node has failed. Return whether that changed anything."""
        return self.set(_FAILED, name, failed)

    def value(self, key: VariableKey) -> Expr:
        """The value of a variable that exists."""
        return self.changes.get(key) or self._at_start[key]

    def flag(self, kind: VariableKind, owner: str) -> Expr:
        """The value of a Boolean variable; false if it does not exist."""
        key = (kind, owner)
        return self.changes.get(key) or self._at_start.get(key, FALSE)

    def number(self, kind: VariableKind, owner: str) -> Expr:
        """The value of an integer variable; 0 if it does not exist."""
        key = (kind, owner)
        return self.changes.get(key) or self._at_start.get(key, ZERO)

    def failed(self, name: str) -> Expr:
        """Whether a node has failed."""
        key = (_FAILED, name)
        return self.changes.get(key) or self._at_start[key]

    def enough_children(self, gate: Gate, kind: VariableKind, k: int) -> Expr:
        """Whether `k` or more children of a static gate have the flag of this kind."""
        tally = self.plan.child_tallies.get((kind, gate.name))
        if tally is None:
            return at_least(k, [self.flag(kind, child) for child in gate.children])
        replaced = {}
        for (changed_kind, owner), value in self.changes.items():
            if changed_kind is kind:
                replaced.update(dict.fromkeys(self.plan.places.get((gate.name, owner), ()), value))
        return tally.at_least(k, replaced)

    def is_fail_safe(self, name: str) -> Expr:
        """Whether a gate is known never to fail any more."""
        return self.flag(VariableKind.FAIL_SAFE, name)

    def can_fail(self, name: str) -> Expr:
        """Whether a node has neither failed nor become fail-safe."""
        working = ~self.failed(name)
        fail_safe = self.is_fail_safe(name)
        return working if fail_safe is FALSE else working & ~fail_safe

    def ended(self) -> Expr:
        """Whether the run has ended: all outputs have failed."""
        return all_of(map(self.failed, self.plan.system.outputs))

    def fired(self, dependency: Gate) -> Expr:
        """Whether a dependency is in force: its trigger has failed, and a pdep's draw said so."""
        if dependency.kind is Kind.PDEP:
            return self.failed(dependency.name)
        return self.failed(dependency.children[0])

    def is_triggered(self, dependent: str) -> Expr:
        """Whether an fdep or a pdep on this event has fired."""
        dependencies = self.plan.system.dependencies_on(dependent)
        return any_of(self.fired(gate) for gate in dependencies if gate.kind in FORWARDING)

    def is_pending(self, dependent: str) -> Expr:
        """Whether a dependent has been triggered, and has not failed yet."""
        return self.is_triggered(dependent) & ~self.failed(dependent)

    def holds(self, gate: Gate, position: int) -> Expr:
        """Whether a spare gate that has not failed holds its child at this position."""
        return equals(self.number(VariableKind.USES, gate.name), position)

    def has_lost_unit(self, gate: Gate, since: "SymbolicState | None" = None) -> Expr:
        """Whether a spare gate holds a failed unit, and has yet to claim another or to fail.

        `since` is an earlier state in which that was not so. Then only the units that have changed
        need to be looked at, which gives a shorter expression.
        """
        cases = []
        for position, unit in enumerate(gate.children):
            if since is None or self.failed(unit) is not since.failed(unit):
                cases.append(self.holds(gate, position) & self.failed(unit))
        return ~self.failed(gate.name) & any_of(cases)

    def is_free(self, spare: str) -> Expr:
        """Whether a gate that has lost its unit could take this spare."""
        return ~self.failed(spare) & ~self.flag(VariableKind.TAKEN, spare)

    def is_active(self, name: str) -> Expr:
        """Whether an event or a spare gate is active; true where that makes no difference."""
        units = self.plan.system.activating_units(name)
        if units is None:
            return TRUE
        return any_of(self.flag(VariableKind.ACTIVATED, unit) for unit in units)

    def breaks(self, restriction: Gate) -> Expr:
        """Whether a seq or a mutex is broken."""
        failed = [self.failed(child) for child in restriction.children]
        if restriction.kind is Kind.SEQ:
            return any_of(~earlier & later for earlier, later in pairwise(failed))
        return at_least(2, failed)

    def newly_breaks(self, restrictions: Iterable[str], since: "SymbolicState") -> Expr:
        """Whether one of these restrictions is broken that was not in an earlier state."""
        gates = map(self.plan.system.gate, restrictions)
        return any_of(self.breaks(gate) & ~since.breaks(gate) for gate in gates)


def any_state(plan: EncodingPlan) -> SymbolicState:
    """The state about which nothing is known. Guards are conditions on it."""
    return SymbolicState(
        plan, {(_FAILED, name): plan.unchanged[_FAILED, name] for name in plan.critical}
    )


def running_state(plan: EncodingPlan) -> SymbolicState:
    """Any state in which a command can start. The run goes on, so no critical node has failed."""
    return SymbolicState(plan, {})


def initial_state(plan: EncodingPlan) -> SymbolicState:
    """The state at time 0, before any prob= event is drawn."""
    state = running_state(plan)
    for key, variable in plan.variables.items():
        state.set(*key, const(variable.initial))
    return state
