"""Expressions over a model's variables: shared where equal, and simplified as they are built."""

import operator
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, Literal
from weakref import WeakValueDictionary

Type = Literal["bool", "int", "real"]
Value = bool | int | Fraction


class Expr:
    """A node of an expression graph. Equal expressions are the same object, so compare them with `is`.

    `op` is "const" or "var" (with `value` the constant or the name), or an operator over `args`:
    not, and, or, ite, =, <, <=, +, -, *, /, mod, floor, min, max. `size` counts the nodes when written out as a tree.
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
        return self.args[0] if self.op == "not" else _make("not", (self,), None, "bool")

    def __repr__(self) -> str:
        return f"{self.op}{self.args!r}" if self.args else str(self.value)

    def __reduce__(self) -> tuple[Any, ...]:
        return _make, (self.op, self.args, self.value, self.type)


_known: WeakValueDictionary[tuple[Any, ...], Expr] = WeakValueDictionary()


def _make(op: str, args: tuple[Expr, ...], value: Any, type_: Type) -> Expr:
    key = (op, args, value, type_)
    node = _known.get(key)
    if node is None:
        node = _known[key] = Expr()
        node.op, node.args, node.value, node.type = key
        node.size = 1 + sum([a.size for a in args])
    return node


def const(value: Value) -> Expr:
    """A constant; a Fraction is real even when it is whole."""
    return _make(
        "const",
        (),
        value,
        "bool" if isinstance(value, bool) else "int" if isinstance(value, int) else "real",
    )


def var(name: str, type_: Type) -> Expr:
    """A variable, or with type "real" a parameter."""
    return _make("var", (), name, type_)


TRUE, FALSE = const(True), const(False)


def _junction(op: str, terms: Iterable[Expr], neutral: Expr, absorbing: Expr) -> Expr:
    kept: dict[Expr, None] = {}
    for term in terms:
        if term is absorbing:
            return absorbing
        if term.op == op and term.size <= 8:  # flattening larger ones would undo their sharing
            kept.update(dict.fromkeys(term.args))
        elif term is not neutral:
            kept[term] = None
    if len(kept) <= 1:
        return next(iter(kept), neutral)
    for term in kept:
        if term.op == "not" and term.args[0] in kept:
            return absorbing
    return _make(op, tuple(kept), None, "bool")


def all_of(terms: Iterable[Expr]) -> Expr:
    """The conjunction."""
    return _junction("and", terms, TRUE, FALSE)


def any_of(terms: Iterable[Expr]) -> Expr:
    """The disjunction."""
    return _junction("or", terms, FALSE, TRUE)


def conjuncts(condition: Expr) -> dict[Expr, None]:
    """The terms of a conjunction, however it is bracketed, as an ordered set."""
    if condition.op != "and":
        return {condition: None}
    return {term: None for arg in condition.args for term in conjuncts(arg)}


def ite(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    """`then` if `condition` holds, else `otherwise`."""
    if condition is TRUE or then is otherwise:
        return then
    if condition is FALSE:
        return otherwise
    if then.type == "bool":
        if then.op == "const":
            return condition | otherwise if then.value else ~condition & otherwise
        if otherwise.op == "const":
            return ~condition | then if otherwise.value else condition & then
    return _make(
        "ite", (condition, then, otherwise), None, "real" if otherwise.type == "real" else then.type
    )


_FOLD: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: Fraction(a) / b,
    "mod": operator.mod,
    "min": min,
    "max": max,
}


def binary(op: str, left: Expr, right: Expr) -> Expr:
    """A comparison or an arithmetic operation. Use `mod` on non-negative operands only: tools differ on the rest."""
    if left.op == right.op == "const" and not (op in ("/", "mod") and right.value == 0):
        return const(_FOLD[op](left.value, right.value))
    if op in ("=", "<", "<="):
        if left is right:
            return const(op != "<")
        if left.type == "bool" and "const" in (left.op, right.op):
            return ite(left, right, ~right)
        return _make(op, (left, right), None, "bool")
    neutral = {"+": 0, "-": 0, "*": 1}.get(op)
    if right.op == "const" and right.value == neutral:
        return left
    if left.op == "const" and left.value == neutral and op != "-":
        return right
    return _make(
        op, (left, right), None, "real" if op == "/" or "real" in (left.type, right.type) else "int"
    )


def floor(number: Expr) -> Expr:
    """The greatest integer that is not above `number`."""
    if number.op == "const":
        return const(int(number.value // 1))
    return number if number.type == "int" else _make("floor", (number,), None, "int")


def equals(left: Expr, number: int) -> Expr:
    """Whether an integer expression has this value."""
    return binary("=", left, const(number))


def total(terms: Iterable[Expr]) -> Expr:
    """The sum, as a balanced tree."""
    level = list(terms) or [const(0)]
    while len(level) > 1:
        level = [binary("+", a, b) for a, b in zip(level[::2], level[1::2])] + level[
            len(level) & ~1 :
        ]
    return level[0]


def at_least(k: int, terms: Iterable[Expr]) -> Expr:
    """Whether `k` or more of the terms hold."""
    terms = list(terms)
    k -= terms.count(TRUE)
    unknown = [t for t in terms if t.op != "const"]
    if not 0 < k <= len(unknown):
        return const(k <= 0)
    if k in (1, len(unknown)):
        return any_of(unknown) if k == 1 else all_of(unknown)
    return binary("<=", const(k), total(ite(t, const(1), const(0)) for t in unknown))


def operands_first(roots: Iterable[Expr]) -> list[Expr]:
    """Every node below the roots once, each after its operands."""
    seen: set[Expr] = set()
    order: list[Expr] = []
    stack = [(TRUE, iter(roots))]
    while stack:
        for arg in stack[-1][1]:
            if arg not in seen:
                seen.add(arg)
                if arg.args:
                    stack.append((arg, iter(arg.args)))
                    break
                order.append(arg)
        else:
            order.append(stack.pop()[0])
    return order[:-1]


def rebuild(op: str, args: list[Expr]) -> Expr:
    """An operator applied to new operands, simplified."""
    if op in ("and", "or"):
        return all_of(args) if op == "and" else any_of(args)
    if op in ("not", "floor"):
        return ~args[0] if op == "not" else floor(args[0])
    return ite(*args) if op == "ite" else binary(op, *args)


def substitute(roots: Iterable[Expr], values: Mapping[str, Expr]) -> list[Expr]:
    """The roots with the named variables replaced, all at once."""
    roots = list(roots)
    changed: dict[Expr, Expr] = {}
    for node in operands_first(roots):
        if node.op == "var" and node.value in values:
            changed[node] = values[node.value]
        elif any(a in changed for a in node.args):
            changed[node] = rebuild(node.op, [changed.get(a, a) for a in node.args])
    return [changed.get(root, root) for root in roots]
