"""The rows of a sweep."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from faultbridge.jobs.results import json_number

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
COUNTS = ("states", "transitions", "fault_tolerance")


@dataclass(frozen=True)
class Row:
    """One file at one point of the grid: its `measures`, or an `error`.

    `strategy_changes` names each param along which the strategy that held up to the value before is beaten here.
    A name ends in "?" if that could not be found out.
    """

    model: str
    parameters: Mapping[str, Fraction]
    measures: Mapping[str, float] = field(default_factory=dict)
    strategy_changes: tuple[str, ...] = ()
    error: str | None = None
    warnings: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {
            "model": self.model,
            "parameters": {name: float(value) for name, value in self.parameters.items()},
            **{name: json_number(value) for name, value in self.measures.items()},
            "strategy_changes": list(self.strategy_changes),
            "error": self.error,
            "warnings": list(self.warnings),
        }


@dataclass(frozen=True)
class SweepResult:
    """The rows by file, then by ascending values. `reused` counts those that an earlier run had computed."""

    rows: tuple[Row, ...]
    reused: int
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {
            "rows": [row.to_json() for row in self.rows],
            "reused": self.reused,
            "warnings": list(self.warnings),
        }


@dataclass(frozen=True)
class Record:
    """A row with what a later run has to know: the fingerprints of its job and of its strategy.

    `compared` is the fingerprint of the rows among which its `strategy_changes` were found, if they were.
    """

    row: Row
    key: str
    strategy: str = ""
    compared: str = ""
