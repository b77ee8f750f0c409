"""Step 3 of a round, on a symbolic state: the gates react, children first.

A spare gate whose claim is a choice does not claim here. It stays *undecided*, holding its failed
unit, until a later command makes the choice. The dynamic gates above it wait for that.
"""

from collections.abc import Iterable, Mapping

from faultbridge.encode.expr import (
    FALSE,
    TRUE,
    ZERO,
    Expr,
    all_of,
    any_of,
    binary,
    const,
    count_true,
    ite,
)
from faultbridge.encode.tree.machines import IssuedClaims
from faultbridge.encode.tree.propagation import evaluate_upwards, update_static_gate
from faultbridge.encode.tree.rules import SpareNeed
from faultbridge.encode.tree.state import SymbolicState
from faultbridge.encode.tree.variables import VariableKind
from faultbridge.tree.model import STATIC, Gate, Kind


class SymbolicGateEvaluation:
    """Updates the gates in the state `now`, which was `before` when the command started.

    `issued` are the claims of a strategy; with None, a gate takes its leftmost free spare.
    `after_decision` says that the command goes on with a round that waited for a choice.

    Attributes:
        claims: For a pair of a spare gate and a spare, whether the gate takes the spare.
        undecided: For a choosing gate, whether it still has to make its choice.
        needs: In a system with rules, the turn of each spare gate that may lose its unit.
    """

    def __init__(
        self,
        before: SymbolicState,
        now: SymbolicState,
        issued: IssuedClaims | None = None,
        after_decision: bool = False,
    ) -> None:
        self.claims: dict[tuple[str, str], Expr] = {}
        self.undecided: dict[str, Expr] = {}
        self.needs: dict[str, SpareNeed] = {}
        self._plan = before.plan
        self._before = before
        self._now = now
        self._issued = issued
        self._after_decision = after_decision

    def run(self, gates: Iterable[str]) -> None:
        """Evaluate these gates, and all above them that may change as a result."""
        evaluate_upwards(self._plan, gates, self._evaluate)

    def maybe_undecided(self) -> frozenset[str]:
        """The choosing gates that may still have to make their choice."""
        return frozenset(name for name, waits in self.undecided.items() if waits is not FALSE)

    def take_spare(self, gate: Gate, position: int, when: Expr) -> None:
        """Let a spare gate take its child at `position`, under a condition."""
        if when is FALSE:
            return
        now = self._now
        spare = gate.children[position]
        self.claims[gate.name, spare] = when
        now.set(VariableKind.TAKEN, spare, now.flag(VariableKind.TAKEN, spare) | when)
        self._set_position(gate, const(position), when)

    def take_leftmost_free_spare(self, gate: Gate) -> None:
        """Let a spare gate take its leftmost free spare."""
        self._take_leftmost(gate, self._available_spares(gate), when=TRUE)

    def fail_spare_gate(self, gate: Gate, when: Expr) -> None:
        """Let a spare gate fail for good, under a condition."""
        self._set_position(gate, ZERO, when)  # so that its failed states coincide
        self._now.set_failed(gate.name, self._now.failed(gate.name) | when)

    def _set_position(self, gate: Gate, position: Expr, when: Expr) -> None:
        held = self._now.number(VariableKind.USES, gate.name)
        self._now.set(VariableKind.USES, gate.name, ite(when, position, held))

    def _evaluate(self, name: str) -> bool:
        """Update one gate. Return whether its parents have to be evaluated too."""
        gate = self._plan.system.gate(name)
        if gate.kind in STATIC:
            has_changed = self._static_gate(gate)
            # Even through an unchanged gate, those above have to learn that a choice is made.
            return has_changed or name in self._plan.choosing_gates_below
        if gate.kind is Kind.SPARE:
            self._spare_gate(gate)
        else:
            self._priority_gate(gate)
        return True

    def _inputs_are_final(self, gate: Gate) -> Expr:
        """Whether no gate below this one is undecided."""
        choosing = self._plan.choosing_gates_below.get(gate.name, ())
        others = [below.name for below in choosing if below is not gate]
        return ~any_of(self.undecided.get(name, FALSE) for name in others)

    def _static_gate(self, gate: Gate) -> bool:
        """Update an and, or or voting gate. Return whether it changed."""
        failure_changed = update_static_gate(gate, self._before, self._now)
        if (VariableKind.FAIL_SAFE, gate.name) not in self._plan.variables:
            return failure_changed
        # It is fail-safe once too few of its children can still fail.
        too_many = len(gate.children) - gate.threshold + 1
        too_many_safe = self._now.enough_children(gate, VariableKind.FAIL_SAFE, too_many)
        becomes_safe = ~self._before.failed(gate.name) & too_many_safe
        is_safe = self._before.is_fail_safe(gate.name) | becomes_safe
        safety_changed = self._now.set(VariableKind.FAIL_SAFE, gate.name, is_safe)
        return failure_changed or safety_changed

    def _spare_gate(self, gate: Gate) -> None:
        """A gate that has lost its unit takes a spare or is undecided. Without a spare it fails."""
        ready = self._inputs_are_final(gate)
        # Before a decision, units may have been lost already.
        since = None if self._after_decision else self._before
        lost = self._now.has_lost_unit(gate, since)
        available = self._left_by_rules(gate, lost) or self._available_spares(gate)
        fails = all_of([lost, ready, ~any_of(available.values())])
        if gate.name in self._plan.choosing_names:
            self.undecided[gate.name] = lost & ~fails
        else:
            self._take_leftmost(gate, available, when=lost & ready)
        self.fail_spare_gate(gate, when=fails)

    def _left_by_rules(self, gate: Gate, lost: Expr) -> dict[int, Expr]:
        """The same as `_available_spares` for a gate that follows rules, and else nothing."""
        rules = self._plan.system.rules
        if rules is None:
            return {}
        free = {spare: self._now.is_free(spare) for spare in gate.spares}
        need = self.needs[gate.name] = SpareNeed(gate, lost, free, self._before, self._now)
        if gate.name not in rules:
            return {}
        candidates = need.candidates(rules[gate.name])
        return {position: candidates[spare] for position, spare in enumerate(gate.spares, start=1)}

    def _available_spares(self, gate: Gate) -> dict[int, Expr]:
        """For the position of each spare, whether it is free, and claimed if a strategy claims."""
        available = {}
        for position, spare in enumerate(gate.children[1:], start=1):
            available[position] = self._now.is_free(spare)
            if self._issued is not None:
                available[position] &= self._issued.get(gate.name, {}).get(spare, FALSE)
        return available

    def _take_leftmost(self, gate: Gate, available: Mapping[int, Expr], when: Expr) -> None:
        still_looking = when
        for position, is_available in available.items():
            self.take_spare(gate, position, when=still_looking & is_available)
            still_looking &= ~is_available

    def _priority_gate(self, gate: Gate) -> None:
        """A pand or por fails if its children fail in order, and is fail-safe once they cannot."""
        now = self._now
        ready = self._inputs_are_final(gate)
        required = gate.children[:1] if gate.kind is Kind.POR else gate.children
        cannot_fail = self._is_out_of_order(gate)
        if self._plan.reductions.canonical:
            cannot_fail |= any_of(map(now.is_fail_safe, required))
        reacts = now.can_fail(gate.name) & ready
        fails = all_of([reacts, ~cannot_fail, *map(now.failed, required)])
        now.set_failed(gate.name, now.failed(gate.name) | fails)
        is_safe = now.is_fail_safe(gate.name) | (reacts & cannot_fail)
        now.set(VariableKind.FAIL_SAFE, gate.name, is_safe)
        self._count_failed_children(gate, ready)

    def _is_out_of_order(self, gate: Gate) -> Expr:
        """Whether a priority gate's children have failed in a wrong order or a forbidden tie."""
        failed = [self._now.failed(child) for child in gate.children]
        if gate.kind is Kind.POR:
            first_is_late = ~failed[0] if gate.inclusive else TRUE
            return any_of(failed[1:]) & first_is_late
        failed_earlier = self._now.number(VariableKind.COUNT, gate.name)
        violations = []
        for left in range(len(failed) - 1):
            # An exclusive pand needs the left one of two neighbours to fail in an earlier round.
            tie = FALSE if gate.inclusive else binary("<=", failed_earlier, const(left))
            violations.append(failed[left + 1] & (~failed[left] | tie))
        return any_of(violations)

    def _count_failed_children(self, gate: Gate, ready: Expr) -> None:
        """Remember how many children of an exclusive pand have failed, as long as it can fail."""
        now = self._now
        if (VariableKind.COUNT, gate.name) not in self._plan.variables:
            return
        old_count = now.number(VariableKind.COUNT, gate.name)
        new_count = ite(ready, count_true(map(now.failed, gate.children)), old_count)
        now.set(VariableKind.COUNT, gate.name, ite(now.can_fail(gate.name), new_count, ZERO))
