"""SLIM expressions, type-checked and compiled into the expressions of the guarded commands."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from faultbridge.encode.expr import Expr, binary, const, floor
from faultbridge.runtime.errors import InputError, Place, listed, quoted, suggestion
from faultbridge.slim.instances import DataElement, Instance
from faultbridge.slim.syntax import Name, Term

_LITERALS_SHOWN = 4


@dataclass(frozen=True)
class TermType:
    """The type of an expression: its `kind` is "bool", "int", "real", or "enum" with `literals`."""

    kind: str
    literals: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.literals:
            return f"one of {listed(self.literals, _LITERALS_SHOWN)}"
        return self.kind

    @property
    def is_number(self) -> bool:
        """Whether arithmetic applies to it."""
        return self.kind in ("int", "real")

    def accepts(self, other: "TermType") -> bool:
        """Whether every value of `other` is a value of this type."""
        if self.kind == "real":
            return other.is_number
        return self.kind == other.kind and set(other.literals) <= set(self.literals)

    def is_comparable_with(self, other: "TermType") -> bool:
        """Whether a value of this type can be equal to one of `other`."""
        both_are_numbers = self.is_number and other.is_number
        have_common_literal = not set(self.literals).isdisjoint(other.literals)
        return self == other or both_are_numbers or have_common_literal


BOOL = TermType("bool")
INT = TermType("int")
REAL = TermType("real")


def type_of(element: DataElement) -> TermType:
    """The type that a port or data has in expressions. Clocks and continuous data are real."""
    declared = element.declared.type
    if declared.kind == "bool":
        return BOOL
    if declared.kind in ("int", "range"):
        return INT
    if declared.kind == "enum":
        return TermType("enum", declared.literals)
    return REAL


def number_literals(elements: Iterable[DataElement]) -> dict[str, int]:
    """A number for each enumeration literal.

    A literal has one number in the whole model, so enumerations never need converting.
    """
    numbers: dict[str, int] = {}
    for element in elements:
        for literal in element.declared.type.literals:
            numbers.setdefault(literal, len(numbers))
    return numbers


@dataclass(frozen=True)
class TermScope:
    """The instance in which an expression is written, and what gives the values of its data."""

    instance: Instance
    read: Callable[[DataElement, Place], Expr]


class _TypedExpr(NamedTuple):
    """A compiled expression and its type."""

    expr: Expr
    type: TermType


@dataclass(frozen=True)
class TermCompiler:
    """Compiles the expressions of one `scope`. Without a scope it accepts only constants."""

    literals: Mapping[str, int]
    scope: TermScope | None = None

    def compile(self, term: Term, wanted: TermType) -> Expr:
        """The compiled form of a term, whose values must all be of the type `wanted`."""
        compiled = self._typed(term, wanted)
        if not wanted.accepts(compiled.type):
            raise InputError(f"expected {wanted}, but this is {compiled.type}", term.place)
        return compiled.expr

    def _typed(self, term: Term, expected: TermType = BOOL) -> _TypedExpr:
        """A term of any type. `expected` only decides between a literal and data of one name."""
        if term.op == "const" and not isinstance(term.value, str):
            constant = const(term.value)
            return _TypedExpr(constant, TermType(constant.type))
        if term.op == "name":
            return self._name(term.name, expected)
        if term.op == "derivative":
            problem = "a derivative belongs in a mode's while condition, as x' = NUMBER"
            raise InputError(problem, term.place)
        if term.op in ("and", "or", "not"):
            return _TypedExpr(self._logic(term), BOOL)
        if term.op in ("=", "!="):
            return _TypedExpr(self._equality(term), BOOL)
        return self._arithmetic(term)

    def _name(self, name: Name, expected: TermType) -> _TypedExpr:
        if self._means_literal(name.text, expected):
            return _TypedExpr(const(self.literals[name.text]), TermType("enum", (name.text,)))
        first_part = name.text.partition(".")[0]
        if self.scope is None or first_part not in self.scope.instance.members:
            raise self._unknown_name(name, expected)
        element = self.scope.instance.find_data(name)
        return _TypedExpr(self.scope.read(element, name.place), type_of(element))

    def _means_literal(self, name: str, expected: TermType) -> bool:
        """Data hides a literal of its name, unless only the literal has the expected type."""
        if name not in self.literals:
            return False
        member = self.scope.instance.members.get(name) if self.scope else None
        if not isinstance(member, DataElement):
            return True
        return name in expected.literals and type_of(member).kind != "enum"

    def _unknown_name(self, name: Name, expected: TermType) -> InputError:
        known = list(expected.literals or self.literals)
        if self.scope is None:
            problem = "is no literal, and a constant is needed here"
        else:
            problem = "is no port, data or literal here"
            known = [*self.scope.instance.members, *known]
        hint = suggestion(name.text, known)
        return InputError(f"{quoted(name.text)} {problem}{hint}", name.place)

    def _logic(self, term: Term) -> Expr:
        first = self.compile(term.args[0], BOOL)
        if term.op == "not":
            return ~first
        second = self.compile(term.args[1], BOOL)
        return first & second if term.op == "and" else first | second

    def _equality(self, term: Term) -> Expr:
        first, second = term.args
        if first.op == "name" and first.value in self.literals:
            first, second = second, first  # a literal takes its type from the other side
        left = self._typed(first)
        right = self._typed(second, expected=left.type)
        if not left.type.is_comparable_with(right.type):
            raise InputError(f"cannot compare {left.type} with {right.type}", term.place)
        equal = binary("=", left.expr, right.expr)
        return equal if term.op == "=" else ~equal

    def _arithmetic(self, term: Term) -> _TypedExpr:
        """An operation on numbers, or a comparison of their sizes."""
        is_negation = len(term.args) == 1
        left = _TypedExpr(const(0), INT) if is_negation else self._typed(term.args[0])
        right = self._typed(term.args[-1])
        for operand in (left, right):
            if not operand.type.is_number:
                raise InputError(f"{term.op} needs numbers, not {operand.type}", term.place)
        if term.op in ("<", "<="):
            return _TypedExpr(binary(term.op, left.expr, right.expr), BOOL)
        if term.op in (">", ">="):
            mirrored = term.op.replace(">", "<")
            return _TypedExpr(binary(mirrored, right.expr, left.expr), BOOL)
        result_type = INT if left.type == right.type == INT else REAL
        if term.op in ("/", "mod"):
            return _TypedExpr(_division(term, left.expr, right.expr, result_type), result_type)
        return _TypedExpr(binary(term.op, left.expr, right.expr), result_type)


def _division(term: Term, dividend: Expr, divisor: Expr, result_type: TermType) -> Expr:
    """The quotient or the remainder. On integers, the quotient is rounded down."""
    if divisor.op != "const" or divisor.value == 0:
        problem = f"{term.op} is supported only with a constant other than 0 on its right"
        raise InputError(problem, term.place)
    if term.op == "/":
        quotient = binary("*", dividend, const(1 / Fraction(divisor.value)))
        return floor(quotient) if result_type == INT else quotient
    if result_type != INT or divisor.value < 0:
        raise InputError("mod needs an int on its left and a positive int on its right", term.place)
    # Tools differ on the sign of the remainder of a negative number, so it is made positive.
    remainder = binary("mod", dividend, divisor)
    return binary("mod", binary("+", remainder, divisor), divisor)
