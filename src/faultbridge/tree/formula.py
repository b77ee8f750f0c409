"""Numbers and rate expressions: read exactly, and written without losing a digit."""

import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

from faultbridge.runtime.errors import InputError, Place, quoted, suggestion

_GRAMMAR = r"""
?sum: product | sum "+" product -> add | sum "-" product -> sub
?product: signed | product "*" signed -> mul | product "/" signed -> div
?signed: power | "-" signed -> neg | "+" signed
?power: atom | atom "^" signed -> pow
?atom: NUMBER | NAME | "(" sum ")"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
NAME: /[^\W\d]\w*/
%ignore /\s+/
"""
_NUMBER = re.compile(r"\+?([0-9]{1,60}\.?[0-9]{0,200}|\.[0-9]{1,200})([eE][+-]?0*[0-9]{1,3})?")
_SIGNS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "^"}
_OPERATIONS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}
_LONGEST = 500
_MOST_BITS = 4000
_HIGHEST_POWER = 300


@dataclass(frozen=True, slots=True)
class Formula:
    """A parameter (`op` is its name and there are no operands), or one of + - * / ^ on two operands."""

    op: str
    operands: tuple["Formula | Fraction", ...] = ()

    def __str__(self) -> str:
        if not self.operands:
            return self.op
        texts = [str(o) if isinstance(o, Formula) else number_text(o) for o in self.operands]
        return self.op.join(t if re.fullmatch(r"[\w.]+", t) else f"({t})" for t in texts)


def parse_value(
    text: str, parameters: Mapping[str, Fraction | None], place: Place | None
) -> Fraction | Formula:
    """A number, or a formula if it uses parameters that have no value."""
    if _NUMBER.fullmatch(text):
        return Fraction(text)
    text = text.replace("−", "-")
    if re.search(r"[0-9],[0-9]|^,[0-9]", text):
        raise InputError(
            f"{quoted(text)} has a decimal comma or a thousands separator; write it as in 1234.5",
            place,
        )
    if len(text) > _LONGEST:
        raise InputError(f"a value is longer than the limit of {_LONGEST} characters", place)
    from lark import LarkError

    try:
        return _value(_parser().parse(text), parameters, place)
    except (LarkError, RecursionError):
        raise InputError(f"{quoted(text)} is not a number or a rate expression", place) from None
    except ZeroDivisionError:
        raise InputError(f"{quoted(text)} divides by zero", place) from None
    except OverflowError:
        raise InputError(f"{quoted(text)} is too large or too small a number", place) from None


def parse_number(text: str, place: Place | None) -> Fraction:
    """A number, or an expression without parameters."""
    value = parse_value(text.strip(), {}, place)
    assert isinstance(value, Fraction)
    return value


@cache
def _parser() -> Any:
    from lark import Lark

    return Lark(_GRAMMAR, start="sum", parser="lalr")


def _value(
    node: Any, parameters: Mapping[str, Fraction | None], place: Place | None
) -> Fraction | Formula:
    if isinstance(node, str):
        text = str(node)
        if text[0] in ".0123456789":
            if not _NUMBER.fullmatch(text):
                raise OverflowError
            return Fraction(text)
        if text not in parameters:
            hint = suggestion(text, parameters)
            raise InputError(
                f"{quoted(text)} is neither a finite number nor a declared param{hint}", place
            )
        value = parameters[text]
        return Formula(text) if value is None else value
    operands = [_value(child, parameters, place) for child in node.children]
    if node.data == "neg":
        return _apply("-", Fraction(0), operands[0], place)
    return _apply(_SIGNS[node.data], operands[0], operands[1], place)


def _apply(
    op: str, a: Fraction | Formula, b: Fraction | Formula, place: Place | None
) -> Fraction | Formula:
    if op == "^" and (isinstance(b, Formula) or b.denominator != 1 or abs(b) > _HIGHEST_POWER):
        raise InputError(f"an exponent must be a whole number up to {_HIGHEST_POWER}", place)
    if op == "/" and b == 0:
        raise ZeroDivisionError
    if isinstance(a, Formula) or isinstance(b, Formula):
        return Formula(op, (a, b))
    result: Fraction = _OPERATIONS[op](a, b)
    if result.numerator.bit_length() + result.denominator.bit_length() > _MOST_BITS:
        raise OverflowError
    return result


def decimal(number: Fraction) -> str | None:
    """The number as a decimal with all its digits, or None if it has no end."""
    places, rest = 0, number.denominator
    while rest % 2 == 0 or rest % 5 == 0:
        rest //= 10 if rest % 10 == 0 else 2 if rest % 2 == 0 else 5
        places += 1
    if rest != 1:
        return None
    digits = str(abs(number.numerator) * 10**places // number.denominator)
    sign = "-" if number < 0 else ""
    exponent = len(digits) - 1 - places
    if not -5 < exponent < 16:
        return f"{sign}{digits[0]}.{digits[1:].rstrip('0') or '0'}e{exponent}"
    digits = digits.rjust(places + 1, "0")
    return sign + (f"{digits[:-places]}.{digits[-places:]}" if places else digits)


def short_decimal(number: Fraction) -> str | None:
    """The number as a decimal that survives being stored as a double, or None."""
    text = repr(float(number))
    return text if Fraction(text) == number else None


def number_text(number: Fraction) -> str:
    """The number as a decimal where that is exact, else as a fraction."""
    return decimal(number) or str(number)
