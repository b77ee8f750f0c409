"""The decision list with the fewest rules, as far as a SAT solver finds it with a fixed effort.

The solver proposes a list with one rule fewer that fits a few examples. An example on which the
proposal is wrong is added, until one is right on all, or none fits.
"""

from contextlib import closing, suppress

from faultbridge.recovery.deadline import NEVER, OutOfBudget
from faultbridge.recovery.decision_list import Examples, ListRule, greedy_list, tidied
from faultbridge.recovery.sat import SatSolver

# Only counts limit the effort, so the result is the same on every computer.
_MOST_RULES = 8
_MOST_PROPOSALS = 150
_MOST_PROPAGATIONS = 500_000


def shortest_list(examples: Examples) -> list[ListRule]:
    """The shortest list found that is right on all examples."""
    best = greedy_list(examples)
    with suppress(OutOfBudget):
        # The greedy search has found out whether a single rule will do.
        while 2 < len(best) <= _MOST_RULES and (shorter := _list_of(len(best) - 1, examples)):
            best = tidied(shorter, examples)
    return best


def _list_of(length: int, examples: Examples) -> list[ListRule] | None:
    """A right list of this length, or None if there is none."""
    with closing(SatSolver()) as solver:
        formula = _ListFormula(solver, length, examples)
        for _ in range(_MOST_PROPOSALS):
            proposal = formula.proposal()
            if proposal is None:
                return None
            wrong = examples.wrong_under(proposal)
            if not wrong:
                return proposal
            formula.require(wrong & -wrong)  # the lowest bit
    raise OutOfBudget


class _ListFormula:
    """The formula for a list: a variable for each rule and test, and for each rule and answer."""

    def __init__(self, solver: SatSolver, length: int, examples: Examples) -> None:
        self._solver = solver
        self._examples = examples
        self._has_test = [[solver.new_variable() for _ in examples.holds] for _ in range(length)]
        self._gives = [[solver.new_variable() for _ in examples.is_open] for _ in range(length)]
        for answers in self._gives:
            solver.add_clause(answers[examples.first_for_rules :])
            for position, one in enumerate(answers):
                for other in answers[:position]:
                    solver.add_clause([-one, -other])

    def proposal(self) -> list[ListRule] | None:
        """A list that fits the examples so far, with few tests."""
        no_tests = [-variable for tests in self._has_test for variable in tests]
        true = self._solver.solve(no_tests, NEVER, _MOST_PROPAGATIONS)
        if true is None:
            return None
        rules = []
        for tests, answers in zip(self._has_test, self._gives):
            used = tuple(test for test, variable in enumerate(tests) if variable in true)
            answer = next(answer for answer, variable in enumerate(answers) if variable in true)
            rules.append(ListRule(used, answer))
        return rules

    def require(self, example: int) -> None:
        """The first rule that applies to an example has to be right, and an exception needs one."""
        examples = self._examples
        right = next(answer for answer, where in enumerate(examples.is_right) if where & example)
        earlier_apply: list[int] = []
        for tests, answers in zip(self._has_test, self._gives):
            obstacles = [v for v, where in zip(tests, examples.holds) if not where & example]
            obstacles += [v for v, where in zip(answers, examples.is_open) if not where & example]
            applies = self._solver.new_variable()
            self._solver.add_clause([applies, *obstacles])
            for obstacle in obstacles:
                self._solver.add_clause([-applies, -obstacle])
            self._solver.add_clause([*earlier_apply, -applies, answers[right]])
            earlier_apply.append(applies)
        if example & examples.exceptions:
            self._solver.add_clause(earlier_apply)
