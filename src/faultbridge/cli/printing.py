"""How a result is printed. Whatever a name holds, it is shown as text and steers no terminal."""

import json
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol

from faultbridge.cli import progress
from faultbridge.cli.streams import print_message, print_output
from faultbridge.jobs.results import EstimatedRange, Range
from faultbridge.runtime.text import bounds_text, figure, printable, rough_figure
from faultbridge.runtime.units import time_with_unit


class Printable(Protocol):
    """What every job's result offers."""

    @property
    def warnings(self) -> Sequence[str]: ...

    def to_json(self) -> dict[str, Any]: ...


def show(result: Printable, as_json: bool, lines: Callable[[], Iterable[str]]) -> None:
    """Print a result's warnings to standard error, and the result as JSON or as these lines."""
    progress.clear()
    for warning in result.warnings:
        print_message(f"warning: {warning}")
    if as_json:
        print_output(json.dumps(result.to_json(), allow_nan=False) + "\n")
    else:
        print_output("".join(printable(line) + "\n" for line in lines()))


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows as lines, with their columns aligned."""
    from rich.cells import cell_len

    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells)]
    lines = []
    for row in cells:
        padded = [cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths)]
        lines.append("  ".join(padded).rstrip())
    return lines


def section(title: str, items: Iterable[str]) -> list[str]:
    """Indented items under a title, or nothing if there are none."""
    lines = [f"  {item}" for item in items]
    return ["", title, *lines] if lines else []


def duration(value: float, time_unit: str | None) -> str:
    """A time, with its unit if it has one."""
    return time_with_unit(figure(value), time_unit)


def range_rows(
    title: str, values: Range, are_bounds: bool, time_unit: str | None = None
) -> list[list[str]]:
    """The rows of a table for a figure, each of which says what kind of number it shows."""
    if not are_bounds or values.min == values.max:
        return [[title, time_with_unit(str(values), time_unit)]]
    rows = [[f"{title} (bounds)", time_with_unit(bounds_text(values.min, values.max), time_unit)]]
    if isinstance(values, EstimatedRange):
        estimate = estimate_text(values.estimate, *values.interval, time_unit)
        rows.insert(0, [f"{title} (estimate)", estimate])
    return rows


def estimate_text(value: float, low: float, high: float, time_unit: str | None) -> str:
    """A simulated figure with its interval."""
    estimate = time_with_unit(rough_figure(value, low, high), time_unit)
    return f"{estimate} (95 % interval {bounds_text(low, high)})"


def unreliability_title(time: float, time_unit: str | None) -> str:
    """What a table calls the unreliability at a time."""
    return f"Unreliability at {duration(time, time_unit)}"
