"""SLIM expressions, type-checked and turned into expression graphs."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from faultbridge.encode.expr import Expr, binary, const, floor
from faultbridge.runtime.errors import InputError, Place, listed, quoted, suggestion
from faultbridge.slim.instances import Element, Instance
from faultbridge.slim.syntax import Name, Term


@dataclass(frozen=True)
class Sort:
    """What an expression's values are: bool, int, real, or enum with some `literals`."""

    kind: str
    literals: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"one of {listed(self.literals, 4)}" if self.literals else self.kind


BOOL, INT, REAL = Sort("bool"), Sort("int"), Sort("real")


def sort_of(element: Element) -> Sort:
    """The sort of a port or of data."""
    declared = element.declared.type
    return {"bool": BOOL, "int": INT, "range": INT, "enum": Sort("enum", declared.literals)}.get(
        declared.kind, REAL
    )


class Terms:
    """Compiles expressions. A literal has one number in the whole model, so enumerations need no conversion."""

    def __init__(self, elements: list[Element], read: Callable[[Element, Place], Expr]) -> None:
        self.literals = list(
            dict.fromkeys(name for element in elements for name in element.declared.type.literals)
        )
        self.numbers = {name: number for number, name in enumerate(self.literals)}
        self._read = read

    def compile(self, term: Term, scope: Instance | None, wanted: Sort) -> Expr:
        """An expression whose values must fit `wanted`. Without a scope it may read no data."""
        expr, sort = self._compile(term, scope, wanted)
        fits = sort.kind == wanted.kind and set(sort.literals) <= set(wanted.literals)
        if not fits and (sort, wanted) != (INT, REAL):
            raise InputError(f"expected {wanted}, but this is {sort}", term.place)
        return expr

    def _compile(self, term: Term, scope: Instance | None, hint: Sort = BOOL) -> tuple[Expr, Sort]:
        if term.op == "const" and not isinstance(term.value, str):
            return const(term.value), Sort(const(term.value).type)
        if term.op == "name":
            return self._name(Name(str(term.value), term.place), scope, hint)
        if term.op == "derivative":
            raise InputError(
                "a derivative belongs in a mode's while condition, as x' = NUMBER", term.place
            )
        if term.op in ("and", "or", "not"):
            args = [self.compile(arg, scope, BOOL) for arg in term.args]
            return ~args[0] if term.op == "not" else args[0] & args[
                1
            ] if term.op == "and" else args[0] | args[1], BOOL
        if term.op in ("=", "!="):
            equal = self._equal(term, scope)
            return equal if term.op == "=" else ~equal, BOOL
        operands = [self._compile(arg, scope) for arg in term.args]
        if wrong := [sort for _, sort in operands if sort not in (INT, REAL)]:
            raise InputError(f"{term.op} needs numbers, not {wrong[0]}", term.place)
        left, right = [const(0), *(expr for expr, _ in operands)][-2:]
        sort = INT if all(sort == INT for _, sort in operands) else REAL
        if term.op in ("<", "<="):
            return binary(term.op, left, right), BOOL
        if term.op in (">", ">="):
            return binary(term.op.replace(">", "<"), right, left), BOOL
        return _quotient(term, left, right, sort) if term.op in ("/", "mod") else binary(
            term.op, left, right
        ), sort

    def _name(self, name: Name, scope: Instance | None, hint: Sort) -> tuple[Expr, Sort]:
        member = scope.members.get(name.text.partition(".")[0]) if scope else None
        shadows = isinstance(member, Element) and (
            name.text not in hint.literals or sort_of(member).kind == "enum"
        )
        if name.text in self.numbers and not shadows:
            return const(self.numbers[name.text]), Sort("enum", (name.text,))
        if scope is None or member is None:
            known = [*(scope.members if scope else ()), *(hint.literals or self.literals)]
            problem = (
                "is no port, data or literal here"
                if scope
                else "is no literal, and a constant is needed here"
            )
            raise InputError(
                f"{quoted(name.text)} {problem}{suggestion(name.text, known)}", name.place
            )
        element = scope.element(name)
        return self._read(element, name.place), sort_of(element)

    def _equal(self, term: Term, scope: Instance | None) -> Expr:
        first, second = term.args
        if (
            first.op == "name" and first.value in self.numbers
        ):  # a literal takes its type from the other side
            first, second = second, first
        left, one = self._compile(first, scope)
        right, other = self._compile(second, scope, one)
        if not (
            {one, other} <= {INT, REAL} or one == other or set(one.literals) & set(other.literals)
        ):
            raise InputError(f"cannot compare {one} with {other}", term.place)
        return binary("=", left, right)


def _quotient(term: Term, left: Expr, right: Expr, sort: Sort) -> Expr:
    if right.op != "const" or right.value == 0:
        raise InputError(
            f"{term.op} is supported only with a constant other than 0 on its right", term.place
        )
    if term.op == "/":
        exact = binary("*", left, const(1 / Fraction(right.value)))
        return floor(exact) if sort == INT else exact
    if sort != INT or right.value < 0:
        raise InputError("mod needs an int on its left and a positive int on its right", term.place)
    return binary(
        "mod", binary("+", binary("mod", left, right), right), right
    )  # tools differ on a negative left side
