"""The result of a sweep, and its rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from faultbridge.jobs.results import Result, json_number, json_time_unit

# The figures of a row under each semantics, in the order of their columns.
MEASURES = {
    "nddft": (
        "mttf",
        "mttf_fixed_order",
        "mttf_upper_bound",
        "failure_probability",
        "states",
        "transitions",
    ),
    "dft": (
        "mttf_min",
        "mttf_max",
        "failure_probability_min",
        "failure_probability_max",
        "fault_tolerance",
    ),
}
# Those of them that are whole numbers, unless they are infinite.
COUNTS = ("states", "transitions", "fault_tolerance")


@dataclass(frozen=True)
class SweepRow:
    """The result for one model at one point of the grid: its `measures`, or an `error`.

    Attributes:
        parameters: The value of each param of the grid.
        strategy_changes: Each param along which the best strategy changes here: the one that was
            best up to the previous value is beaten. A name ends in "?" if that is not known.
    """

    model: str
    parameters: Mapping[str, Fraction]
    measures: Mapping[str, float] = field(default_factory=dict)
    strategy_changes: tuple[str, ...] = ()
    error: str | None = None
    warnings: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints for it."""
        return {
            "model": self.model,
            "parameters": {name: float(value) for name, value in self.parameters.items()},
            **{name: json_number(value) for name, value in self.measures.items()},
            "strategy_changes": list(self.strategy_changes),
            "error": self.error,
            "warnings": list(self.warnings),
        }


@dataclass(frozen=True)
class SweepResult(Result):
    """The table of a sweep.

    Attributes:
        rows: The rows by model, and then by ascending values of the params.
        reused: How many of them an earlier run had computed.
        time_unit: The unit of the MTTFs, if the options name one.
    """

    rows: tuple[SweepRow, ...]
    reused: int
    warnings: tuple[str, ...]
    time_unit: str | None = None

    def to_json(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return {
            "rows": [row.to_json() for row in self.rows],
            "reused": self.reused,
            **json_time_unit(self.time_unit),
            "warnings": list(self.warnings),
        }


@dataclass(frozen=True)
class RowRecord:
    """A row, with the fingerprints that a later run needs to reuse it.

    Attributes:
        job_key: The key of the row's job.
        strategy_key: The fingerprint of the strategy that was found. Empty if there is none.
        comparison_key: The fingerprint of the rows whose strategies were compared to find the
            row's `strategy_changes`. Empty if that has yet to be done.
    """

    row: SweepRow
    job_key: str
    strategy_key: str = ""
    comparison_key: str = ""
