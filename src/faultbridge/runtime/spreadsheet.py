"""Text for the cells of a CSV file, written so that a spreadsheet leaves it text.

CSV has no types, so a spreadsheet guesses: it runs `=A1` as a formula, and turns `MARCH1` into a
date and `007` into 7, in quotes or not. An apostrophe in front prevents all of that.
"""

import re
import unicodedata

from faultbridge.runtime.text import printable

_GUARD = "'"

# Formulas, signs, currencies and error values all start with a symbol. A path and an opening
# bracket are harmless, unless all that follows looks like a number.
_SYMBOL_AT_THE_START = re.compile(r"(?!\.*[/\\]|[(\[])\W")
# Where the list separator is a semicolon, a new cell starts after each. The guard itself is
# guarded too, so that it can be taken out again.
_BEFORE_INNER_FORMULA = re.compile(r"(?<=;)(?=[\s\"]*['=+\-@＝＋－＠])")
_DIGIT = re.compile(r"\d")
_WORD = re.compile(r"[^\W\d]+")

# The words are those of English, German, French, Spanish and Italian spreadsheets.
_TRUTH_VALUES = "true false wahr falsch vrai faux verdadero falso vero"
_CALENDAR_WORDS = """
    monday tuesday wednesday thursday friday saturday sunday
    january february march april may june july august september october november december
    januar februar märz mrz mai juni juli oktober dezember
    janvier février mars avril juin juillet août septembre octobre novembre décembre
    enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
    gennaio febbraio aprile maggio giugno luglio settembre ottobre dicembre
"""
_SHORTEST_ABBREVIATION = 3
# These count only after a digit: 1E5, 2024-01-02T10:00Z, 5 PM, 5 EUR. P1 and E5 are names.
_WORDS_WITHIN_NUMBERS = {"e", "t", "z", "a", "p", "am", "pm", "eur", "usd", "gbp", "chf"}


def as_text_cell(text: str) -> str:
    r"""The cell that holds `text`, with the characters that do not print as escape sequences.

    >>> [as_text_cell(name) for name in ("pump", "28V bus", "MARCH1", "1-2", "=A1")]
    ['pump', '28V bus', "'MARCH1", "'1-2", "'=A1"]
    """
    visible = printable(unicodedata.normalize("NFC", text))
    cell = _BEFORE_INNER_FORMULA.sub(_GUARD, visible)
    if _SYMBOL_AT_THE_START.match(visible) or _looks_like_a_value(visible):
        return _GUARD + cell
    return cell


def from_text_cell(cell: str) -> str:
    """The text that `as_text_cell` made this cell from. Escape sequences stay as they are."""
    return cell.removeprefix(_GUARD).replace(";" + _GUARD, ";")


def _looks_like_a_value(text: str) -> bool:
    """Whether a text may be a truth value, a number, a date or a time."""
    text = text.strip().lower()
    if text in _TRUTH_VALUES.split():
        return True
    first_digit = _DIGIT.search(text)
    if first_digit is None:
        return False
    for word in _WORD.finditer(text):
        is_within_number = word.start() > first_digit.start() and word[0] in _WORDS_WITHIN_NUMBERS
        if not is_within_number and not _is_calendar_word(word[0]):
            return False
    return True


def _is_calendar_word(word: str) -> bool:
    """Whether a word is the name of a month or a weekday, or an abbreviation of one."""
    if len(word) < _SHORTEST_ABBREVIATION:
        return False
    return any(name.startswith(word) for name in _CALENDAR_WORDS.split())
