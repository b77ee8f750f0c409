"""A spare gate that claims by rules, on a symbolic state."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from faultbridge.encode.expr import FALSE, TRUE, Expr, all_of, at_least, equals
from faultbridge.encode.tree.state import SymbolicState
from faultbridge.encode.tree.variables import VariableKind
from faultbridge.tree.model import STATIC, Event, Gate
from faultbridge.tree.semantics.claim_rules import ClaimRule, Fact, FactKind


@dataclass(frozen=True)
class SpareNeed:
    """A gate's turn in a round. The need `arises` if the gate has lost its unit.

    `before` is the state before the round, and `now` has the round's events failed. `free` tells
    for each of the gate's spares whether it is free at this turn.
    """

    gate: Gate
    arises: Expr
    free: Mapping[str, Expr]
    before: SymbolicState
    now: SymbolicState
    _known_failed: dict[str, Expr] = field(default_factory=dict, repr=False)

    def candidates(self, rules: Iterable[ClaimRule]) -> dict[str, Expr]:
        """For each spare, whether the rules leave it to the gate, which takes the leftmost."""
        is_named = dict.fromkeys(self.free, FALSE)
        no_rule_applies = TRUE
        for rule in rules:
            is_possible = TRUE if rule.spare is None else self.free[rule.spare]
            applies = all_of([is_possible, *map(self.holds, rule.facts)])
            if rule.spare is not None:
                is_named[rule.spare] |= no_rule_applies & applies
            no_rule_applies &= ~applies
        return {
            spare: is_named[spare] | (no_rule_applies & self.free[spare]) for spare in self.free
        }

    def holds(self, fact: Fact) -> Expr:
        """Whether a fact is true at this turn."""
        statement = self._about_the_gate(fact) or self._about_the_tree(fact)
        return statement if fact.is_true else ~statement

    def _about_the_gate(self, fact: Fact) -> Expr | None:
        if fact.kind is FactKind.LOST:
            return self.before.holds(self.gate, self.gate.children.index(fact.nodes[0]))
        if fact.kind is FactKind.FREE:
            return self.free[fact.nodes[0]]
        if fact.kind is FactKind.FREE_SPARES:
            return at_least(fact.number, self.free.values())
        if fact.kind is FactKind.MACHINE_STATE:
            number = self.before.plan.machines_claiming[self.gate.name][fact.machine]
            return equals(self.before.number(VariableKind.MACHINE, str(number)), fact.number)
        return None

    def _about_the_tree(self, fact: Fact) -> Expr:
        name, *others = fact.nodes
        if fact.kind is FactKind.FAILED:
            return self._has_failed(name)
        if fact.kind is FactKind.FAILED_INPUTS:
            inputs = self.before.plan.system.nodes[name].children
            return self.before.failed(name) | at_least(fact.number, map(self._has_failed, inputs))
        if fact.kind is FactKind.FAIL_SAFE:
            return self.before.is_fail_safe(name)
        if fact.kind is FactKind.USES:
            holder = self.before.plan.system.gate(name)
            position = holder.children.index(others[0])
            return ~self.before.failed(name) & self.before.holds(holder, position)
        return self.now.failed(name) & ~self.before.failed(name)

    def _has_failed(self, name: str) -> Expr:
        """Whether a node has failed in step 2. In `now`, only some gates have been evaluated."""
        node = self.before.plan.system.nodes[name]
        if isinstance(node, Event):
            return self.now.failed(name)
        if node.kind not in STATIC:
            return self.before.failed(name)
        if name not in self._known_failed:
            enough_failed = at_least(node.threshold, map(self._has_failed, node.children))
            fails = ~self.before.is_fail_safe(name) & enough_failed
            self._known_failed[name] = self.before.failed(name) | fails
        return self._known_failed[name]
