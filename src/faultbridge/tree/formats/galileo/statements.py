"""Galileo text as statements made of words.

Whether a word is a name, a keyword or a value depends on its position alone, so a name may be
anything. The patterns are possessive (`*+`, `++`): they never backtrack, and stay linear.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from faultbridge.runtime.errors import InputError, Place, quoted
from faultbridge.runtime.files import Source
from faultbridge.tree import validate

_BLANKS = r"[\s\ufeff\u200b]++"
_LINE_COMMENT = r"//[^\n]*+"
_HASH_COMMENT = r"#[^\n]*+"
_BLOCK_COMMENT = r"/\*(?s:.*?)\*/"

_QUOTED_WORD = "|".join(
    [
        r'"(?:[^"\\\n]++|\\.)*+"',  # with the escapes \" and \\
        r'[“”„][^“”"\n]*+[“”"]',  # as word processors put them, also mixed with straight ones
        r'"[^"“”\n]*+[“”]',
        r"'[^'\n]*+'",
        r"[‘’‚][^‘’\n]*+[‘’]",
        r"«[^»\n]*+»",
    ]
)
_INCLUSIVE_GATE = r"(?i:pand|por)[ ]?<="  # this = is not that of an attribute
_PIECE_OF_BARE_WORD = r'[^\s;="“”„/]++|/(?![/*])'
_BARE_WORD = rf"{_INCLUSIVE_GATE}|(?!['‘’‚«])(?:{_PIECE_OF_BARE_WORD})++|="

_STRETCH_OF_STATEMENT = "|".join(
    [
        r"""[^;"“”„'‘’‚«/#]++""",  # nothing that could open a quote or a comment
        r"""(?<=[^\s;="“”/])['‘’‚«#]""",  # within a bare word these open nothing
        _QUOTED_WORD,
        _LINE_COMMENT,
        _HASH_COMMENT,
        _BLOCK_COMMENT,
        r"/(?![/*])",
    ]
)

# How many words before the one at fault a missing semicolon is looked for.
_WORDS_TO_LOOK_BACK = 3


class Word(NamedTuple):
    """A name, a keyword, an equals sign or a piece of a value, without any quotes."""

    text: str
    bare: bool
    line: int
    column: int


@dataclass(frozen=True, slots=True)
class GalileoStatement:
    """The words up to a semicolon. There is at least one."""

    words: list[Word]
    file: str

    @property
    def name(self) -> str:
        """The first word: the name of the node that the statement declares."""
        return self.words[0].text

    def keyword(self, index: int) -> str:
        """A word in lower case, or "" if it is quoted or the statement has ended before it."""
        if index < len(self.words) and self.words[index].bare:
            return self.words[index].text.lower()
        return ""

    def place(self, index: int) -> Place:
        """Where a word stands."""
        word = self.words[index]
        return Place(self.file, word.line, word.column)

    def error(self, index: int, problem: str) -> InputError:
        """An error at a word."""
        return InputError(problem, self.place(index))

    def check_semicolon(self, index: int) -> None:
        """Blame a missing semicolon if a new line starts at or just before the word at fault."""
        last = min(index, len(self.words) - 1)
        for position in range(last, max(index - _WORDS_TO_LOOK_BACK, 0), -1):
            previous = self.words[position - 1]
            if self.words[position].line > previous.line:
                problem = f"a semicolon is missing after {quoted(previous.text)}"
                raise self.error(position - 1, problem)


def statements(source: Source, hash_comments: bool) -> list[GalileoStatement]:
    """The statements of a file. The last one needs no semicolon.

    With `hash_comments`, a `#` at the start of a word starts a comment.
    """
    found = []
    words: list[Word] = []
    for word in _words_and_semicolons(source, hash_comments):
        if word is not None:
            words.append(word)
        elif words:
            found.append(GalileoStatement(words, source.name))
            words = []
    return found


def check_node_limit(source: Source) -> None:
    """Refuse a text that declares too many nodes, in a fraction of the time that reading takes.

    One pattern counts the statements. It skips quotes and comments, and splits no words.
    """
    if source.text.count(";") < validate.MAX_NODES:
        return
    gap = _gap(hash_comments=True)
    word = f"(?>{_QUOTED_WORD}|{_BARE_WORD})"
    top_or_param = f"(?i:toplevel|param)(?!{_PIECE_OF_BARE_WORD}){gap}{word}{gap};"
    others = f"(?:{gap}(?:;|{top_or_param}))*+"
    node = rf"{gap}(?:{_STRETCH_OF_STATEMENT})++(?:;|\Z)"
    one_too_many = validate.MAX_NODES + 1
    if re.match(f"(?:{others}{node}){{{one_too_many}}}+", source.text):
        raise validate.too_many_nodes(Place(source.name))


def _words_and_semicolons(source: Source, hash_comments: bool) -> Iterator[Word | None]:
    """The words of a text, with None for each semicolon and for the end."""
    text = source.text
    line = 1
    line_start = 0
    for token in _token_pattern(hash_comments).finditer(text):
        kind = token.lastgroup
        assert kind is not None
        start = token.start(kind)
        line_ends = text.count("\n", token.start(), start)
        if line_ends:
            line += line_ends
            line_start = text.rindex("\n", 0, start) + 1
        column = start - line_start + 1
        if kind == "bare":
            yield Word(token[kind], True, line, column)
        elif kind == "quoted":
            yield Word(_unquoted(token[kind]), False, line, column)
        elif kind == "end":
            yield None
        else:
            raise _not_closed(token[kind], Place(source.name, line, column))


def _gap(hash_comments: bool) -> str:
    """The pattern of what may stand between two words."""
    alternatives = [_BLANKS, _LINE_COMMENT, _BLOCK_COMMENT]
    if hash_comments:
        alternatives.append(_HASH_COMMENT)
    return f"(?:{'|'.join(alternatives)})*+"


@cache
def _token_pattern(hash_comments: bool) -> re.Pattern[str]:
    token = rf"(?P<quoted>{_QUOTED_WORD})|(?P<bare>{_BARE_WORD})|(?P<end>;|\Z)|(?P<not_closed>.)"
    return re.compile(f"{_gap(hash_comments)}(?:{token})")


def _unquoted(word: str) -> str:
    text = word[1:-1]
    if word[0] == '"' and "\\" in text:
        return re.sub(r'\\(["\\])', r"\1", text)
    return text


def _not_closed(opening: str, place: Place) -> InputError:
    if opening == "/":
        return InputError("this comment is never closed", place)
    return InputError("this quote is not closed on its line", place)
