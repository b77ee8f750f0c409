"""SLIM text into its syntax tree, by the grammar in `slim.lark`."""

from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

from lark import Lark, UnexpectedInput

from faultbridge.runtime.errors import Place
from faultbridge.runtime.files import Source
from faultbridge.slim.syntax import Declaration, PropertyValue, Term
from faultbridge.slim.syntax_errors import explain_syntax_error
from faultbridge.slim.tree_builder import build_syntax_tree


def parse_slim(source: Source) -> list[Declaration]:
    """The declarations of a file, in their order."""
    origin = Place(source.name, line=1, column=1)
    declarations: list[Declaration] = _parse(source.text, "file", origin)
    return declarations


def parse_property_term(value: PropertyValue) -> Term:
    """The expression that a property holds, as in `Default => "1 + 1"`."""
    origin = value.place
    if value.kind == "string":
        origin = replace(origin, column=origin.column + 1)  # the text starts after the quote
    term: Term = _parse(value.text, "quoted_term", origin)
    return term


def _parse(text: str, grammar_rule: str, origin: Place) -> Any:
    """The syntax tree of a text that starts at `origin` in its file."""
    parser = _parser()
    try:
        parse_tree = parser.parse(text, start=grammar_rule)
    except UnexpectedInput as error:
        raise explain_syntax_error(error, text, origin, parser) from None
    return build_syntax_tree(parse_tree, origin)


@cache
def _parser() -> Lark:
    grammar = files(__package__).joinpath("slim.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", start=["file", "quoted_term"])
