"""How failures travel upwards through and, or and voting gates, in a symbolic state.

Only the gates above a changed node are evaluated, which keeps a command's updates few.
"""

import heapq
from collections.abc import Callable, Iterable

from faultbridge.encode.expr import FALSE, TRUE, Expr
from faultbridge.encode.tree.plan import EncodingPlan
from faultbridge.encode.tree.state import SymbolicState
from faultbridge.encode.tree.variables import VariableKind
from faultbridge.tree.model import STATIC, Gate


def evaluate_upwards(
    plan: EncodingPlan, gates: Iterable[str], evaluate: Callable[[str], bool]
) -> None:
    """Evaluate these gates, and the parents of each gate for which `evaluate` returns true.

    No gate is evaluated twice, or before one of its children.
    """
    queued = set(gates)
    queue = sorted((plan.position[name], name) for name in queued)
    while queue:
        _, name = heapq.heappop(queue)
        if not evaluate(name):
            continue
        for parent in plan.parents[name]:
            if parent not in queued:
                queued.add(parent)
                heapq.heappush(queue, (plan.position[parent], parent))


def parents_of(plan: EncodingPlan, names: Iterable[str]) -> list[str]:
    """The gates that have one of these nodes as a child, possibly with repetitions."""
    parents = []
    for name in names:
        parents += plan.parents[name]
    return parents


def update_static_gate(gate: Gate, before: SymbolicState, now: SymbolicState) -> bool:
    """Fail a static gate in `now` if enough children have failed. Return whether it changed."""
    enough_failed = now.enough_children(gate, VariableKind.FAILED, gate.threshold)
    fails = ~before.is_fail_safe(gate.name) & enough_failed
    return now.set_failed(gate.name, before.failed(gate.name) | fails)


def propagate_static(changed: list[str], before: SymbolicState, now: SymbolicState) -> list[str]:
    """Update the static gates above some changed nodes. Dynamic gates keep their status.

    Return those nodes, followed by the gates that have changed.
    """
    all_changed = list(changed)

    def evaluate(name: str) -> bool:
        gate = now.plan.system.gate(name)
        has_changed = gate.kind in STATIC and update_static_gate(gate, before, now)
        if has_changed:
            all_changed.append(name)
        return has_changed

    evaluate_upwards(now.plan, parents_of(now.plan, changed), evaluate)
    return all_changed


def is_blocked(dependent: str, state: SymbolicState) -> Expr:
    """Whether the failure of a dependent would break a restriction, through static gates alone."""
    restrictions = state.plan.system.restrictions_on(dependent)
    if not restrictions:
        return FALSE
    trial = state.copy()
    trial.set_failed(dependent, TRUE)
    propagate_static([dependent], before=state, now=trial)
    return trial.newly_breaks(restrictions, since=state)
