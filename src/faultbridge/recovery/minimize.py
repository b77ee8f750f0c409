"""Minimising a recovery automaton: by the paper's workflows (section 6.3), or by exact search."""

from collections.abc import Callable
from typing import Literal

from faultbridge.recovery.automaton import Automaton, Minimized
from faultbridge.recovery.deadline import Deadline
from faultbridge.recovery.exact import fewest_states
from faultbridge.recovery.fail_rule import bypass_fail_states
from faultbridge.recovery.orthogonal import merge_orthogonal
from faultbridge.recovery.table import MealyTable, complete_table
from faultbridge.recovery.trace_equivalence import merge_trace_equivalent
from faultbridge.runtime.errors import InputError, quoted

# The rules of each workflow, in the order in which they are applied.
_WORKFLOWS: dict[int, tuple[Callable[[MealyTable], MealyTable], ...]] = {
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
    """A canonical automaton that issues the same claims on every sequence of disjoint inputs.

    No method gives more states than the one before it:

    - "trace" merges trace-equivalent states.
    - "recovery" applies the paper's rules, in the order of `workflow`.
    - "exact" goes on with a SAT search until `seconds` have passed.

    `proved` is about recovery equivalence, so the first two prove only a result of one state.
    """
    _check_options(method, workflow, seconds)
    deadline = Deadline(seconds)
    table = complete_table(automaton)
    best = merge_trace_equivalent(table)
    if method != "trace":
        # The rules are greedy, so on a rare automaton they end above plain trace equivalence.
        best = min(_apply_rules(table, workflow), best, key=MealyTable.size)
    if method == "exact":
        return _search_exactly(table, best, workflow, deadline)
    return Minimized(best.automaton(), proved=best.states == 1)


def _check_options(method: str, workflow: int, seconds: float) -> None:
    if method not in ("trace", "recovery", "exact"):
        raise InputError(f"the method is trace, recovery or exact, not {quoted(str(method))}")
    if workflow not in _WORKFLOWS:
        raise InputError(f"the workflow is 1 or 2, not {workflow}")
    if not seconds >= 0:  # written so, it also refuses NaN
        raise InputError(f"the time limit has to be 0 seconds or more, not {seconds}")


def _search_exactly(
    table: MealyTable, best: MealyTable, workflow: int, deadline: Deadline
) -> Minimized:
    """Improve on `best`, which is what `workflow` has made of `table`."""
    if deadline.remaining:
        other_workflow = 2 if workflow == 1 else 1
        best = min(best, _apply_rules(table, other_workflow), key=MealyTable.size)
    if best.states == 1:
        return Minimized(best.automaton(), proved=True)
    found = fewest_states(best.automaton(), deadline)
    if found.automaton.states < best.states:
        best = _apply_rules(complete_table(found.automaton), workflow)
    return Minimized(best.automaton(), proved=found.proved or best.states == 1)


def _apply_rules(table: MealyTable, workflow: int) -> MealyTable:
    """Repeat a workflow while it gains something, since a merge changes the disabled inputs."""
    while True:
        result = table
        for rule in _WORKFLOWS[workflow]:
            result = rule(result)
        if result.size() >= table.size():
            return table
        table = result
