"""The result of `analyze`."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from faultbridge.jobs.results import Method, Range, Result, json_number, json_time_unit

if TYPE_CHECKING:
    from faultbridge.jobs.symbolic import SymbolicResult


@dataclass(frozen=True)
class AnalysisResult(Result):
    """The measures of a tree. `method` is the weakest that any of them needed.

    Unless that is "exact", `bounds_only` is set, and each range encloses the true one. A range that
    was simulated too has an `estimate` and a 95 % `interval`.

    `unreliability` has an entry for each time. `mttf` is None if it was not asked for, or has no
    meaning. `failure_probability` is that of ever failing. `fault_tolerance` is infinite if nothing
    fails the top; a warning says if it is only a lower bound. `symbolic` is the MTTF as a function
    of the params, if that was asked for.
    """

    mttf: Range | None
    unreliability: tuple[tuple[float, Range], ...]
    fault_tolerance: float
    failure_probability: Range | None
    bounds_only: bool
    warnings: tuple[str, ...]
    symbolic: "SymbolicResult | None" = None
    time_unit: str | None = None
    method: Method = "exact"
    _are_all_bounds: bool = field(default=False, repr=False)  # and not the MTTF alone
    _tolerance_is_bound: bool = field(default=False, repr=False)

    @property
    def _life(self) -> "tuple[Range, Range]":
        """The MTTF and the probability of ever failing, where it is known that there are both."""
        assert self.mttf is not None and self.failure_probability is not None
        return self.mttf, self.failure_probability

    def to_json(self) -> dict[str, Any]:
        """What `analyze --json` prints."""
        unreliability = [{"time": time, **values.to_json()} for time, values in self.unreliability]
        return {
            "mttf": self.mttf and self.mttf.to_json(),
            "unreliability": unreliability,
            "fault_tolerance": json_number(self.fault_tolerance),
            "failure_probability": self.failure_probability and self.failure_probability.to_json(),
            "method": self.method,
            "bounds_only": self.bounds_only,
            **(self.symbolic.to_json() if self.symbolic else {}),
            **json_time_unit(self.time_unit),
            "warnings": list(self.warnings),
        }
