"""Lark's parse tree turned into the classes of `syntax.py`."""

import re
from collections.abc import Iterable
from fractions import Fraction
from itertools import chain
from typing import Any

from lark import Token, Tree

from faultbridge.runtime.errors import InputError, Place, quoted
from faultbridge.slim import syntax
from faultbridge.slim.syntax import ERROR_MODEL, DataType, Declaration, Name, PropertyValue, Term

_Properties = tuple[syntax.PropertyAssociation, ...]
_Names = tuple[Name, ...]

# Numbers are kept as exact fractions, whose cost grows with their digits.
_LONGEST_NUMBER = 40
_THREE_DIGIT_EXPONENT = re.compile(r"[eE][+-]?0*[1-9]\d\d")


def build_syntax_tree(parse_tree: Tree[Token], origin: Place) -> Any:
    """The syntax tree of a parsed text that starts at `origin` in its file."""
    rules = _GrammarRules(origin)
    built: dict[int, Any] = {}
    for node in parse_tree.iter_subtrees():  # children first, and without recursion
        children = [
            built[id(child)] if isinstance(child, Tree) else child for child in node.children
        ]
        build = getattr(rules, str(node.data), None)
        built[id(node)] = build(*children) if build else tuple(children)
    return built[id(parse_tree)]


def place_in_file(origin: Place, line: int, column: int) -> Place:
    """Where a line and column of a text stand in its file, if the text starts at `origin`."""
    if line == 1:
        return Place(origin.file, origin.line, origin.column + column - 1)
    return Place(origin.file, origin.line + line - 1, column)


