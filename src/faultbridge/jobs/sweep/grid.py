"""The values that a sweep gives a param: lists and ranges, as exact decimals."""

from collections.abc import Sequence
from decimal import Context, Decimal, localcontext
from fractions import Fraction

from faultbridge.runtime.errors import InputError, Place, quoted
from faultbridge.tree.formula import decimal, parse_number
from faultbridge.tree.validate import LARGEST, SMALLEST

MOST_JOBS = 100_000

Values = str | Sequence[str | float | Fraction]

_ROUNDED = Context(prec=12)


def axis(name: str, values: Values) -> tuple[Fraction, ...]:
    """The values in ascending order, each once. A text is `A,B,C`, `FROM:TO:COUNT` or `FROM:TO:COUNT:log`."""
    place = Place(f"--grid {quoted(name)}")
    if not name.isidentifier():
        raise InputError("a param has a name of letters, digits and underscores", place)
    if isinstance(values, str) and ":" in values:
        numbers = _range(values, place)
    else:
        numbers = [
            _number(str(value), place)
            for value in (values.split(",") if isinstance(values, str) else values)
        ]
    if not numbers:
        raise InputError("there is no value", place)
    # The table must show the very number that was used, so one without a last digit is rounded first.
    return tuple(
        sorted(
            {
                n if decimal(n) else Fraction(_ROUNDED.divide(n.numerator, n.denominator))
                for n in numbers
            }
        )
    )


def _number(text: str, place: Place) -> Fraction:
    number = parse_number(text, place)
    if number and not SMALLEST <= abs(number) <= LARGEST:
        raise InputError(
            f"a value must be 0 or lie between 1e-100 and 1e100, not {quoted(text)}", place
        )
    return number


def _range(text: str, place: Place) -> list[Fraction]:
    words = [word.strip() for word in text.split(":")]
    if len(words) < 3 or words[3:] not in ([], ["log"]):
        raise InputError(
            f"a range is FROM:TO:COUNT or FROM:TO:COUNT:log, not {quoted(text)}", place
        )
    first, last, count = (_number(word, place) for word in words[:3])
    if count.denominator != 1 or not 2 <= count <= MOST_JOBS:
        raise InputError(
            f"FROM:TO:COUNT takes a count of values from 2 to {MOST_JOBS:,}, not {words[2]}", place
        )
    steps = int(count) - 1
    if not words[3:]:
        return [first + (last - first) * n / steps for n in range(steps + 1)]
    if min(first, last) <= 0:
        raise InputError("a logarithmic range needs positive ends", place)
    with localcontext(Context(prec=30)):
        low, high = ((Decimal(end.numerator) / end.denominator).ln() for end in (first, last))
        inner = [Fraction(_ROUNDED.exp(low + (high - low) * n / steps)) for n in range(1, steps)]
    return [first, *inner, last]
