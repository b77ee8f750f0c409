"""Numbers, times and percentages as the report page spells them."""

import math

from faultbridge.jobs.results import Range
from faultbridge.runtime.units import time_with_unit

_ROUNDS_TO_FOUR_DIGITS = 999.5


def number_text(value: float | Range) -> str:
    """A number, or the two ends of a range, to six digits.

    >>> number_text(Range(2 / 3, math.inf)), number_text(Range(2, 2))
    ('0.666667 to infinite', '2')
    """
    return time_text(value, time_unit=None)


def time_text(value: float | Range, time_unit: str | None) -> str:
    """The same for a time, which is followed by its unit if there is one.

    >>> time_text(Range(1.5, math.inf), "h")
    '1.5 h to infinite'
    """
    if not isinstance(value, Range):
        digits = "infinite" if value == math.inf else f"{value:.6g}"
        return time_with_unit(digits, time_unit)
    least = time_text(value.min, time_unit)
    greatest = time_text(value.max, time_unit)
    return least if least == greatest else f"{least} to {greatest}"


def percent_text(fraction: float) -> str:
    """A relative change, with its sign and at least three digits.

    >>> percent_text(0.09533), percent_text(-25.0)
    ('+9.53 %', '-2,500 %')
    """
    percent = 100 * fraction
    if abs(percent) >= _ROUNDS_TO_FOUR_DIGITS:
        return f"{percent:+,.0f} %"
    return f"{percent:+.3g} %"
