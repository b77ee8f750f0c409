"""A limit on the time of a search that has a result to fall back on."""

import math
import time


class OutOfBudget(Exception):
    """The search has to stop; its caller keeps the best result so far."""


class Deadline:
    """A point in time, or never if `seconds` is None."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        """The seconds that are left."""
        return max(0.0, self._end - time.monotonic())

    def check(self) -> None:
        """Raise OutOfBudget if the time is over."""
        if not self.remaining:
            raise OutOfBudget


NEVER = Deadline()
