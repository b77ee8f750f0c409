"""One round of the step rule, run on a symbolic state. It tells what one command does.

A round finds the set of failing events (step 1), lets the strategy claim (step 2), evaluates the
gates (step 3), and activates the units that they now hold. Where claims are choices, a round takes
several commands: the failure, and then a decision for each gate that has a choice.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from faultbridge.encode.expr import TRUE, ZERO, Expr, any_of, ite
from faultbridge.encode.tree.activation import activate_claimed_units, activate_nested_units
from faultbridge.encode.tree.encoding import Effect
from faultbridge.encode.tree.event_set import EventSetClosure
from faultbridge.encode.tree.gates import SymbolicGateEvaluation
from faultbridge.encode.tree.machines import step_machines
from faultbridge.encode.tree.propagation import parents_of
from faultbridge.encode.tree.rules import SpareNeed
from faultbridge.encode.tree.state import SymbolicState
from faultbridge.encode.tree.variables import VariableKey, VariableKind
from faultbridge.tree.model import Event, Gate
from faultbridge.tree.semantics.chance import Draw


@dataclass(frozen=True)
class SymbolicRound:
    """The states before and after one command, and what happened in between.

    Attributes:
        failing: For a basic event, whether it fails in this round.
        claims: For a pair of a spare gate and a spare, whether the gate takes the spare.
        undecided: The choosing gates that may have yet to decide.
        needs: In a system with rules, the turn of each spare gate that may lose its unit.
        joined: The steps after the round that `after` includes. One with failures is a new round.
    """

    before: SymbolicState
    after: SymbolicState
    failing: Mapping[str, Expr]
    claims: Mapping[tuple[str, str], Expr]
    undecided: frozenset[str]
    needs: Mapping[str, SpareNeed] = field(default_factory=dict)
    joined: tuple[Effect, ...] = ()

    def effect(self, occurs: Expr = TRUE) -> Effect:
        """What the command does in the tree, where it `occurs`."""
        return Effect(self.failing, self.claims, occurs, self.needs, self.joined)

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
    activate_units(before, now, gates, after_decision=False)
    return SymbolicRound(before, now, failing, gates.claims, gates.maybe_undecided(), gates.needs)


def no_pdep_fires(_pdep: str) -> bool:
    """The draw for a round in which draws make no difference."""
    return False


def state_after_closing(key: VariableKey, before: SymbolicState) -> SymbolicState:
    """What follows above a static gate when its flag is set: it fails, or becomes fail-safe."""
    plan = before.plan
    kind, gate = key
    now = before.copy()
    now.set(kind, gate, TRUE)
    gates = SymbolicGateEvaluation(before, now, None if plan.system.machines is None else {})
    gates.run(plan.parents[gate])
    activate_units(before, now, gates, after_decision=False)
    return now


def _reset_phases(now: SymbolicState, events: Iterable[str]) -> None:
    """Forget the phase of each Erlang event that has failed, so that its failed states coincide."""
    for name in events:
        phase = now.number(VariableKind.COUNT, name)
        now.set(VariableKind.COUNT, name, ite(now.failed(name), ZERO, phase))


def activate_units(
    before: SymbolicState, now: SymbolicState, gates: SymbolicGateEvaluation, after_decision: bool
) -> None:
    """The end of a round: activate the units that the evaluated `gates` now hold."""
    if now.plan.has_dormant_gates:
        decided = ~any_of(gates.undecided.values())
        activate_nested_units(before, now, decided, after_decision)
    else:
        activate_claimed_units(now, gates.claims)
