"""What the results of all jobs share: ranges, numbers in JSON, and how a result shows itself."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Literal

from faultbridge.jobs import display
from faultbridge.runtime.text import figure

# How a result was found: exactly to the precision, within guaranteed bounds, or also by simulation.
Method = Literal["exact", "bounds", "simulation"]


class Result:
    """The base of every job's result. It shows as a table of its fields, in a notebook as HTML."""

    # Properties that are shown after the fields.
    _shown_properties: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        # `dataclass` would write a repr of its own for each subclass that has none.
        cls.__repr__ = Result.__repr__  # type: ignore[method-assign]

    def to_json(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return display.as_text(self, self._shown_properties)

    def _repr_html_(self) -> str:
        return display.as_html(self, self._shown_properties)


@dataclass(frozen=True)
class Range:
    """The least and the greatest value over the orders in which dependents can fail.

    The two differ only under the semantics `dft`, or where they are bounds on that range.
    """

    min: float
    max: float

    def __str__(self) -> str:
        least, greatest = figure(self.min), figure(self.max)
        return least if least == greatest else f"{least} to {greatest}"

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints for it."""
        return {"min": json_number(self.min), "max": json_number(self.max)}


@dataclass(frozen=True)
class EstimatedRange(Range):
    """Guaranteed bounds, and within them a simulated `estimate` with its 95 % `interval`."""

    estimate: float
    interval: tuple[float, float]

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints for it."""
        interval = [json_number(end) for end in self.interval]
        return {**super().to_json(), "estimate": json_number(self.estimate), "interval": interval}


def range_between(one: float, other: float) -> Range:
    """The range with these ends, sorted, since rounding can turn two nearly equal ones around."""
    return Range(min(one, other), max(one, other))


def json_number(value: float | Fraction) -> float | int | str:
    """A number as JSON holds it: infinity is the string "inf"."""
    if value == math.inf:
        return "inf"
    return value if isinstance(value, int) else float(value)


def json_time_unit(time_unit: str | None) -> dict[str, str]:
    """The key that a result's JSON has if its times have a unit."""
    return {} if time_unit is None else {"time_unit": time_unit}
