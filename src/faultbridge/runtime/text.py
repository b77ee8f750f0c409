"""Names and numbers as the user is shown them."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

_MOST_DIGITS = 9


def printable(text: str) -> str:
    r"""The text with every character that does not print written as its escape sequence.

    A name can then not move the cursor, change the colours, or turn the reading direction around.

    >>> print(printable("stop\u202egnp \x1b[2J"))
    stop\u202egnp \x1b[2J
    """
    if text.isprintable():
        return text
    return "".join(_escaped(character) for character in text)


def _escaped(character: str) -> str:
    if character.isprintable():
        return character
    return character.encode("unicode_escape").decode()


def counted(number: int, noun: str) -> str:
    """A number with its noun, in the plural where that is needed.

    >>> counted(1200, "state")
    '1,200 states'
    """
    ending = "" if number == 1 else "s"
    return f"{number:,} {noun}{ending}"


def figure(value: float) -> str:
    """A measure with all the digits that are accurate.

    >>> figure(52 / 35), figure(math.inf)
    ('1.48571429', 'infinite')
    """
    return "infinite" if value == math.inf else f"{value:.9g}"


def bounds_text(low: float, high: float) -> str:
    """Two bounds with the digits that tell them apart, rounded outwards so that they still hold.

    >>> bounds_text(0.0069121, 0.0073249), bounds_text(81234.5, math.inf)
    ('0.006912 to 0.007325', '81200 to infinite')
    """
    digits = _telling_digits(low, high)
    lower = figure(float(Context(digits, rounding=ROUND_FLOOR).create_decimal(repr(low))))
    upper = figure(float(Context(digits, rounding=ROUND_CEILING).create_decimal(repr(high))))
    return lower if lower == upper else f"{lower} to {upper}"


def rough_figure(value: float, low: float, high: float) -> str:
    """A number with no more digits than are worth giving if it may be anywhere from low to high."""
    return figure(float(f"{value:.{_telling_digits(low, high)}g}"))


def _telling_digits(low: float, high: float) -> int:
    if low >= high:
        return _MOST_DIGITS
    equal_digits = 0 if high == math.inf else int(-math.log10((high - low) / high))
    return min(equal_digits + 3, _MOST_DIGITS)
