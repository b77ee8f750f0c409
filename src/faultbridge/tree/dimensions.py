"""The units that a value in a tree may have: FIT, and the units of time."""

from fractions import Fraction
from typing import NamedTuple

from faultbridge.runtime.units import HOURS_PER_UNIT, one_fit

# A dimension is a power of time.
RATE = -1
PURE_NUMBER = 0
TIME = 1

_FIT_SPELLINGS = ("fit", "fits")
_TIME_SPELLINGS = {
    "s": ("s", "sec", "second", "seconds"),
    "min": ("min", "minute", "minutes"),
    "h": ("h", "hr", "hrs", "hour", "hours"),
    "d": ("d", "day", "days"),
    "y": ("y", "yr", "year", "years"),
}


class ValueUnit(NamedTuple):
    """A unit's size in terms of the tree's own time unit, and its dimension."""

    size: Fraction
    dimension: int


def unit_named(word: str, time_unit: str = "h") -> ValueUnit | None:
    """The unit that a word spells in any case, or None.

    >>> unit_named("FIT", time_unit="y")
    ValueUnit(size=Fraction(219, 25000000), dimension=-1)
    """
    if word.lower() in _FIT_SPELLINGS:
        return ValueUnit(one_fit(time_unit), RATE)
    for unit, spellings in _TIME_SPELLINGS.items():
        if word.lower() in spellings:
            return ValueUnit(HOURS_PER_UNIT[unit] / HOURS_PER_UNIT[time_unit], TIME)
    return None
