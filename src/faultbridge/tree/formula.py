"""Numbers and expressions over parameters, read exactly."""

import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from faultbridge.runtime.errors import InputError, Place, quoted, suggestion
from faultbridge.tree.decimals import number_text
from faultbridge.tree.dimensions import PURE_NUMBER, RATE, TIME, ValueUnit, unit_named

# A unit binds more tightly than * and /, so that 1/1000h is one per thousand hours.
_GRAMMAR = r"""
?sum: product | sum "+" product -> add | sum "-" product -> subtract
?product: signed | product "*" signed -> multiply | product "/" signed -> divide
?signed: measured | "-" signed -> negate | "+" signed
?measured: power | power NAME -> with_unit | power "%" -> percent
?power: atom | atom "^" exponent -> raise_to
?exponent: power | "-" exponent -> negate | "+" exponent
?atom: NUMBER -> number | NAME -> name | "(" sum ")"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
NAME: /[^\W\d]\w*/
%ignore /\s+/
"""
# A number whose digits and exponent are few enough to be worked with exactly.
PLAIN_NUMBER = re.compile(r"\+?([0-9]{1,60}\.?[0-9]{0,200}|\.[0-9]{1,200})([eE][+-]?0*[0-9]{1,3})?")
_DECIMAL_COMMA = re.compile(r"[0-9],[0-9]|^,[0-9]")
_SIGN_OF_RULE = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "raise_to": "^"}
_OPERATIONS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}
_MAX_CHARACTERS = 500
_MAX_BITS = 4000
_MAX_EXPONENT = 300


@dataclass(frozen=True, slots=True)
class Formula:
    """An expression with a parameter in it that has no value yet.

    `op` is one of + - * / ^ with two operands, or the name of a parameter with none.
    """

    op: str
    operands: tuple["Formula | Fraction", ...] = ()

    def __str__(self) -> str:
        if not self.operands:
            return self.op
        return self.op.join(_as_operand(operand) for operand in self.operands)


class Quantity(NamedTuple):
    """A value in the tree's time unit, with the dimension that its own units gave it.

    `has_bare_term` says that a number without a unit was added to one with a unit.
    """

    value: Fraction | Formula
    dimension: int = PURE_NUMBER
    has_bare_term: bool = False

    @property
    def needs_time_unit(self) -> bool:
        """Whether the value depends on what the tree's time unit is."""
        return self.dimension != PURE_NUMBER or self.has_bare_term


def parse_number(text: str, place: Place | None) -> Fraction:
    """The value of a number, or of an expression without parameters and units.

    >>> parse_number("2.5e-1", None), parse_number("(1 + 2)^-1", None)
    (Fraction(1, 4), Fraction(1, 3))
    """
    quantity = parse_quantity(text.strip(), {}, "h", place)
    if quantity.needs_time_unit:
        raise InputError(f"{quoted(text)} is not a number; leave the unit out here", place)
    assert isinstance(quantity.value, Fraction)
    return quantity.value


def parse_quantity(
    text: str, parameters: Mapping[str, Quantity], time_unit: str, place: Place | None
) -> Quantity:
    """The value of an expression, with its units converted to `time_unit`.

    >>> parse_quantity("2 * 500 FIT", {}, "h", None).value
    Fraction(1, 1000000)
    """
    if PLAIN_NUMBER.fullmatch(text):  # most values are plain, and then no parser has to be loaded
        return Quantity(Fraction(text))
    text = text.replace("\N{MINUS SIGN}", "-")
    _check_before_parsing(text, place)
    from lark import LarkError

    evaluator = _ExpressionEvaluator(text, parameters, time_unit, place)
    try:
        return evaluator.evaluate(_parser().parse(text))
    except (LarkError, RecursionError):
        raise evaluator.not_a_number() from None
    except ZeroDivisionError:
        raise evaluator.error("divides by zero") from None
    except OverflowError:
        raise evaluator.error("is too large or too small a number") from None


def _check_before_parsing(text: str, place: Place | None) -> None:
    if _DECIMAL_COMMA.search(text):
        problem = f"{quoted(text)} has a decimal comma or a thousands separator"
        raise InputError(f"{problem}; write it as in 1234.5", place)
    if len(text) > _MAX_CHARACTERS:
        raise InputError(f"a value is longer than the limit of {_MAX_CHARACTERS} characters", place)


@cache
def _parser() -> Any:
    from lark import Lark

    return Lark(_GRAMMAR, start="sum", parser="lalr")