class _GrammarRules:
    """One method for each rule of `slim.lark`, which gets the rule's children, already built.

    A rule without a method gives the tuple of its children.
    """

    def __init__(self, origin: Place) -> None:
        self._origin = origin

    # Declarations

    def file(self, *declarations: Declaration) -> list[Declaration]:
        return list(declarations)

    def component_type(
        self,
        category: str,
        name: Token,
        ports: tuple[syntax.Item, ...],
        properties: _Properties,
        end_name: Name,
    ) -> Declaration:
        return _declaration(category, self.name(name), ports + properties, end_name)

    def implementation(self, category: str, name: Name, *rest: Any) -> Declaration:
        *sections, end_name = rest
        if name.text.count(".") != 1:
            raise InputError("an implementation's name is TYPE.NAME", name.place)
        return _declaration(category, name, chain.from_iterable(sections), end_name)

    def error_type(self, name: Token, *rest: Any) -> Declaration:
        *features, end_name = rest
        return _declaration(ERROR_MODEL, self.name(name), features, end_name)

    def error_implementation(self, name: Name, *rest: Any) -> Declaration:
        return self.implementation(ERROR_MODEL, name, *rest)

    def category(self, keyword: Token) -> str:
        return str(keyword)

    def name(self, *parts: Token) -> Name:
        return Name(".".join(parts), self._place(parts[0]))

    # Ports and data

    def direction(self, keyword: Token) -> str:
        return str(keyword)

    def event_port(
        self, name: Token, direction: str, properties: _Properties
    ) -> syntax.EventPortDeclaration:
        return syntax.EventPortDeclaration(self.name(name), direction, properties)

    def propagation(self, name: Token, direction: str) -> syntax.EventPortDeclaration:
        return syntax.EventPortDeclaration(self.name(name), direction)

    def data_port(
        self,
        name: Token,
        direction: str,
        data_type: DataType,
        default: Term | None,
        properties: _Properties,
    ) -> syntax.DataDeclaration:
        return syntax.DataDeclaration(self.name(name), direction, data_type, default, properties)

    def data(
        self,
        name: Token,
        data_type: DataType,
        default: Term | None,
        modes: _Names,
        properties: _Properties,
    ) -> syntax.DataDeclaration:
        if modes:
            raise InputError("in modes is not supported on data", modes[0].place)
        return syntax.DataDeclaration(self.name(name), "", data_type, default, properties)

    def plain_type(self, keyword: Token) -> DataType:
        return DataType(str(keyword))

    def enumeration(self, *tokens: Token) -> DataType:
        literals: dict[str, None] = {}
        for token in tokens:
            if str(token) in literals:
                raise InputError(f"the literal {quoted(token)} is listed twice", self._place(token))
            literals[str(token)] = None
        return DataType("enum", tuple(literals))

    def range_type(self, low: Term, high: Term) -> DataType:
        return DataType("range", bounds=(low, high))

    def default(self, term: Term | None = None) -> Term | None:
        return term

    # Subcomponents and their wiring

    def subcomponent(
        self,
        name: Token,
        category: str,
        implementation: Name,
        accesses: _Names,
        modes: _Names,
        properties: _Properties,
    ) -> syntax.Subcomponent:
        return syntax.Subcomponent(
            self.name(name), category, implementation, accesses, modes, properties
        )

    def accesses(self, *names: Token) -> _Names:
        return tuple(self.name(name) for name in names)

    def in_modes(self, *names: Token) -> _Names:
        return tuple(self.name(name) for name in names)

    def connection(
        self, kind: Token | None, source: Name, target: Name, modes: _Names
    ) -> syntax.Connection:
        return syntax.Connection(str(kind or ""), source, target, modes)

    def flow_connection(self, source: Term, target: Name, modes: _Names) -> syntax.Flow:
        return syntax.Flow(source, target, modes)

    def flow(self, target: Name, source: Term, modes: _Names) -> syntax.Flow:
        return syntax.Flow(source, target, modes)

    # Behaviour

    def mode(self, name: Token, keyword: Token | None, invariant: Term | None) -> syntax.Mode:
        start = str(keyword) if keyword in ("initial", "activation") else ""
        return syntax.Mode(self.name(name), start, invariant)

    def transition(
        self,
        source: Token,
        trigger: Name | None,
        guard: Term | None,
        assignments: tuple[syntax.DataAssignment, ...],
        target: Token,
    ) -> syntax.ModeTransition:
        return syntax.ModeTransition(
            self.name(source), trigger, guard, assignments, self.name(target)
        )

    def assignment(self, target: Name, value: Term) -> syntax.DataAssignment:
        return syntax.DataAssignment(target, value)

    def error_event(self, name: Token, rate: Token | None, unit: Token | None) -> syntax.ErrorEvent:
        exact_rate = None if rate is None else self._fraction(rate)
        return syntax.ErrorEvent(self.name(name), exact_rate, str(unit or ""))

    # Properties

    def association(
        self, name: Token, value: PropertyValue, *applies_to: Name
    ) -> syntax.PropertyAssociation:
        return syntax.PropertyAssociation(self.name(name), value, applies_to)

    def plain_value(self, token: Token) -> PropertyValue:
        place = self._place(token)
        if token.type == "STRING":
            return PropertyValue("string", place, token.strip('"'))
        if token.type == "NUMBER":
            return PropertyValue("number", place, str(token))
        return PropertyValue("truth", place, str(token))

    def named_value(self, keyword: Token, name: Name) -> PropertyValue:
        if keyword == "classifier":
            return PropertyValue("classifier", name.place, name.text)
        return PropertyValue("reference", name.place, name.text)

    def list_value(self, bracket: Token, *items: PropertyValue) -> PropertyValue:
        return PropertyValue("list", self._place(bracket), items=items)

    def record_value(self, bracket: Token, *fields: syntax.PropertyAssociation) -> PropertyValue:
        return PropertyValue("record", self._place(bracket), fields=fields)

    # Expressions

    def quoted_term(self, term: Term) -> Term:
        return term

    def binary(self, left: Term, operator: Token, right: Term) -> Term:
        return Term(str(operator), self._place(operator), (left, right))

    def unary(self, operator: Token, operand: Term) -> Term:
        return Term(str(operator), self._place(operator), (operand,))

    def number(self, token: Token) -> Term:
        exact = self._fraction(token)
        value = int(exact) if token.isdigit() else exact
        return Term("const", self._place(token), value=value)

    def truth(self, keyword: Token) -> Term:
        return Term("const", self._place(keyword), value=keyword == "true")

    def variable(self, name: Name) -> Term:
        return Term("name", name.place, value=name.text)

    def derivative(self, name: Name) -> Term:
        return Term("derivative", name.place, value=name.text)

    def _place(self, token: Token) -> Place:
        return place_in_file(self._origin, token.line or 1, token.column or 1)

    def _fraction(self, token: Token) -> Fraction:
        if len(token) > _LONGEST_NUMBER or _THREE_DIGIT_EXPONENT.search(token):
            problem = f"the number {quoted(token)} is too long, too large or too small"
            raise InputError(problem, self._place(token))
        return Fraction(str(token))


def _declaration(
    category: str, name: Name, items: Iterable[syntax.Item], end_name: Name
) -> Declaration:
    if end_name.text != name.text:
        problem = f"{quoted(name.text)} ends with the name {quoted(end_name.text)}"
        raise InputError(problem, end_name.place)
    return Declaration(category, name, tuple(items))
