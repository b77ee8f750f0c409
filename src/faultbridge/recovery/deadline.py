"""A time limit for a search that can fall back on its best result so far."""

import math
import time


class OutOfBudget(Exception):
    """A search has used up its time or its steps. Its caller keeps the best result so far."""


class Deadline:
    """The moment that lies `seconds` from now. With None it never comes."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        """The seconds that are left."""
        return max(0.0, self._end - time.monotonic())

    def check(self) -> None:
        """Raise OutOfBudget if the time is over."""
        if time.monotonic() >= self._end:
            raise OutOfBudget


NEVER = Deadline()
