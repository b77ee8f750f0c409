"""Users' names as lines of text: escaped, shortened, wrapped and measured.

Text is measured in the font that matplotlib brings along, so no font of the machine plays a part.
"""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from faultbridge.report.canvas.marks import FONT_SIZE
from faultbridge.runtime.text import printable

if TYPE_CHECKING:
    from matplotlib.ft2font import FT2Font

# How a user's text is made safe to draw: `printable`, or `printable_in_bitmap`.
Escape = Callable[[str], str]

_LONGEST_NAME = 200

_MEASURING_SIZE = 100  # in points, which are pixels at the following resolution
_MEASURING_DPI = 72
_FIXED_POINT_ONE = 2**16  # FreeType gives widths as 16.16 fixed-point numbers
_EMOJI_WIDTH = 1.25  # in ems


def printable_in_bitmap(text: str) -> str:
    r"""Like `printable`, but letters that the font lacks are escaped too.

    In a bitmap no other font can step in for them.

    >>> print(printable_in_bitmap("é電"))
    é\u96fb
    """
    return "".join(map(_letter_or_escape, printable(text)))


def shortened(name: str) -> str:
    """The name, cut off with an ellipsis if it is too long for any picture."""
    return name if len(name) <= _LONGEST_NAME else name[:_LONGEST_NAME] + "…"


def wrapped(text: str, columns: int) -> list[str]:
    """Lines that together are exactly the text, broken after a separator where there is one.

    >>> wrapped("main_pump_motor", 12)
    ['main_pump_', 'motor']
    """
    shortest_line = columns // 3
    up_to_last_separator = re.compile(rf".{{{shortest_line},{columns - 1}}}[ _.\-/]")
    lines = []
    while len(text) > columns:
        match = up_to_last_separator.match(text)
        end = match.end() if match else columns
        lines.append(text[:end])
        text = text[end:]
    return [*lines, text]


def width_of(text: str, size: float = FONT_SIZE) -> float:
    """How wide a line is. The font is a wide one, so the line fits in a viewer's substitute too."""
    return size * sum(map(_width_in_ems, text))


def font_file() -> Path:
    """The file of the font DejaVu Sans."""
    import matplotlib

    return Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")


@cache
def _font() -> "FT2Font":
    from matplotlib.ft2font import FT2Font

    font = FT2Font(str(font_file()))
    font.set_size(_MEASURING_SIZE, _MEASURING_DPI)
    return font


def _is_in_font(character: str) -> bool:
    return _font().get_char_index(ord(character)) != 0


def _letter_or_escape(character: str) -> str:
    return character if _is_in_font(character) else character.encode("unicode_escape").decode()


@cache
def _width_in_ems(character: str) -> float:
    if not _is_in_font(character):
        return _EMOJI_WIDTH  # the widest that a viewer is likely to draw
    glyph = _font().load_char(ord(character))
    return glyph.linearHoriAdvance / _FIXED_POINT_ONE / _MEASURING_SIZE
