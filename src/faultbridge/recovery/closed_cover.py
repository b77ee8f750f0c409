"""The SAT formula for a machine of a given size that does all that a partial table requires.

As in the tool MeMin, the machine is a closed cover of the table's states. Its own states are called
classes here. A class may cover several states and a state may be covered by several classes, so
this finds machines that no merging of states gives. The formula says:

- Every state is covered by some class.
- A class has the outputs of each state that it covers.
- On each guard, a class's next class covers the next state of each state that it covers.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Self

from faultbridge.recovery.bit_sets import bit_set, members
from faultbridge.recovery.compatibility import Incompatibility
from faultbridge.recovery.deadline import Deadline, OutOfBudget
from faultbridge.recovery.sat import SatSolver
from faultbridge.recovery.table import ANY_STATE, MealyTable, Response, StateRow

MOST_TABLE_STATES = 5_000  # finding the incompatible pairs takes quadratic time
MOST_CLAUSES = 10_000_000  # keeps the solver's memory at about a gigabyte


def estimated_clauses(rows: Sequence[StateRow], classes: int, conflicts: Incompatibility) -> int:
    """About how many clauses the formula for these rows and this number of classes has."""
    clique = bit_set(conflicts.clique)
    clauses = 0
    for row, incompatible in zip(rows, conflicts.with_state):
        possible_classes = classes - (incompatible & clique).bit_count()
        for_transitions = classes * row.defined.bit_count()
        # A rough guess: each pair is counted twice, and has half of the classes in common.
        for_conflicts = incompatible.bit_count() // 4
        clauses += possible_classes * (for_transitions + for_conflicts)
    return clauses


class CoverFormula:
    """The formula for at most `classes` classes, to which requirements are added one by one.

    The states of the clique need a class each, so the first classes are assigned to them in order.
    Use it in a `with` statement, which frees the solver.
    """

    def __init__(self, classes: int, conflicts: Incompatibility, deadline: Deadline) -> None:
        self._solver = SatSolver()
        self._classes = classes
        self._conflicts = conflicts
        self._deadline = deadline
        self._clause_count = 0
        self._required: dict[int, dict[int, Response]] = defaultdict(dict)  # by state and guard
        # The variables of the formula, each made when it is first needed.
        self._covers: dict[int, dict[int, int]] = {}  # [state][class]
        self._goes_to: dict[tuple[int, int], list[int]] = {}  # [class, guard][next class]
        self._issues: dict[tuple[int, int], dict[int, int]] = {}  # [class, guard][output]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.close()

    def require_rows(self, rows: Sequence[StateRow]) -> None:
        """Require every response that the rows define."""
        for state, row in enumerate(rows):
            for guard, response in row.entries(state):
                self.require(state, guard, response)

    def require(self, state: int, guard: int, response: Response) -> None:
        """Require that each class that covers `state` gives this response to `guard`."""
        self._deadline.check()
        if self._required[state].get(guard) == response:
            return
        self._required[state][guard] = response
        output, target = response
        covers_target = None if target == ANY_STATE else self._cover_variables(target)
        for class_, covers in self._cover_variables(state).items():
            self._solver.add_clause([-covers, self._output_variable(class_, guard, output)])
            if covers_target is None:
                self._clause_count += 1
            else:
                self._require_closure(covers, self._next_variables(class_, guard), covers_target)
        if self._clause_count > MOST_CLAUSES:
            raise OutOfBudget

    def limit_classes(self, classes: int) -> None:
        """Allow only the first `classes` classes from now on. They must hold the clique."""
        for variables in self._covers.values():
            surplus = [class_ for class_ in variables if class_ >= classes]
            for class_ in surplus:
                self._solver.add_clause([-variables.pop(class_)])
        self._classes = classes

    def solve(self, table: MealyTable, propagations: int | None = None) -> MealyTable | None:
        """A machine over the guards and outputs of `table`, or None if there is none.

        Raises OutOfBudget at the deadline, or once all calls have made that many `propagations`.
        """
        # A loop that issues nothing needs no transition, so the solver tries loops first.
        loops = [goes_to[class_] for (class_, _), goes_to in self._goes_to.items()]
        assignment = self._solver.solve(loops, self._deadline, propagations)
        return None if assignment is None else self._machine(table, assignment)

    def _require_closure(
        self, covers_state: int, goes_to: list[int], covers_target: dict[int, int]
    ) -> None:
        """If a class covers the state, then the class that it goes to covers the target."""
        add_clause = self._solver.add_clause
        for next_class, goes_there in enumerate(goes_to):
            if next_class in covers_target:
                add_clause([-covers_state, -goes_there, covers_target[next_class]])
            else:
                add_clause([-covers_state, -goes_there])
        self._clause_count += self._classes

    def _cover_variables(self, state: int) -> dict[int, int]:
        """For each class that may cover a state, the variable that says that it does."""
        if state not in self._covers:
            self._add_state(state)
        return self._covers[state]

    def _add_state(self, state: int) -> None:
        clique = self._conflicts.clique
        known = self._conflicts.with_state
        incompatible = known[state] if state < len(known) else 0  # a sample may have grown since
        variables = {}
        for class_ in range(self._classes):
            is_taken = class_ < len(clique) and incompatible >> clique[class_] & 1
            if not is_taken:
                variables[class_] = self._solver.new_variable()
        self._covers[state] = variables
        if state in clique:
            self._solver.add_clause([variables[clique.index(state)]])
        else:
            self._solver.add_clause(list(variables.values()))
        self._keep_apart(variables, members(incompatible))

    def _keep_apart(self, covers_state: dict[int, int], incompatible: list[int]) -> None:
        """No class covers two incompatible states. That follows anyway, but saves much search."""
        for other in incompatible:
            for class_, covers_other in self._covers.get(other, {}).items():
                if class_ in covers_state:
                    self._solver.add_clause([-covers_other, -covers_state[class_]])
                    self._clause_count += 1

    def _next_variables(self, class_: int, guard: int) -> list[int]:
        """For each class, the variable that says that `class_` goes there on `guard`."""
        if (class_, guard) not in self._goes_to:
            variables = [self._solver.new_variable() for _ in range(self._classes)]
            self._solver.add_clause(variables)
            self._goes_to[class_, guard] = variables
        return self._goes_to[class_, guard]

    def _output_variable(self, class_: int, guard: int, output: int) -> int:
        """The variable that says that a class has this output, and no other, on `guard`."""
        variables = self._issues.setdefault((class_, guard), {})
        if output not in variables:
            new = self._solver.new_variable()
            for other in variables.values():
                self._solver.add_clause([-other, -new])
            variables[output] = new
        return variables[output]

    def _machine(self, table: MealyTable, assignment: set[int]) -> MealyTable:
        """The machine in a satisfying assignment, defined only where a required sequence leads."""
        covers_start = self._cover_variables(0)
        initial = next(class_ for class_ in covers_start if covers_start[class_] in assignment)
        responses: list[dict[int, Response]] = [{} for _ in range(self._classes)]
        covered = [(0, initial)]  # states of the table, each with a class that runs beside it
        seen = set(covered)
        for state, class_ in covered:
            for guard, (output, target) in self._required[state].items():
                if target == ANY_STATE:
                    responses[class_].setdefault(guard, (output, ANY_STATE))
                    continue
                next_class = self._next_class(class_, guard, assignment)
                responses[class_][guard] = (output, next_class)
                if (target, next_class) not in seen:
                    seen.add((target, next_class))
                    covered.append((target, next_class))
        rows = [StateRow(bit_set(own), own) for own in responses]
        return table.canonical(rows.__getitem__, initial=initial)

    def _next_class(self, class_: int, guard: int, assignment: set[int]) -> int:
        """Where an assignment lets a class go on a guard. If it may stay, it does."""
        goes_to = self._goes_to[class_, guard]
        if goes_to[class_] in assignment:
            return class_
        return next(other for other in range(self._classes) if goes_to[other] in assignment)
