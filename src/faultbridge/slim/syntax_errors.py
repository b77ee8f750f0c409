"""The message for a text that the SLIM grammar rejects: what is wrong, and the cure if known."""

import re
from typing import Any

from lark import Lark, UnexpectedInput, UnexpectedToken

from faultbridge.runtime.errors import InputError, Place, quoted
from faultbridge.slim.tree_builder import place_in_file

# Constructs of AADL and SLIM that the grammar leaves out, each by a pattern for how it starts.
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
_SECTION_KEYWORDS = (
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
_END_OF_TEXT = "$END"
_TOKEN_DESCRIPTIONS = {
    "ID": "a name",
    "NUMBER": "a number",
    "STRING": "a string",
    _END_OF_TEXT: "the end",
}
_CURLY_QUOTES = ("“", "”", "„")
_LONGEST_WORD = 200  # how far from the error a word is followed
_MOST_ALTERNATIVES = 8  # a longer list of what could stand at the error helps nobody


def explain_syntax_error(
    error: UnexpectedInput, text: str, origin: Place, parser: Lark
) -> InputError:
    """The refusal of a text that starts at `origin` in its file, for the error that lark raised."""
    at_end = isinstance(error, UnexpectedToken) and error.token.type == _END_OF_TEXT
    position = len(text.rstrip()) if at_end else error.pos_in_stream or 0
    line = text.count("\n", 0, position) + 1
    column = position - text.rfind("\n", 0, position)
    place = place_in_file(origin, line, column)

    construct = None if at_end else _unsupported_construct(text, position)
    if construct:
        return InputError(f"{construct} are not supported", place)
    word = "" if at_end else _word_at(text, position)
    previous_word = _word_before(text, position).strip()
    return InputError(_problem(word, previous_word, _expected_tokens(error, parser)), place)


def _problem(word: str, previous_word: str, expected: list[str]) -> str:
    if word in _CURLY_QUOTES:
        return "curly quotes; a string needs straight ones"
    for typed in (word, previous_word):
        if _is_keyword_with_capitals(typed, expected):
            return f"keywords are in lower case: write {quoted(typed.lower())}"
    found = quoted(word) if word else "the end"
    if len(expected) > _MOST_ALTERNATIVES:
        return f"unexpected {found}"
    return f"expected {' or '.join(expected)}, not {found}"


def _unsupported_construct(text: str, position: int) -> str | None:
    """The construct that starts at the error, or one word earlier."""
    previous_word_start = position - len(_word_before(text, position))
    for start in (position, previous_word_start):
        excerpt = text[start : start + 2 * _LONGEST_WORD]
        for pattern, construct in _UNSUPPORTED.items():
            if re.match(pattern, excerpt):
                return construct
    return None


def _word_at(text: str, position: int) -> str:
    """The word that starts at a position, or else the one character there."""
    match = re.match(r"\w+|.", text[position : position + _LONGEST_WORD])
    return match[0] if match else ""


def _word_before(text: str, position: int) -> str:
    """The word before a position, with the blanks that follow it."""
    start = max(0, position - _LONGEST_WORD)
    match = re.search(r"\w+\s*\Z", text[start:position])
    return match[0] if match else ""


def _expected_tokens(error: UnexpectedInput, parser: Lark) -> list[str]:
    """What could have stood at the error, each as a message shows it."""
    stopped_parser: Any = error.interactive_parser
    return sorted(_describe_token(name, parser) for name in stopped_parser.accepts())


def _describe_token(name: str, parser: Lark) -> str:
    if name in _TOKEN_DESCRIPTIONS:
        return _TOKEN_DESCRIPTIONS[name]
    return f'"{parser.get_terminal(name).pattern.value}"'


def _is_keyword_with_capitals(typed: str, expected: list[str]) -> bool:
    keyword = typed.lower()
    if typed == keyword:
        return False
    # A section may start where a declaration may, so "Modes" is taken for a declared name.
    # The error then shows only at the next word, where the colon of a declaration is missing.
    taken_for_a_name = keyword in _SECTION_KEYWORDS and '":"' in expected
    return taken_for_a_name or f'"{keyword}"' in expected
