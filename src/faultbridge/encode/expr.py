"""Expressions over the variables of a model.

Equal expressions are one object (hash consing), so expressions form a graph without repetition.
The functions here simplify as they build: `x & TRUE` is `x`, and `1 + 2` is `3`.
"""

import operator
from collections.abc import Callable, Container, Iterable, Mapping
from fractions import Fraction
from typing import Any, Literal
from weakref import WeakValueDictionary

Type = Literal["bool", "int", "real"]
Value = bool | int | Fraction

# A nested "and" or "or" up to this size is merged into its parent. Larger ones stay whole, so that
# the writers can give them a name and write them once.
_LARGEST_FLATTENED = 8

_COMPARISONS = ("=", "<", "<=")
_DIVISIONS = ("/", "mod")
_NEUTRAL_OPERAND = {"+": 0, "-": 0, "*": 1}
_ON_CONSTANTS: dict[str, Callable[[Any, Any], Value]] = {
    "=": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda left, right: Fraction(left) / Fraction(right),
    "mod": operator.mod,
    "min": min,
    "max": max,
}


class Expr:
    """A constant, a variable, or an operator applied to other expressions.

    Build expressions with the functions of this module and with `&`, `|` and `~`.
    Compare them with `is`.

    Attributes:
        op: "const", "var", or an operator:
            not, and, or, ite, =, <, <=, +, -, *, /, mod, floor, min, max.
        args: The operands of an operator.
        value: The value of a constant, or the name of a variable.
        type: The type of the result.
        size: The number of nodes if the expression is written out in full, with all repetitions.
    """

    __slots__ = ("__weakref__", "args", "op", "size", "type", "value")
    op: str
    args: tuple["Expr", ...]
    value: Any
    type: Type
    size: int

    def __and__(self, other: "Expr") -> "Expr":
        return all_of((self, other))

    def __or__(self, other: "Expr") -> "Expr":
        return any_of((self, other))

    def __invert__(self) -> "Expr":
        if self.op == "const":
            return FALSE if self.value else TRUE
        if self.op == "not":
            return self.args[0]
        return _unique("not", (self,), None, "bool")

    def __repr__(self) -> str:
        return f"{self.op}{self.args!r}" if self.args else str(self.value)

    def __reduce__(self) -> tuple[Any, ...]:
        # An unpickled expression must again be the one object of its kind.
        return _unique, (self.op, self.args, self.value, self.type)


_existing: WeakValueDictionary[tuple[Any, ...], Expr] = WeakValueDictionary()


def _unique(op: str, args: tuple[Expr, ...], value: Any, type_: Type) -> Expr:
    """The one expression with these attributes. It is created if it does not exist yet."""
    key = (op, args, value, type_)
    node = _existing.get(key)
    if node is None:
        node = Expr()
        node.op = op
        node.args = args
        node.value = value
        node.type = type_
        node.size = 1 + sum([arg.size for arg in args])
        _existing[key] = node
    return node


def const(value: Value) -> Expr:
    """A constant. A Fraction has the type "real", even when it is a whole number."""
    if isinstance(value, bool):
        return _unique("const", (), value, "bool")
    if isinstance(value, int):
        return _unique("const", (), value, "int")
    return _unique("const", (), value, "real")


def var(name: str, type_: Type) -> Expr:
    """A state variable, or with the type "real" a parameter of the model."""
    return _unique("var", (), name, type_)


TRUE = const(True)
FALSE = const(False)
ZERO = const(0)
ONE = const(1)
REAL_ZERO = const(Fraction(0))
REAL_ONE = const(Fraction(1))


def all_of(terms: Iterable[Expr]) -> Expr:
    """The conjunction of the terms; TRUE if there are none."""
    return _junction("and", terms, TRUE, FALSE)


def any_of(terms: Iterable[Expr]) -> Expr:
    """The disjunction of the terms; FALSE if there are none."""
    return _junction("or", terms, FALSE, TRUE)


def _junction(op: str, terms: Iterable[Expr], neutral: Expr, absorbing: Expr) -> Expr:
    """An "and" or an "or". A `neutral` term changes nothing; an `absorbing` one is the result."""
    kept: dict[Expr, None] = {}
    for term in terms:
        if term is absorbing:
            return absorbing
        if term.op == op and term.size <= _LARGEST_FLATTENED:
            kept.update(dict.fromkeys(term.args))
        elif term is not neutral:
            kept[term] = None
    if len(kept) <= 1:
        return next(iter(kept), neutral)
    for term in kept:
        if term.op == "not" and term.args[0] in kept:  # a term beside its own negation
            return absorbing
    return _unique(op, tuple(kept), None, "bool")


def conjuncts(condition: Expr) -> dict[Expr, None]:
    """The terms of a conjunction, however it is bracketed, as an ordered set."""
    if condition.op != "and":
        return {condition: None}
    terms: dict[Expr, None] = {}
    for arg in condition.args:
        terms.update(conjuncts(arg))
    return terms


