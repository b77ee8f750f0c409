"""One round of the step rule, run on a symbolic state. It tells what one command does.

A round finds the set of failing events (step 1), lets the strategy claim (step 2), evaluates the
gates (step 3), and activates the units that they now hold. Where claims are choices, a round takes
several commands: the failure, and then a decision for each gate that has a choice.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from faultbridge.encode.expr import TRUE, ZERO, Expr, any_of, ite
from faultbridge.encode.tree.activation import activate_claimed_units, activate_nested_units
from faultbridge.encode.tree.event_set import EventSetClosure
from faultbridge.encode.tree.gates import SymbolicGateEvaluation
from faultbridge.encode.tree.machines import step_machines
from faultbridge.encode.tree.propagation import parents_of
from faultbridge.encode.tree.state import SymbolicState
from faultbridge.encode.tree.variables import VariableKind
from faultbridge.tree.model import Event, Gate
from faultbridge.tree.semantics.chance import Draw


@dataclass(frozen=True)
class SymbolicRound:
    """The states before and after one command, and what happened in between.

    Attributes:
        failing: For a basic event, whether it fails in this round.
        claims: For a pair of a spare gate and a spare, whether the gate takes the spare.
    """

    before: SymbolicState
    after: SymbolicState
    failing: Mapping[str, Expr]
    claims: Mapping[tuple[str, str], Expr]

    def breaks_restriction(self) -> Expr:
        """Whether the round breaks a seq or a mutex."""
        return self.after.newly_breaks(self.after.plan.restrictions, since=self.before)


def failure_round(
    before: SymbolicState, draw: Draw, first: Mapping[str, Expr], pending: Iterable[Gate] = ()
) -> SymbolicRound:
    """The round that starts from the `first` events, or from the `pending` dependencies.

    `first` tells for some events whether they fail. `draw` gives the outcome of a pdep's draw.
    """
    plan = before.plan
    now = before.copy()
    changed = EventSetClosure(before, now, first, draw).run(pending)
    events = [name for name in changed if isinstance(plan.system.nodes[name], Event)]
    failing = {name: now.failed(name) & ~before.failed(name) for name in events}
    _reset_phases(now, events)
    issued = None if plan.system.machines is None else step_machines(now, failing)
    gates = SymbolicGateEvaluation(before, now, issued)
    gates.run(parents_of(plan, changed))
    _activate_units(before, now, gates, after_decision=False)
    return SymbolicRound(before, now, failing, gates.claims)


def decision_round(before: SymbolicState, gate: Gate, position: int | None) -> SymbolicRound:
    """The first undecided gate takes its child at `position`, or with None declines and fails."""
    plan = before.plan
    now = before.copy()
    gates = SymbolicGateEvaluation(before, now, after_decision=True)
    turn = plan.choosing_gates.index(gate)
    for later_gate in plan.choosing_gates[turn + 1 :]:
        gates.undecided[later_gate.name] = before.has_lost_unit(later_gate)
    affected = list(plan.parents[gate.name])
    if position is None:
        gates.fail_spare_gate(gate, when=TRUE)
    else:
        gates.take_spare(gate, position, when=TRUE)
        # An undecided rival fails if that was its last free spare.
        rivals = plan.system.spare_gates_of(gate.children[position])
        affected += [rival.name for rival in rivals if rival.name in gates.undecided]
    gates.run(affected)
    _activate_units(before, now, gates, after_decision=True)
    return SymbolicRound(before, now, {}, gates.claims)


def _reset_phases(now: SymbolicState, events: Iterable[str]) -> None:
    """Forget the phase of each Erlang event that has failed, so that its failed states coincide."""
    for name in events:
        phase = now.number(VariableKind.COUNT, name)
        now.set(VariableKind.COUNT, name, ite(now.failed(name), ZERO, phase))


def _activate_units(
    before: SymbolicState, now: SymbolicState, gates: SymbolicGateEvaluation, after_decision: bool
) -> None:
    if now.plan.has_dormant_gates:
        decided = ~any_of(gates.undecided.values())
        activate_nested_units(before, now, decided, after_decision)
    else:
        activate_claimed_units(now, gates.claims)
