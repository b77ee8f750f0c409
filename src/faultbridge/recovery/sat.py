"""A SAT solver that stops at a deadline, after a number of propagations, or on Ctrl-C."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import count

from faultbridge.recovery.deadline import Deadline, OutOfBudget

_LONGEST_WAIT = threading.TIMEOUT_MAX / 2  # a thread cannot be told to wait for infinite seconds


class SatSolver:
    """MiniSat on a formula that may grow between calls of `solve`.

    A variable is a positive number, and its negation the negative one. A clause is a list of these.
    """

    def __init__(self) -> None:
        from pysat.solvers import Minisat22

        self._minisat = Minisat22()
        self.add_clause: Callable[[list[int]], None] = self._minisat.add_clause
        self.new_variable: Callable[[], int] = count(1).__next__

    def close(self) -> None:
        """Free the solver's memory."""
        self._minisat.delete()

    def solve(
        self, preferred: list[int], deadline: Deadline, propagations: int | None
    ) -> set[int] | None:
        """The literals of a satisfying assignment, or None if there is none.

        The `preferred` literals are tried first. Raises OutOfBudget at the deadline, or once all
        calls together have made that many `propagations`.
        """
        deadline.check()
        minisat = self._minisat
        if propagations is not None:
            left = propagations - minisat.accum_stats()["propagations"]
            minisat.prop_budget(max(1, left))
        minisat.set_phases(preferred)
        satisfiable = self._solve_until(deadline)
        if satisfiable is None:
            raise OutOfBudget
        return set(minisat.get_model()) if satisfiable else None

    def _solve_until(self, deadline: Deadline) -> bool | None:
        """Whether the formula is satisfiable, or None if the solver was stopped."""
        satisfiable: bool | None
        # The solver has its own thread, so that this one can notice the deadline and Ctrl-C.
        with ThreadPoolExecutor(1) as pool:
            try:
                answer = pool.submit(self._minisat.solve_limited, expect_interrupt=True)
                satisfiable = answer.result(min(deadline.remaining, _LONGEST_WAIT))
            except TimeoutError:
                satisfiable = None
            finally:
                self._minisat.interrupt()
        self._minisat.clear_interrupt()
        return satisfiable
