"""Galileo text as statements made of words."""

import re
from functools import cache
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedInput

from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.files import Source
from faultbridge.tree.validate import MAX_NODES

# Which word is a name, a keyword or a value depends on its position alone, so a name may be anything.
_GRAMMAR = r"""
start: (statement | ";")* last?
statement: _word+ ";"
last: _word+
_word: QUOTED | BARE | EQUALS
QUOTED: /"(?:[^"\\\n]|\\.)*+"|[“”„][^“”"\n]*+[“”"]|"[^"“”\n]*+[“”]|'[^'\n]*+'|[‘’‚][^‘’\n]*+[‘’]|«[^»\n]*+»/
BARE: /(?i:pand|por)[ ]?<=|[^\s;="“”„'‘’‚«\/](?:[^\s;="“”„\/]|\/(?![\/*]))*+|\/(?![\/*])(?:[^\s;="“”„\/]|\/(?![\/*]))*+/
EQUALS: "="
%ignore /[\s\ufeff\u200b]+/
%ignore /\/\/[^\n]*/
%ignore /\/\*(.|\n)*?\*\//
"""


class Word(NamedTuple):
    """A name, keyword or piece of a value, without its quotes."""

    text: str
    bare: bool
    line: int
    column: int

    @property
    def keyword(self) -> str:
        """The word as a keyword; a quoted word is none."""
        return self.text.lower() if self.bare else ""


class _Statements(Transformer[Token, list[list[Word]]]):
    def statement(self, tokens: list[Any]) -> list[Word]:
        return [
            Word(
                t.value if t.type != "QUOTED" else _unquoted(t),
                t.type != "QUOTED",
                t.line,
                t.column,
            )
            for t in tokens
        ]

    last = statement

    def start(self, statements: list[list[Word]]) -> list[list[Word]]:
        return statements


def _unquoted(token: str) -> str:
    return (
        re.sub(r'\\(["\\])', r"\1", token[1:-1])
        if "\\" in token and token[0] == '"'
        else token[1:-1]
    )


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic", transformer=_Statements())


def statements(source: Source) -> list[list[Word]]:
    """The statements of a file. The last one needs no semicolon."""
    if (
        source.text.count(";") > MAX_NODES
        and len(re.findall(r";[ \t]*\n", source.text)) > 2 * MAX_NODES
    ):
        raise InputError(
            f"the tree has more than the limit of {MAX_NODES:,} nodes", Place(source.name)
        )
    try:
        result: Any = _parser().parse(source.text)
    except UnexpectedInput as error:
        comment = source.text.startswith("/*", error.pos_in_stream)
        problem = (
            "this comment is never closed" if comment else "this quote is not closed on its line"
        )
        raise InputError(problem, Place(source.name, error.line, error.column)) from None
    return list(result)