def ite(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    """If-then-else: `then` where `condition` holds, and `otherwise` elsewhere."""
    if condition is TRUE or then is otherwise:
        return then
    if condition is FALSE:
        return otherwise
    if then is TRUE:
        return condition | otherwise
    if then is FALSE:
        return ~condition & otherwise
    if otherwise is TRUE:
        return ~condition | then
    if otherwise is FALSE:
        return condition & then
    type_: Type = "real" if otherwise.type == "real" else then.type
    return _unique("ite", (condition, then, otherwise), None, type_)


def binary(op: str, left: Expr, right: Expr) -> Expr:
    """A comparison or an arithmetic operation.

    Use "mod" on non-negative operands only: model checkers differ on the others.
    """
    if left.op == "const" and right.op == "const":
        divides_by_zero = op in _DIVISIONS and right.value == 0
        if not divides_by_zero:
            return const(_ON_CONSTANTS[op](left.value, right.value))
    if op in _COMPARISONS:
        return _comparison(op, left, right)
    return _arithmetic(op, left, right)


def _comparison(op: str, left: Expr, right: Expr) -> Expr:
    if left is right:
        return FALSE if op == "<" else TRUE
    if left.type == "bool" and "const" in (left.op, right.op):
        return ite(left, right, ~right)  # `x = true` is `x`, and `x = false` is `not x`
    return _unique(op, (left, right), None, "bool")


def _arithmetic(op: str, left: Expr, right: Expr) -> Expr:
    neutral = _NEUTRAL_OPERAND.get(op)
    if right.op == "const" and right.value == neutral:
        return left
    if left.op == "const" and left.value == neutral and op != "-":
        return right
    is_real = op == "/" or "real" in (left.type, right.type)
    return _unique(op, (left, right), None, "real" if is_real else "int")


def floor(number: Expr) -> Expr:
    """The greatest integer that is not above `number`."""
    if number.op == "const":
        return const(int(number.value // 1))
    if number.type == "int":
        return number
    return _unique("floor", (number,), None, "int")


def equals(left: Expr, number: int) -> Expr:
    """Whether an integer expression has this value."""
    return binary("=", left, const(number))


def total(terms: Iterable[Expr]) -> Expr:
    """The sum of the terms. They are added in pairs, so that a long sum is not nested deeply."""
    sums = list(terms) or [ZERO]
    while len(sums) > 1:
        pairs = zip(sums[0::2], sums[1::2])
        unpaired = sums[-1:] if len(sums) % 2 else []
        sums = [binary("+", left, right) for left, right in pairs] + unpaired
    return sums[0]


def count_true(conditions: Iterable[Expr]) -> Expr:
    """How many of the conditions hold."""
    return total(ite(condition, ONE, ZERO) for condition in conditions)


def at_least(k: int, terms: Iterable[Expr]) -> Expr:
    """Whether `k` or more of the terms hold."""
    terms = list(terms)
    missing = k - terms.count(TRUE)
    unknown = [term for term in terms if term.op != "const"]
    if missing <= 0:
        return TRUE
    if missing > len(unknown):
        return FALSE
    if missing == 1:
        return any_of(unknown)
    if missing == len(unknown):
        return all_of(unknown)
    return binary("<=", const(missing), count_true(unknown))


def operands_first(roots: Iterable[Expr], leaves: Container[Expr] = ()) -> list[Expr]:
    """The roots and all their subexpressions, each once and after its operands.

    The walk does not enter the `leaves`.
    """
    seen: set[Expr] = set()
    order: list[Expr] = []
    # A depth-first walk without recursion. TRUE stands in as the parent of all roots.
    stack = [(TRUE, iter(roots))]
    while stack:
        parent, remaining = stack[-1]
        for operand in remaining:
            if operand in seen:
                continue
            seen.add(operand)
            if operand.args and operand not in leaves:
                stack.append((operand, iter(operand.args)))
                break
            order.append(operand)
        else:
            stack.pop()
            order.append(parent)
    order.pop()  # the stand-in
    return order


def rebuild(op: str, args: list[Expr]) -> Expr:
    """An operator applied to new operands, simplified."""
    match op:
        case "and":
            return all_of(args)
        case "or":
            return any_of(args)
        case "not":
            return ~args[0]
        case "floor":
            return floor(args[0])
        case "ite":
            return ite(*args)
    return binary(op, *args)


def substitute(roots: Iterable[Expr], values: Mapping[str, Expr]) -> list[Expr]:
    """The roots with the named variables replaced by their values, all at once."""
    roots = list(roots)
    replacements: dict[Expr, Expr] = {}
    for node in operands_first(roots):
        if node.op == "var" and node.value in values:
            replacements[node] = values[node.value]
        elif not replacements.keys().isdisjoint(node.args):
            operands = [replacements.get(arg, arg) for arg in node.args]
            replacements[node] = rebuild(node.op, operands)
    return [replacements.get(root, root) for root in roots]
