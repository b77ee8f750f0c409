"""The fewest states under recovery equivalence, by a SAT search that learns from counterexamples.

An automaton can be unrolled into pairs of a state and the guards that can still occur. That gives a
partial table which requires just what recovery equivalence does, but an exponentially large one.
So the solver sees only a sample of it, and each trace that refutes a proposal joins the sample.
If no smaller machine fits even the sample, the minimum is proved.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from faultbridge.recovery.automaton import Automaton, Guard, Minimized
from faultbridge.recovery.bit_sets import members
from faultbridge.recovery.closed_cover import MOST_TABLE_STATES, CoverFormula
from faultbridge.recovery.compatibility import find_incompatibility
from faultbridge.recovery.deadline import Deadline, OutOfBudget
from faultbridge.recovery.disabled import overlapping_guards
from faultbridge.recovery.equivalence import distinguishing_trace
from faultbridge.recovery.table import ANY_STATE, NO_CLAIMS, MealyTable, StateRow, complete_table

_FIRST_SAMPLE_SIZE = 64


def fewest_states(automaton: Automaton, deadline: Deadline) -> Minimized:
    """The smallest recovery-equivalent automaton found in time, which may be `automaton` itself."""
    best = automaton
    try:
        for smaller in _ever_smaller(automaton, deadline):
            best = smaller
    except OutOfBudget:
        return Minimized(best, proved=False)
    return Minimized(best, proved=True)


def _ever_smaller(automaton: Automaton, deadline: Deadline) -> Iterator[Automaton]:
    """Equivalent automata with fewer and fewer states, until there is provably none smaller."""
    table = complete_table(automaton)
    unrolling = _Unrolling(table)
    sample = unrolling.first_sample(deadline)
    conflicts = find_incompatibility(sample, deadline)
    lower_bound = len(conflicts.clique)
    if automaton.states == lower_bound:
        return
    with CoverFormula(automaton.states - 1, conflicts, deadline) as formula:
        formula.require_rows(sample)
        while solution := formula.solve(table):
            proposal = solution.automaton()
            counterexample = distinguishing_trace(automaton, proposal, deadline=deadline)
            if counterexample is not None:
                unrolling.require_trace(counterexample, formula)
                continue
            yield proposal
            if proposal.states == lower_bound:
                return
            formula.limit_classes(proposal.states - 1)


class _UnrolledState(NamedTuple):
    """A state of the automaton, and the bit set of the guards that can still occur on this path."""

    state: int
    enabled: int


class _Unrolling:
    """The unrolled states of a complete table that are in the sample so far, numbered."""

    def __init__(self, table: MealyTable) -> None:
        self._table = table
        self._overlapping = overlapping_guards(table.guards)
        self._start = _UnrolledState(0, table.rows[0].defined)
        self._numbers = {self._start: 0}

    def first_sample(self, deadline: Deadline) -> list[StateRow]:
        """The rows of the first few unrolled states, and of one more for each state not among them.

        With every state of the automaton in the sample, the clique can have them all.
        """
        sample = [self._start]
        states_in_sample = {0}
        rows = []
        for unrolled in sample:
            deadline.check()
            responses = {}
            for guard in members(unrolled.enabled):
                output, successor = self._step(unrolled, guard)
                is_repeat = successor.state in states_in_sample
                room = _FIRST_SAMPLE_SIZE if is_repeat else MOST_TABLE_STATES
                if successor not in self._numbers and len(sample) < room:
                    self._numbers[successor] = len(sample)
                    sample.append(successor)
                    states_in_sample.add(successor.state)
                responses[guard] = (output, self._numbers.get(successor, ANY_STATE))
            rows.append(StateRow(unrolled.enabled, responses))
        return rows

    def require_trace(self, trace: Iterable[Guard], formula: CoverFormula) -> None:
        """Add the path of a trace to the sample, and require of the formula what happens on it."""
        unrolled = self._start
        for failed in trace:
            guard = self._table.guards.index(failed)
            output, successor = self._step(unrolled, guard)
            target = self._numbers.setdefault(successor, len(self._numbers))
            formula.require(self._numbers[unrolled], guard, (output, target))
            unrolled = successor

    def _step(self, unrolled: _UnrolledState, guard: int) -> tuple[int, _UnrolledState]:
        """The output on a guard, and the unrolled state after it."""
        idle = (NO_CLAIMS, unrolled.state)
        output, target = self._table.rows[unrolled.state].responses.get(guard, idle)
        return output, _UnrolledState(target, unrolled.enabled & ~self._overlapping[guard])
