"""Numbers with the units of MEF.

Arithmetic works on the numbers as they are written, as in SCRAM, which converts no unit. A unit is
converted only where a rate meets a time.
"""

import re
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from faultbridge.runtime.errors import quoted
from faultbridge.runtime.units import HOURS_PER_UNIT
from faultbridge.tree.dimensions import PURE_NUMBER, RATE, TIME
from faultbridge.tree.formats.mef.element import XmlElement
from faultbridge.tree.formula import PLAIN_NUMBER, combined

_HOURS_PER_BASE = {**HOURS_PER_UNIT, "FIT": Fraction(10**9)}
_SIGN_OF_OPERATION = {"add": "+", "sub": "-", "mul": "*", "div": "/"}
_INTEGER = re.compile(r"[+-]?[0-9]+")
_LONGEST_NUMBER = 300


class MefUnit(NamedTuple):
    """A power of time, and the span of time that is its `base`. A pure number has no base."""

    dimension: int = PURE_NUMBER
    base: str | None = None

    def size_in(self, time_unit: str) -> Fraction:
        """The factor that converts a number in this unit to `time_unit`."""
        if self.base is None:
            return Fraction(1)
        return (_HOURS_PER_BASE[self.base] / _HOURS_PER_BASE[time_unit]) ** self.dimension


NO_UNIT = MefUnit()
UNITS = {
    "hours": MefUnit(TIME, "h"),
    "hours-1": MefUnit(RATE, "h"),
    "years": MefUnit(TIME, "y"),
    "years-1": MefUnit(RATE, "y"),
    "fit": MefUnit(RATE, "FIT"),
    **dict.fromkeys(("bool", "int", "float", "demands"), NO_UNIT),
}


class Amount(NamedTuple):
    """A number in some unit."""

    number: Fraction
    unit: MefUnit = NO_UNIT

    def converted_to(self, time_unit: str) -> Fraction:
        """The number in terms of `time_unit`. One without a unit is taken to be so already."""
        return self.number * self.unit.size_in(time_unit)


def literal(element: XmlElement) -> Amount:
    """The value of a <float>, an <int> or a <bool>, with all its digits."""
    if element.tag == "bool":
        return Amount(Fraction(element.truth_value()))
    text = element.text_of("value")
    unsigned = text if text.startswith("-+") else text.removeprefix("-")
    problem = f"<{element.tag}> has value={quoted(text)}"
    if len(text) > _LONGEST_NUMBER or not PLAIN_NUMBER.fullmatch(unsigned):
        cure = "; write it with a point, as in 1234.5" if "," in text else ""
        raise element.error(f"{problem}, which is not a number or is out of range{cure}")
    if element.tag == "int" and not _INTEGER.fullmatch(text):
        raise element.error(f"{problem}, which is not a whole number; write <float>")
    return Amount(Fraction(text))


def calculated(operation: XmlElement, operands: list[Amount]) -> Amount:
    """The result of <neg>, or of <add>, <sub>, <mul> or <div> from left to right."""
    if operation.tag == "neg":
        return operands[0]._replace(number=-operands[0].number)
    try:
        return reduce(lambda left, right: _applied(operation, left, right), operands)
    except ZeroDivisionError:
        raise operation.error("<div> divides by zero") from None
    except OverflowError:
        raise operation.error(f"<{operation.tag}> gives a number with too many digits") from None


def common_base(first: MefUnit, second: MefUnit, element: XmlElement) -> str | None:
    """The base of two units. With two bases, nothing tells whether the file converts by itself."""
    if first.base and second.base and first.base != second.base:
        problem = f"<{element.tag}> mixes units in {first.base} and in {second.base}"
        raise element.error(f"{problem}; tools differ on converting them, so use one of the two")
    return first.base or second.base


def _applied(operation: XmlElement, left: Amount, right: Amount) -> Amount:
    number = combined(_SIGN_OF_OPERATION[operation.tag], left.number, right.number)
    assert isinstance(number, Fraction)
    base = common_base(left.unit, right.unit, operation)
    dimension = _dimension(operation, left.unit.dimension, right.unit.dimension)
    return Amount(number, MefUnit(dimension, base) if dimension else NO_UNIT)


def _dimension(operation: XmlElement, left: int, right: int) -> int:
    if operation.tag == "mul":
        return left + right
    if operation.tag == "div":
        return left - right
    if left and right and left != right:
        raise operation.error(f"<{operation.tag}> has terms whose units do not match")
    return left or right
