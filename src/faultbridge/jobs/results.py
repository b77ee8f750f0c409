"""What the results of all jobs share: ranges, numbers in JSON, and how a result shows itself."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any


class Result:
    """The base of every job's result."""

    def to_json(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        raise NotImplementedError


@dataclass(frozen=True)
class Range:
    """The least and the greatest value over the orders in which dependents can fail.

    The two differ only under the semantics `dft`.
    """

    min: float
    max: float

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints for it."""
        return {"min": json_number(self.min), "max": json_number(self.max)}


def range_between(one: float, other: float) -> Range:
    """The range with these ends. Rounding can turn two nearly equal ends around, so they are sorted."""
    return Range(min(one, other), max(one, other))


def json_number(value: float | Fraction) -> float | int | str:
    """A number as JSON holds it: infinity is the string "inf"."""
    if value == math.inf:
        return "inf"
    return value if isinstance(value, int) else float(value)