@dataclass(frozen=True)
class _ExpressionEvaluator:
    """Works out the parse tree of one `text`. A declared parameter hides a unit of its name."""

    text: str
    parameters: Mapping[str, Quantity]
    time_unit: str
    place: Place | None

    def evaluate(self, node: Any) -> Quantity:
        """The value of a node of the parse tree."""
        rule = node.data
        first = node.children[0]
        if rule == "number":
            return _number(str(first))
        if rule == "name":
            return self._parameter(str(first))
        if rule == "negate":
            return self._apply("-", Quantity(Fraction(0)), self.evaluate(first))
        if rule == "percent":
            return self._apply("/", self.evaluate(first), Quantity(Fraction(100)))
        second = node.children[1]
        if rule == "with_unit":
            return self._apply("*", self.evaluate(first), self._suffix(str(second)))
        return self._binary(_SIGN_OF_RULE[rule], first, second)

    def error(self, problem: str) -> InputError:
        """An error about the whole text."""
        return InputError(f"{quoted(self.text)} {problem}", self.place)

    def not_a_number(self) -> InputError:
        """The error for a text that is no expression."""
        cure = "; put a blank before a # that starts a comment" if "#" in self.text else ""
        return self.error(f"is not a number or a rate expression{cure}")

    def _binary(self, sign: str, left_node: Any, right_node: Any) -> Quantity:
        left = self.evaluate(left_node)
        right = self._unit_as_operand(sign, right_node) or self.evaluate(right_node)
        result = self._apply(sign, left, right)
        has_literal = "number" in (left_node.data, right_node.data)
        if sign in "+-" and has_literal and left.dimension != right.dimension:
            return result._replace(has_bare_term=True)
        return result

    def _parameter(self, name: str) -> Quantity:
        if name not in self.parameters:
            problem = f"{quoted(name)} is neither a finite number nor a declared param"
            raise InputError(problem + suggestion(name, self.parameters), self.place)
        return self.parameters[name]

    def _unit(self, word: str) -> ValueUnit | None:
        is_parameter = any(name.lower() == word.lower() for name in self.parameters)
        return None if is_parameter else unit_named(word, self.time_unit)

    def _suffix(self, word: str) -> Quantity:
        """The unit in `500 FIT` or `1000h`."""
        if word in self.parameters:
            raise self.error(f"lacks an operator before the param {quoted(word)}, such as *")
        unit = self._unit(word)
        if unit is None:
            raise self.not_a_number()
        return Quantity(unit.size, unit.dimension)

    def _unit_as_operand(self, sign: str, node: Any) -> Quantity | None:
        """The unit in `500*FIT` or `1e-6/h`. Elsewhere such a word is a forgotten param."""
        unit = self._unit(str(node.children[0])) if node.data == "name" else None
        if unit is None or (sign, unit.dimension) not in (("*", RATE), ("/", TIME)):
            return None
        return Quantity(unit.size, unit.dimension)

    def _apply(self, sign: str, left: Quantity, right: Quantity) -> Quantity:
        dimension = self._dimension(sign, left, right)
        value = combined(sign, left.value, right.value)
        return Quantity(value, dimension, left.has_bare_term or right.has_bare_term)

    def _dimension(self, sign: str, left: Quantity, right: Quantity) -> int:
        if sign == "*":
            return left.dimension + right.dimension
        if sign == "/":
            return left.dimension - right.dimension
        if sign == "^":
            return left.dimension * self._exponent(right)
        # A term without a unit is in the tree's own, like every plain rate.
        if left.dimension and right.dimension and left.dimension != right.dimension:
            raise self.error("adds terms whose units do not match")
        return left.dimension or right.dimension

    def _exponent(self, exponent: Quantity) -> int:
        value = exponent.value
        if isinstance(value, Fraction) and not exponent.needs_time_unit:
            is_whole = value.denominator == 1
            if is_whole and abs(value) <= _MAX_EXPONENT:
                return value.numerator
        raise InputError(f"an exponent must be a whole number up to {_MAX_EXPONENT}", self.place)


def _number(text: str) -> Quantity:
    if not PLAIN_NUMBER.fullmatch(text):
        raise OverflowError
    return Quantity(Fraction(text))


def combined(sign: str, left: Fraction | Formula, right: Fraction | Formula) -> Fraction | Formula:
    """The result of one operation: a number, or a formula if an operand is one."""
    if sign == "/" and right == 0:
        raise ZeroDivisionError
    if isinstance(left, Formula) or isinstance(right, Formula):
        return Formula(sign, (left, right))
    result: Fraction = _OPERATIONS[sign](left, right)
    if result.numerator.bit_length() + result.denominator.bit_length() > _MAX_BITS:
        raise OverflowError
    return result


def _as_operand(operand: Formula | Fraction) -> str:
    text = str(operand) if isinstance(operand, Formula) else number_text(operand)
    is_one_word = re.fullmatch(r"[\w.]+", text)
    return text if is_one_word else f"({text})"
