"""The end of a round, on a symbolic state: active spare gates activate the units that they hold."""

from collections.abc import Mapping

from faultbridge.encode.expr import Expr, all_of, any_of
from faultbridge.encode.tree.state import SymbolicState
from faultbridge.encode.tree.variables import VariableKind
from faultbridge.tree.model import Gate
from faultbridge.tree.semantics.system import System


def activate_claimed_units(now: SymbolicState, claims: Mapping[tuple[str, str], Expr]) -> None:
    """Activate each unit that is claimed in this round. That is all, if no spare gate is dormant.

    `claims` tells for a pair of a spare gate and a spare whether the gate takes the spare.
    """
    for (gate, unit), is_claimed in claims.items():
        if (gate, unit) not in now.plan.system.non_activating:
            activated = now.flag(VariableKind.ACTIVATED, unit) | is_claimed
            now.set(VariableKind.ACTIVATED, unit, activated)


def activate_nested_units(
    before: SymbolicState, now: SymbolicState, decided: Expr, after_decision: bool
) -> None:
    """Activate each unit that an active gate holds, in a tree with spare gates inside units.

    An activated unit can activate a gate in it, and that gate its own unit. Nothing is activated
    until all choices of the round are `decided`. So `after_decision`, units may be due that were
    already held `before`.
    """
    units = now.plan.dormant_units
    already_activated_in = None if after_decision else before
    # A pass matters only if it activates another unit, which bounds the number of passes.
    for _ in units:
        has_changed = False
        for unit in units:
            activates = decided & _is_newly_held(unit, now, since=already_activated_in)
            activated = before.flag(VariableKind.ACTIVATED, unit) | activates
            has_changed |= now.set(VariableKind.ACTIVATED, unit, activated)
        if not has_changed:
            break


def _is_newly_held(unit: str, now: SymbolicState, since: SymbolicState | None) -> Expr:
    """Whether an active gate holds a unit. Gates that are as in the state `since` are left out."""
    cases = []
    for gate in _activating_gates(now.plan.system, unit):
        holds = _actively_holds(gate, unit, now)
        if since is None or holds is not _actively_holds(gate, unit, since):
            cases.append(holds)
    return any_of(cases)


def _actively_holds(gate: Gate, unit: str, state: SymbolicState) -> Expr:
    holds = state.holds(gate, gate.children.index(unit))
    return all_of(
        [state.is_active(gate.name), ~state.failed(gate.name), holds, ~state.failed(unit)]
    )


def _activating_gates(system: System, unit: str) -> list[Gate]:
    """The spare gates that activate a unit by holding it."""
    gates = system.spare_gates_of(unit)
    return [gate for gate in gates if (gate.name, unit) not in system.non_activating]
