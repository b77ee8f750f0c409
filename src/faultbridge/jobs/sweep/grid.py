"""The values that a sweep gives a param: lists and ranges, as exact decimals."""

from collections.abc import Sequence
from decimal import Context, Decimal, localcontext
from fractions import Fraction

from faultbridge.runtime.errors import InputError, Place, quoted
from faultbridge.tree.decimals import decimal
from faultbridge.tree.formats.values import setting_as_number
from faultbridge.tree.formula import parse_number
from faultbridge.tree.validate import LARGEST, SMALLEST

MOST_JOBS = 100_000

# The values of one param as the user gives them.
GridValues = str | Sequence[str | float | Fraction]

_DIGITS_OF_A_VALUE = 12
_DIGITS_OF_A_LOGARITHM = 30


def axis(name: str, values: GridValues, time_unit: str | None = None) -> tuple[Fraction, ...]:
    """The values of the param `name` in ascending order, each once.

    A text is a list `A,B,C`, or a range `FROM:TO:COUNT` or `FROM:TO:COUNT:log`.
    A value with a unit, such as `500FIT`, is converted to `time_unit`.
    """
    place = Place(f"--grid {quoted(name)}")
    if not name.isidentifier():
        raise InputError("a param has a name of letters, digits and underscores", place)
    numbers = _numbers(values, time_unit, place)
    if not numbers:
        raise InputError("there is no value", place)
    return tuple(sorted({_as_finite_decimal(number) for number in numbers}))


def _numbers(values: GridValues, time_unit: str | None, place: Place) -> list[Fraction]:
    if not isinstance(values, str):
        return [_number(str(value), time_unit, place) for value in values]
    if ":" in values:
        return _range(values, time_unit, place)
    return [_number(text, time_unit, place) for text in values.split(",")]


def _number(text: str, time_unit: str | None, place: Place) -> Fraction:
    number = setting_as_number(text, time_unit, place)
    if number != 0 and not SMALLEST <= abs(number) <= LARGEST:
        problem = f"a value must be 0 or lie between 1e-100 and 1e100, not {quoted(text)}"
        raise InputError(problem, place)
    return number


def _as_finite_decimal(number: Fraction) -> Fraction:
    """The number, rounded if it has no last digit: the table has to show the very number used."""
    if decimal(number) is not None:
        return number
    rounding = Context(prec=_DIGITS_OF_A_VALUE)
    return Fraction(rounding.divide(number.numerator, number.denominator))


def _range(text: str, time_unit: str | None, place: Place) -> list[Fraction]:
    words = [word.strip() for word in text.split(":")]
    is_logarithmic = len(words) == 4 and words[-1] == "log"
    if len(words) != 3 and not is_logarithmic:
        problem = f"a range is FROM:TO:COUNT or FROM:TO:COUNT:log, not {quoted(text)}"
        raise InputError(problem, place)
    first = _number(words[0], time_unit, place)
    last = _number(words[1], time_unit, place)
    steps = _count(words[2], place) - 1
    if not is_logarithmic:
        return [first + (last - first) * step / steps for step in range(steps + 1)]
    if min(first, last) <= 0:
        raise InputError("a logarithmic range needs positive ends", place)
    return _in_even_ratios(first, last, steps)


def _count(text: str, place: Place) -> int:
    count = parse_number(text, place)
    if count.denominator != 1 or not 2 <= count <= MOST_JOBS:
        problem = f"FROM:TO:COUNT takes a count of values from 2 to {MOST_JOBS:,}, not {text}"
        raise InputError(problem, place)
    return int(count)


def _in_even_ratios(first: Fraction, last: Fraction, steps: int) -> list[Fraction]:
    """A geometric sequence. Its ends are exact, and the values between them are rounded."""
    rounding = Context(prec=_DIGITS_OF_A_VALUE)
    with localcontext(Context(prec=_DIGITS_OF_A_LOGARITHM)):
        start = (Decimal(first.numerator) / first.denominator).ln()
        end = (Decimal(last.numerator) / last.denominator).ln()
        logarithms = [start + (end - start) * step / steps for step in range(1, steps)]
    between = [Fraction(rounding.exp(logarithm)) for logarithm in logarithms]
    return [first, *between, last]
