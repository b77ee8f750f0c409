"""Exact numbers written as decimals, without losing a digit."""

from fractions import Fraction

# Beyond these powers of ten a number is written with an exponent, as Python's `repr` does.
_PLAIN_EXPONENTS = range(-4, 16)


def decimal(number: Fraction) -> str | None:
    """The number as a decimal with all its digits, or None if they have no end.

    >>> decimal(Fraction(1, 8)), decimal(Fraction(5, 10**7)), decimal(Fraction(1, 3))
    ('0.125', '5.0e-7', None)
    """
    places = _decimal_places(number.denominator)
    if places is None:
        return None
    sign = "-" if number < 0 else ""
    digits = str(abs(number.numerator) * 10**places // number.denominator)
    exponent = len(digits) - 1 - places
    if exponent not in _PLAIN_EXPONENTS:
        after_point = digits[1:].rstrip("0") or "0"
        return f"{sign}{digits[0]}.{after_point}e{exponent}"
    if places == 0:
        return sign + digits
    digits = digits.rjust(places + 1, "0")
    return f"{sign}{digits[:-places]}.{digits[-places:]}"


def short_decimal(number: Fraction) -> str | None:
    """The number as a decimal that survives being stored as a double, or None."""
    text = repr(float(number))
    return text if Fraction(text) == number else None


def number_text(number: Fraction) -> str:
    """The number as a decimal where that is exact, else as a fraction."""
    return decimal(number) or str(number)


def _decimal_places(denominator: int) -> int | None:
    """The least n for which the denominator divides 10^n, or None if there is none."""
    places = 0
    for factor in (10, 5, 2):
        while denominator % factor == 0:
            denominator //= factor
            places += 1
    return places if denominator == 1 else None
