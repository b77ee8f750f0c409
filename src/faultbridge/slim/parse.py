"""SLIM text into its syntax tree."""

import re
from fractions import Fraction
from functools import cache
from importlib.resources import files
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

from faultbridge.runtime.errors import InputError, Place, quoted
from faultbridge.runtime.files import Source
from faultbridge.slim import syntax
from faultbridge.slim.syntax import Declaration, Name, Term, Value

ERROR_MODEL = "error model"

# What a syntax error may be about: patterns for the text from the word before it.
_UNSUPPORTED = {
    r"(package|public|private|with)\b|\w*\s*::": "packages and qualified names",
    r"constants?\b": "constants",
    r"case\b": "case expressions",
    r"(xor|xnor|iff|implies|imp)\b": "the operators xor, xnor, iff and implies",
    r"\*\s*-\[": "transitions from every mode (*)",
    r"@": "@activation triggers",
    r"event\s+data\b": "event data ports",
    r"in\s+out\b": "in out ports",
    r"FaultInjections\b": "the FaultInjections of COMPASTA",
    r"annex\b": "annexes",
    r"extends\b": "extensions (extends)",
    r"(within|urgent)\b": "time bounds (within, urgent)",
    r"(stored|running)\b": "bindings other than accesses",
    r"(requires|provides)\b": "access features",
    r"(thread|feature|port)\s+group\b": "groups",
    r"(subprogram|abstract|virtual|network|node)\s+\w": "components of this category",
    r"(port|data)\s*\(": "tuples",
}
# Where these stand a name may too, so a capital letter in them shows only at the next word.
_SECTIONS = (
    "subcomponents",
    "connections",
    "flows",
    "modes",
    "states",
    "transitions",
    "properties",
    "events",
    "end",
)
_TERMINALS = {"ID": "a name", "NUMBER": "a number", "STRING": "a string", "$END": "the end"}


@cache
def _parser() -> Lark:
    grammar = files(__package__).joinpath("slim.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", start=["file", "quoted"])


def parse_slim(source: Source) -> list[Declaration]:
    """The declarations of a file."""
    declarations: list[Declaration] = _parse(source.text, "file", Place(source.name, 1, 1))
    return declarations


def parse_quoted(value: Value) -> Term:
    """The expression within a property's string."""
    place = value.place
    term: Term = _parse(
        value.text, "quoted", Place(place.file, place.line, place.column + (value.kind == "string"))
    )
    return term


def _parse(text: str, start: str, origin: Place) -> Any:
    builder = _Builder(origin)
    try:
        tree = _parser().parse(text, start=start)
    except UnexpectedInput as error:
        raise _refusal(error, text, builder) from None
    built: dict[int, Any] = {}
    for node in tree.iter_subtrees():  # children first, and without recursion
        children = [
            built[id(child)] if isinstance(child, Tree) else child for child in node.children
        ]
        method = getattr(builder, str(node.data), None)
        built[id(node)] = method(*children) if method else tuple(children)
    return built[id(tree)]


def _refusal(error: UnexpectedInput, text: str, builder: "_Builder") -> InputError:
    ended = isinstance(error, UnexpectedToken) and error.token.type == "$END"
    at = len(text.rstrip()) if ended else error.pos_in_stream or 0
    place = builder.place(text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at))
    before = re.search(r"\w+\s*\Z", text[max(0, at - 200) : at])
    for start in () if ended else (at, at - len(before[0]) if before else at):
        for pattern, construct in _UNSUPPORTED.items():
            if re.match(pattern, text[start : start + 400]):
                return InputError(f"{construct} are not supported", place)
    word = re.match(r"\w+|.", text[at : at + 200])
    found = "the end" if ended or not word else quoted(word[0])
    if word and word[0] in "“”„":
        return InputError("curly quotes; a string needs straight ones", place)
    parser: Any = error.interactive_parser
    wanted = sorted(
        _TERMINALS.get(name) or f'"{_parser().get_terminal(name).pattern.value}"'
        for name in parser.accepts()
    )
    for typed in (match[0].strip() for match in (word, before) if match):
        if typed != typed.lower() and (
            f'"{typed.lower()}"' in wanted or (typed.lower() in _SECTIONS and '":"' in wanted)
        ):
            return InputError(f"keywords are in lower case: write {quoted(typed.lower())}", place)
    return InputError(
        f"expected {' or '.join(wanted)}, not {found}"
        if len(wanted) < 9
        else f"unexpected {found}",
        place,
    )


