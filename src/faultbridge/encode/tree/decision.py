"""A spare gate's decision, run on a symbolic state. It goes on with a round that waited for it."""

from faultbridge.encode.expr import TRUE
from faultbridge.encode.tree.gates import SymbolicGateEvaluation
from faultbridge.encode.tree.plan import is_wide
from faultbridge.encode.tree.round import SymbolicRound, activate_units
from faultbridge.encode.tree.state import SymbolicState
from faultbridge.tree.model import Gate


def decision_round(before: SymbolicState, gate: Gate, position: int | None) -> SymbolicRound:
    """The first undecided gate takes its child at `position`, or with None declines and fails."""
    plan = before.plan
    # The numbers of actions depend on which gates are asked, so in a small tree all of them are.
    decision = _Decision(before, gate, asks_all=not is_wide(plan.choosing_gates))
    if position is None:
        decision.gates.fail_spare_gate(gate, when=TRUE)
    else:
        decision.gates.take_spare(gate, position, when=TRUE)
    return decision.finish(plan.parents[gate.name])


def leftmost_claim_round(before: SymbolicState, gate: Gate) -> SymbolicRound:
    """The first undecided gate takes its leftmost free spare. It must have one."""
    plan = before.plan
    decision = _Decision(before, gate, asks_all=False)
    decision.gates.take_leftmost_free_spare(gate)
    return decision.finish(plan.parents[gate.name] if gate.name in plan.awaited_gates else [])


class _Decision:
    """The decision of a gate, which is made through `gates`, and then what follows from it.

    Later gates may be undecided too. Unless it `asks_all`, it asks only those that really can be.
    """

    def __init__(self, before: SymbolicState, gate: Gate, asks_all: bool) -> None:
        self._plan = before.plan
        self._before = before
        self._now = before.copy()
        self._gate = gate
        self._asks_all = asks_all
        self.gates = SymbolicGateEvaluation(before, self._now, after_decision=True)

    def finish(self, parents: list[str]) -> SymbolicRound:
        """Evaluate these parents, and the undecided rivals: they fail if no spare is left."""
        rivals: list[Gate] = []
        for _, spare in self.gates.claims:
            rivals += filter(self._may_come_later, self._plan.system.spare_gates_of(spare))
        awaited = filter(self._may_come_later, self._plan.awaited_gates.values())
        for later in [*rivals, *awaited]:
            self.gates.undecided[later.name] = self._before.has_lost_unit(later)
        self.gates.run(parents + [rival.name for rival in rivals])
        activate_units(self._before, self._now, self.gates, after_decision=True)
        return SymbolicRound(self._before, self._now, {}, self.gates.claims, self._next_to_decide())

    def _may_come_later(self, other: Gate) -> bool:
        """Whether another spare gate may be undecided, and waiting for its turn."""
        plan = self._plan
        own_name = self._gate.name
        if other.name not in plan.choosing_names:
            return False
        if plan.position[other.name] <= plan.position[own_name]:
            return False
        return self._asks_all or plan.simultaneous[other.name] is plan.simultaneous[own_name]

    def _next_to_decide(self) -> frozenset[str]:
        """The gates that may get their turn after this one, unless they are too many to name."""
        if not self._plan.compact:  # nothing asks for them then
            return frozenset()
        group = self._plan.simultaneous[self._gate.name]
        later = [] if is_wide(group) else group[group.index(self._gate) + 1 :]
        return frozenset(gate.name for gate in later)
