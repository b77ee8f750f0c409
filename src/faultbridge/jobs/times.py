"""The times at which a user asks for the unreliability, in the unit of the tree's rates."""

import contextlib
import re
from collections.abc import Iterable
from datetime import timedelta
from fractions import Fraction

from faultbridge.runtime.errors import InputError, quoted
from faultbridge.runtime.units import HOURS_PER_UNIT, unit_named

Time = float | Fraction | str | timedelta
Times = Time | Iterable[Time]

_EARLIEST = 1e-200
_LATEST = 1e200
_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?)\s*([^\W\d]+)\s*")


def checked_times(times: Times | None, time_unit: str | None) -> list[float]:
    """One time or several as numbers in `time_unit`. A time may name a unit of its own.

    >>> checked_times(["15y", 100], "h"), checked_times(1.0, None)
    ([131400.0, 100.0], [1.0])
    """
    values = [_in_unit(time, time_unit) for time in _as_list(times)]
    for value in values:
        if not (value == 0 or _EARLIEST <= value <= _LATEST):
            raise InputError(f"a time must be 0 or lie between 1e-200 and 1e200, not {value}")
    return values


def _as_list(times: Times | None) -> list[Time]:
    if times is None:
        return []
    is_numpy_scalar = getattr(times, "ndim", None) == 0
    if isinstance(times, Iterable) and not isinstance(times, str) and not is_numpy_scalar:
        return list(times)
    return [times]  # type: ignore[list-item]


def _in_unit(time: Time, time_unit: str | None) -> float:
    if isinstance(time, timedelta):
        return _converted(time.total_seconds(), "s", time_unit, str(time))
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        return float(time)
    text = str(time)
    if match := _NUMBER_AND_UNIT.fullmatch(text):
        number, unit = match.groups()
        with contextlib.suppress(ValueError):
            return _converted(float(number), unit_named(unit, "--time"), time_unit, text)
    raise InputError(f"--time takes a number such as 1000, 2.5 or 15y, not {quoted(text)}")


def _converted(number: float, unit: str, time_unit: str | None, as_written: str) -> float:
    if time_unit is None:
        raise InputError(
            f"--time {as_written.strip()} has a unit, but the tree's rates have none; "
            "name theirs, as with --time-unit h for failures per hour"
        )
    factor = HOURS_PER_UNIT[unit] / HOURS_PER_UNIT[time_unit]
    return number * factor.numerator / factor.denominator
