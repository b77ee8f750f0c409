"""The SAT search for a machine with a given number of states: a closed cover, as in the tool MeMin."""

import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from typing import Self

from faultbridge.recovery.deadline import Deadline, OutOfBudget
from faultbridge.recovery.table import FREE, Move, Row, Table, bits

MOST_STATES = 5_000  # finding the incompatible pairs takes quadratic time
MOST_CLAUSES = 10_000_000  # keeps the solver's memory at about a gigabyte


def estimated_clauses(
    rows: Sequence[Row], size: int, clique: Sequence[int], apart: Sequence[int]
) -> int:
    """About how many clauses a Cover needs for these rows."""
    tied = sum(1 << state for state in clique)
    return sum(
        (size - (others & tied).bit_count())
        * (size * row.defined.bit_count() + others.bit_count() // 4)
        for row, others in zip(rows, apart)
    )


class Cover:
    """A formula for the machines of at most `size` states, called classes, that do all that is required.

    A class may serve several states and a state may be served by several classes, so this finds machines
    that no merging of states gives. Each state of the clique is tied to a class of its own.
    """

    def __init__(
        self, size: int, clique: Sequence[int], apart: Sequence[int], deadline: Deadline
    ) -> None:
        from pysat.solvers import Minisat22

        self._solver = Minisat22()
        self._size, self._clique, self._apart, self._deadline = size, clique, apart, deadline
        self._fresh = count(1)
        self._clauses = 0
        self._required: dict[int, dict[int, Move]] = {}
        self._serves: dict[int, dict[int, int]] = {}  # variables by state and class
        self._goes: dict[tuple[int, int], list[int]] = {}  # by class and guard, and next class
        self._issues: dict[tuple[int, int], dict[int, int]] = {}  # by class and guard, and output

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    def require_rows(self, rows: Sequence[Row]) -> None:
        """Require all that the rows define."""
        for state, row in enumerate(rows):
            for guard, output, target in row.entries(state):
                self.require(state, guard, output, target)

    def require(self, state: int, guard: int, output: int, target: int) -> None:
        """Require an output of each class that serves `state`, and that its next class serves `target`."""
        self._deadline.check()
        required = self._required.setdefault(state, {})
        if required.get(guard) == (output, target):
            return
        required[guard] = (output, target)
        add = self._solver.add_clause
        after = None if target == FREE else self._classes(target)
        for number, serves in self._classes(state).items():
            add([-serves, self._output(number, guard, output)])
            if after is not None:
                for successor, goes in enumerate(self._successors(number, guard)):
                    add(
                        [-serves, -goes, after[successor]]
                        if successor in after
                        else [-serves, -goes]
                    )
            self._clauses += 1 if after is None else self._size
        if self._clauses > MOST_CLAUSES:
            raise OutOfBudget

    def limit(self, size: int) -> None:
        """Allow only the first `size` classes from now on; the clique has to fit."""
        for classes in self._serves.values():
            for number in [n for n in classes if n >= size]:
                self._solver.add_clause([-classes.pop(number)])
        self._size = size

    def solve(self, table: Table, propagations: int | None = None) -> Table | None:
        """A machine over the guards and outputs of `table`, or None if there is none.

        Raises OutOfBudget at the deadline, or once all calls together have made that many propagations.
        """
        self._deadline.check()
        solver = self._solver
        if propagations is not None:
            solver.prop_budget(max(1, propagations - solver.accum_stats()["propagations"]))
        # A self-loop that issues nothing needs no transition, so the solver tries those first.
        solver.set_phases([goes[number] for (number, _), goes in self._goes.items()])
        # The solver has its own thread, so that this one hears the clock and Ctrl-C.
        with ThreadPoolExecutor(1) as pool:
            try:
                answer = pool.submit(solver.solve_limited, expect_interrupt=True)
                found = answer.result(min(self._deadline.remaining, threading.TIMEOUT_MAX / 2))
            except TimeoutError:
                found = None
            finally:
                solver.interrupt()
        solver.clear_interrupt()
        if found is None:
            raise OutOfBudget
        return self._machine(table, set(solver.get_model())) if found else None

    def _classes(self, state: int) -> dict[int, int]:
        if state not in self._serves:
            apart = self._apart[state] if state < len(self._apart) else 0
            barred = {number for number, member in enumerate(self._clique) if apart >> member & 1}
            classes = self._serves[state] = {
                n: next(self._fresh) for n in range(self._size) if n not in barred
            }
            tied = state in self._clique
            self._solver.add_clause(
                [classes[self._clique.index(state)]] if tied else list(classes.values())
            )
            # These follow from the rest, but spare the solver from finding them out.
            for other in bits(apart):
                for number, serves in self._serves.get(other, {}).items():
                    if number in classes:
                        self._solver.add_clause([-serves, -classes[number]])
                        self._clauses += 1
        return self._serves[state]

    def _successors(self, number: int, guard: int) -> list[int]:
        if (number, guard) not in self._goes:
            self._goes[number, guard] = [next(self._fresh) for _ in range(self._size)]
            self._solver.add_clause(self._goes[number, guard])
        return self._goes[number, guard]

    def _output(self, number: int, guard: int, output: int) -> int:
        issues = self._issues.setdefault((number, guard), {})
        if output not in issues:
            variable = next(self._fresh)
            for other in issues.values():
                self._solver.add_clause([-other, -variable])
            issues[output] = variable
        return issues[output]

    def _machine(self, table: Table, true: set[int]) -> Table:
        """Read the machine off a model, leaving free whatever no required sequence reaches."""
        initial = next(number for number, serves in self._classes(0).items() if serves in true)
        moves: list[dict[int, Move]] = [{} for _ in range(self._size)]
        pairs, seen = [(0, initial)], {(0, initial)}
        for state, number in pairs:
            for guard, (output, target) in self._required.get(state, {}).items():
                if target == FREE:
                    moves[number].setdefault(guard, (output, FREE))
                    continue
                goes = self._goes[number, guard]
                successor = next(n for n in (number, *range(self._size)) if goes[n] in true)
                moves[number][guard] = (output, successor)
                if (target, successor) not in seen:
                    seen.add((target, successor))
                    pairs.append((target, successor))
        return table.rebuilt(
            lambda n: Row(sum(1 << guard for guard in moves[n]), moves[n]), initial=initial
        )
