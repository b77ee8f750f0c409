"""Minimising a recovery automaton: the workflows of the synthesis paper's section 6.3, and the exact search."""

from collections.abc import Callable
from typing import Literal

from faultbridge.recovery.automaton import Automaton, Minimized
from faultbridge.recovery.deadline import Deadline
from faultbridge.recovery.exact import fewest_states
from faultbridge.recovery.fail import bypass_fail_states
from faultbridge.recovery.orthogonal import merge_orthogonal
from faultbridge.recovery.table import Table, complete_table
from faultbridge.recovery.trace import merge_trace_equivalent
from faultbridge.runtime.errors import InputError, quoted

_WORKFLOWS: dict[int, tuple[Callable[[Table], Table], ...]] = {
    1: (bypass_fail_states, merge_orthogonal),
    2: (bypass_fail_states, merge_trace_equivalent, merge_orthogonal),
}


def minimize_automaton(
    automaton: Automaton,
    method: Literal["trace", "recovery", "exact"] = "recovery",
    *,
    workflow: Literal[1, 2] = 2,
    seconds: float = 60,
) -> Minimized:
    """A canonical automaton that issues the same claims on every sequence of pairwise disjoint inputs.

    `trace` merges trace-equivalent states, `recovery` applies the paper's rules in the order of `workflow`, and
    `exact` goes on with a SAT search until `seconds` have passed. None gives more states than the one before it.
    `proved` is about recovery equivalence, so the first two prove only a result of one state.
    """
    if method not in ("trace", "recovery", "exact"):
        raise InputError(f"the method is trace, recovery or exact, not {quoted(str(method))}")
    if workflow not in _WORKFLOWS:
        raise InputError(f"the workflow is 1 or 2, not {workflow}")
    if not seconds >= 0:
        raise InputError(f"the time limit has to be 0 seconds or more, not {seconds}")
    deadline = Deadline(seconds)
    table = complete_table(automaton)
    best = merge_trace_equivalent(table)
    if method == "trace":
        return Minimized(best.automaton(), len(best.rows) == 1)
    # The rules are greedy, so on a rare automaton they end above plain trace equivalence.
    results = [_apply_rules(table, workflow), best]
    if method == "exact" and deadline.remaining:
        results += [_apply_rules(table, other) for other in _WORKFLOWS if other != workflow]
    best = min(results, key=lambda result: result.size)
    proved = False
    if method == "exact" and len(best.rows) > 1:
        found = fewest_states(best.automaton(), deadline)
        proved = found.proved
        if found.automaton.states < len(best.rows):
            best = _apply_rules(complete_table(found.automaton), workflow)
    return Minimized(best.automaton(), proved or len(best.rows) == 1)


def _apply_rules(table: Table, workflow: int) -> Table:
    """Repeat a workflow while it gains something: a merge changes which inputs are disabled."""
    while True:
        smaller = table
        for rule in _WORKFLOWS[workflow]:
            smaller = rule(smaller)
        if smaller.size >= table.size:
            return table
        table = smaller
