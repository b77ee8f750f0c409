"""How close an answer has to be, and how long it may take to get there."""

import math
from dataclasses import dataclass

from faultbridge.runtime.errors import InputError

PRECISION = 1e-6
COMMAND_LINE_BUDGET = 60.0

_FINEST_PRECISION = 1e-9


@dataclass(frozen=True)
class Effort:
    """Bounds count as exact once they are within the relative `precision` of each other.

    After `budget` seconds the best answer so far is returned. Without one, the job goes on.
    """

    precision: float = PRECISION
    budget: float | None = None

    def __post_init__(self) -> None:
        if not (_is_number(self.precision) and _FINEST_PRECISION <= self.precision < 1):
            raise InputError(
                f"the precision is a fraction from 1e-9 to below 1, not {self.precision!r}"
            )
        if self.budget is not None and not (_is_number(self.budget) and self.budget > 0):
            raise InputError(f"the budget is a positive number of seconds, not {self.budget!r}")
        if self.budget == math.inf:
            object.__setattr__(self, "budget", None)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
