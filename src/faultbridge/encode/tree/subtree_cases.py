"""A round, split into cases by whether it closes a large subtree: fails it, or makes it fail-safe.

Closing a subtree resets all its nodes. The case in which it stays open needs none of these updates.
The case in which it closes is the same for all rounds inside it, so they share one branch.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from faultbridge.encode.expr import FALSE, TRUE, Expr, any_of
from faultbridge.encode.model import Branch
from faultbridge.encode.tree.canonical import CanonicalForm
from faultbridge.encode.tree.plan import EncodingPlan
from faultbridge.encode.tree.relevance import owner_in_graph
from faultbridge.encode.tree.round import state_after_closing
from faultbridge.encode.tree.state import SymbolicState, running_state
from faultbridge.encode.tree.variables import VariableKey, VariableKind
from faultbridge.tree.model import FORWARDING, RESTRICTION, STATIC

# A subtree with more nodes than this is large.
_LARGEST_SMALL_SUBTREE = 32
# A round has a case for each large subtree around it. In a deep tree they would be too many.
_MOST_CASES = 16
_WAYS_TO_CLOSE = (VariableKind.FAILED, VariableKind.FAIL_SAFE)

# The state after a round, given the state before it.
Step = Callable[[SymbolicState], SymbolicState]


class Case(NamedTuple):
    """What a round does where a condition holds."""

    condition: Expr
    branch: Branch


class SubtreeCases:
    """Splits rounds that do not end the run. `branch_to` gives the branch that leads to a state."""

    def __init__(
        self, canonical: CanonicalForm, branch_to: Callable[[SymbolicState], Branch]
    ) -> None:
        self._plan = canonical.plan
        self._canonical = canonical
        self._branch_to = branch_to
        self._large = _large_subtrees(self._plan)
        self._interiors: dict[str, set[str]] = {}
        self._closings: dict[VariableKey, list[Case]] = {}

    def prepare(self) -> None:
        """Work out what closing each subtree does. Outer ones come first, so nothing recurses."""
        before = running_state(self._plan).freezing(self._plan.critical_keys)
        for gate in reversed(self._large):
            for key in self._keys_of(gate):
                step = partial(state_after_closing, key)
                self._closings[key] = self.split(before, step, step(before))
            self._interiors[gate] = self._canonical.irrelevant_without(gate)

    def split(self, before: SymbolicState, step: Step, after: SymbolicState) -> list[Case]:
        """The cases of a step that leads from `before` to `after`. Exactly one of them holds."""
        changed = [owner for _, owner in after.differences_from(before) if owner in self._interiors]
        innermost = min(changed, key=self._plan.position.__getitem__, default=None)
        cases = None if innermost is None else self._split_at(innermost, before, step, after)
        return cases or [Case(TRUE, self._branch_to(after))]

    def _split_at(
        self, gate: str, before: SymbolicState, step: Step, after: SymbolicState
    ) -> list[Case] | None:
        """The cases by what becomes of a gate; None if they cannot be shared, or are too long."""
        closes = {key: after.value(key) & ~before.value(key) for key in self._keys_of(gate)}
        while_open = step(before.freezing(closes))
        stays_inside = self._interiors[gate].issuperset(map(owner_in_graph, while_open.changes))
        stays_open = ~any_of(closes.values())
        if not stays_inside or stays_open.size > self._plan.largest_condition:
            return None
        cases = [Case(stays_open, self._branch_to(while_open))]
        for key, is_closed in closes.items():
            cases += [Case(is_closed & beyond, branch) for beyond, branch in self._closings[key]]
        possible = [case for case in cases if case.condition is not FALSE]
        return possible if len(possible) <= _MOST_CASES else None

    def _keys_of(self, gate: str) -> list[VariableKey]:
        """The variables that can close a gate while the run goes on."""
        keys = [(kind, gate) for kind in _WAYS_TO_CLOSE]
        plan = self._plan
        return [key for key in keys if key in plan.variables and key not in plan.critical_keys]


def _large_subtrees(plan: EncodingPlan) -> list[str]:
    """The static gates with many nodes below them, children first.

    Those below a trigger or a restriction are left out: there it matters in which step they fail.
    """
    system = plan.system
    watched = [dependency.trigger for dependency in system.gates(FORWARDING)]
    watched += [restriction.name for restriction in system.gates(RESTRICTION)]
    below_watched = plan.structure.reaching(watched)
    large: list[str] = []
    sizes = dict.fromkeys(system.nodes, 1)  # a shared node counts once for each path
    for gate in system.nodes.values():
        sizes[gate.name] += sum(sizes[child] for child in gate.children)
        if gate.kind in STATIC and sizes[gate.name] > _LARGEST_SMALL_SUBTREE:
            large.append(gate.name)
    return [name for name in large if name not in below_watched]
