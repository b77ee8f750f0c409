"""Units of time. A tree's rates have none until the user names one with `--time-unit`."""

from fractions import Fraction

from faultbridge.runtime.errors import InputError, quoted

# A year is 365 days, as reliability handbooks count it.
HOURS_PER_UNIT = {
    "s": Fraction(1, 3600),
    "min": Fraction(1, 60),
    "h": Fraction(1),
    "d": Fraction(24),
    "wk": Fraction(168),
    "y": Fraction(8760),
}
_OTHER_SPELLINGS = {
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
    "wk": "w week weeks",
    "y": "a yr yrs year years",
}

_FAILURES_PER_HOUR_IN_ONE_FIT = Fraction(1, 10**9)


def unit_named(word: str, flag: str) -> str:
    """The short name of the unit of time that the user wrote for `flag`.

    >>> unit_named("Years", "--time-unit")
    'y'
    """
    spelling = word.strip().lower()
    for unit, other_spellings in _OTHER_SPELLINGS.items():
        if spelling == unit or spelling in other_spellings.split():
            return unit
    known = ", ".join(HOURS_PER_UNIT)
    raise InputError(f"{flag}: {quoted(word)} is no unit of time; the units are {known}")


def one_fit(time_unit: str) -> Fraction:
    """The failure rate of 1 FIT (one failure in 1e9 hours), in failures per `time_unit`."""
    return _FAILURES_PER_HOUR_IN_ONE_FIT * HOURS_PER_UNIT[time_unit]


def time_with_unit(number: str, time_unit: str | None) -> str:
    """A time that is already formatted, followed by its unit if it has one.

    >>> time_with_unit("4000000", "h"), time_with_unit("infinite", "h")
    ('4000000 h', 'infinite')
    """
    if time_unit is None or number == "infinite":
        return number
    return f"{number} {time_unit}"