class _Builder:
    """A method for each rule of the grammar; a rule without one gives the tuple of its children."""

    def __init__(self, origin: Place) -> None:
        self.origin = origin

    def place(self, line: int, column: int) -> Place:
        origin = self.origin
        return Place(
            origin.file, origin.line + line - 1, column + (origin.column - 1) * (line == 1)
        )

    def _at(self, token: Token) -> Place:
        return self.place(token.line or 1, token.column or 1)

    def _fraction(self, token: Token) -> Fraction:
        if len(token) > 40 or re.search(r"[eE][+-]?0*[1-9]\d\d", token):
            raise InputError(
                f"the number {quoted(token)} is too long, too large or too small", self._at(token)
            )
        return Fraction(str(token))

    def _declaration(
        self, category: str, name: Name, items: Any, end: Name, dots: int
    ) -> Declaration:
        if name.text.count(".") != dots:
            raise InputError("an implementation's name is TYPE.NAME", name.place)
        if end.text != name.text:
            raise InputError(
                f"{quoted(name.text)} ends with the name {quoted(end.text)}", end.place
            )
        return Declaration(category, name, tuple(items))

    def file(self, *declarations: Declaration) -> list[Declaration]:
        return list(declarations)

    def quoted(self, term: Term) -> Term:
        return term

    def name(self, *tokens: Token) -> Name:
        return Name(".".join(tokens), self._at(tokens[0]))

    def category(self, token: Token) -> str:
        return str(token)

    direction = category

    def component_type(
        self, category: str, name: Token, ports: Any, properties: Any, end: Name
    ) -> Declaration:
        return self._declaration(category, self.name(name), ports + properties, end, 0)

    def implementation(self, category: str, name: Name, *rest: Any) -> Declaration:
        return self._declaration(
            category, name, (item for section in rest[:-1] for item in section), rest[-1], 1
        )

    def error_type(self, name: Token, *rest: Any) -> Declaration:
        return self._declaration(ERROR_MODEL, self.name(name), rest[:-1], rest[-1], 0)

    def error_implementation(self, name: Name, *rest: Any) -> Declaration:
        return self.implementation(ERROR_MODEL, name, *rest)

    def event_port(self, name: Token, direction: str, properties: Any = ()) -> syntax.Port:
        return syntax.Port(self.name(name), direction, properties)

    propagation = event_port

    def data_port(
        self, name: Token, direction: str, type_: Any, default: Any, properties: Any
    ) -> syntax.Data:
        return syntax.Data(self.name(name), direction, type_, default, properties)

    def data(
        self, name: Token, type_: Any, default: Any, modes: Any, properties: Any
    ) -> syntax.Data:
        if modes:
            raise InputError("in modes is not supported on data", modes[0].place)
        return self.data_port(name, "", type_, default, properties)

    def plain_type(self, token: Token) -> syntax.DataType:
        return syntax.DataType(str(token))

    def enumeration(self, *literals: Token) -> syntax.DataType:
        seen = set()
        for literal in literals:
            if str(literal) in seen:
                raise InputError(
                    f"the literal {quoted(literal)} is listed twice", self._at(literal)
                )
            seen.add(str(literal))
        return syntax.DataType("enum", tuple(map(str, literals)))

    def range(self, low: Term, high: Term) -> syntax.DataType:
        return syntax.DataType("range", bounds=(low, high))

    def default(self, term: Term | None = None) -> Term | None:
        return term

    def subcomponent(self, name: Token, *rest: Any) -> syntax.Subcomponent:
        return syntax.Subcomponent(self.name(name), *rest)

    def in_modes(self, *tokens: Token) -> tuple[Name, ...]:
        return tuple(map(self.name, tokens))

    accesses = in_modes

    def connection(
        self, kind: Token | None, source: Name, target: Name, modes: Any
    ) -> syntax.Connection:
        return syntax.Connection(str(kind or ""), source, target, modes)

    def flow_connection(self, source: Term, target: Name, modes: Any) -> syntax.Flow:
        return syntax.Flow(source, target, modes)

    def flow(self, target: Name, source: Term, modes: Any) -> syntax.Flow:
        return syntax.Flow(source, target, modes)

    def mode(self, name: Token, start: Token | None, invariant: Term | None) -> syntax.Mode:
        return syntax.Mode(
            self.name(name), "" if start in (None, "error") else str(start), invariant
        )

    def transition(
        self, source: Token, trigger: Any, guard: Any, assignments: Any, target: Token
    ) -> syntax.Transition:
        return syntax.Transition(self.name(source), trigger, guard, assignments, self.name(target))

    def error_event(self, name: Token, rate: Token | None, unit: Token | None) -> syntax.ErrorEvent:
        return syntax.ErrorEvent(
            self.name(name), None if rate is None else self._fraction(rate), str(unit or "")
        )

    def association(self, name: Token, value: Value, *targets: Name) -> syntax.Association:
        return syntax.Association(self.name(name), value, targets)

    def plain_value(self, token: Token) -> Value:
        if token.type == "STRING":
            return Value("string", self._at(token), token[1:-1])
        return Value("number" if token.type == "NUMBER" else "truth", self._at(token), str(token))

    def named_value(self, kind: Token, name: Name) -> Value:
        return Value("classifier" if kind == "classifier" else "reference", name.place, name.text)

    def list_value(self, bracket: Token, *items: Value) -> Value:
        return Value("list", self._at(bracket), items=items)

    def record_value(self, bracket: Token, *fields: syntax.Association) -> Value:
        return Value("record", self._at(bracket), fields=fields)

    def binary(self, left: Term, op: Token, right: Term) -> Term:
        return Term(str(op), self._at(op), (left, right))

    def unary(self, op: Token, operand: Term) -> Term:
        return Term(str(op), self._at(op), (operand,))

    def number(self, token: Token) -> Term:
        value = self._fraction(token)
        return Term("const", self._at(token), value=int(value) if token.isdigit() else value)

    def truth(self, token: Token) -> Term:
        return Term("const", self._at(token), value=token == "true")

    def variable(self, name: Name) -> Term:
        return Term("name", name.place, value=name.text)

    def derivative(self, name: Name) -> Term:
        return Term("derivative", name.place, value=name.text)
