"""What `crosscheck` finds: a row for each file and each route that it compares."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from faultbridge.jobs.results import Range, Result, json_time_unit

Verdict = Literal["agree", "DIFFER", "not comparable", "refused"]
Side = Literal["ours", "other", "both"]

TOLERANCE = 1e-6


@dataclass(frozen=True)
class Comparison:
    """One check of one file: our value of a measure, the other route's, and the verdict.

    Where the two differ and the tree is small, `interpreter` is the plain interpreter's exact value
    and `wrong` is the side that misses it. `note` says that in words, or why there is no verdict.
    """

    file: str
    check: str
    verdict: Verdict
    measure: str = "MTTF"
    ours: Range | None = None
    other: Range | None = None
    note: str = ""
    interpreter: Range | None = None
    wrong: Side | None = None

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints for it."""
        return {
            key: value.to_json() if isinstance(value, Range) else value
            for key, value in vars(self).items()
        }


@dataclass(frozen=True)
class CrosscheckResult(Result):
    """All comparisons, file by file."""

    comparisons: tuple[Comparison, ...]
    warnings: tuple[str, ...]
    time_unit: str | None = None

    _shown_properties = ("differences",)

    @property
    def differences(self) -> int:
        """How many comparisons found a difference."""
        return sum(comparison.verdict == "DIFFER" for comparison in self.comparisons)

    def to_json(self) -> dict[str, Any]:
        """What `crosscheck --json` prints."""
        return {
            "comparisons": [comparison.to_json() for comparison in self.comparisons],
            "differences": self.differences,
            **json_time_unit(self.time_unit),
            "warnings": list(self.warnings),
        }


def agree(ours: Range, other: Range, ours_are_bounds: bool = False) -> bool:
    """Whether two ranges are equal within the tolerance, or the other lies within our bounds."""
    if ours_are_bounds:
        return ours.min * (1 - TOLERANCE) <= other.min and other.max <= ours.max * (1 + TOLERANCE)
    same_least = math.isclose(ours.min, other.min, rel_tol=TOLERANCE)
    return same_least and math.isclose(ours.max, other.max, rel_tol=TOLERANCE)
