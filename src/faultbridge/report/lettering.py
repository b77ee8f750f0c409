"""Users' names as lines of text, measured in the font that matplotlib brings along and not in any of the machine's."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from faultbridge.report.drawing import SIZE

if TYPE_CHECKING:
    from matplotlib.ft2font import FT2Font

Spelling = Callable[[str], str]

_LONGEST = 200


def visible(text: str) -> str:
    """The text with an escape for each character that would not show, or that would turn its neighbours around."""
    return _escaped(text, str.isprintable)


def in_own_font(text: str) -> str:
    """The same for a bitmap, where no other font can step in for a missing letter."""
    return _escaped(text, lambda c: c.isprintable() and _font().get_char_index(ord(c)) != 0)


def shortened(name: str) -> str:
    """A name that is not endless."""
    return name if len(name) <= _LONGEST else name[:_LONGEST] + "…"


def wrapped(text: str, columns: int) -> list[str]:
    """Lines that together are exactly the text, broken after a separator where there is one."""
    lines = []
    while len(text) > columns:
        found = re.match(rf".{{{columns // 3},{columns - 1}}}[ _.\-/]", text)
        end = found.end() if found else columns
        lines.append(text[:end])
        text = text[end:]
    return [*lines, text]


def width_of(text: str, size: float = SIZE) -> float:
    """How wide a line is. The font is a wide one, so the line also fits in whatever a viewer takes instead."""
    return size * sum(map(_advance, text))


def font_file() -> Path:
    """DejaVu Sans."""
    import matplotlib

    return Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")


def _escaped(text: str, shows: Callable[[str], bool]) -> str:
    return "".join(c if shows(c) else ascii(c)[1:-1] for c in text)


@cache
def _font() -> "FT2Font":
    from matplotlib.ft2font import FT2Font

    font = FT2Font(str(font_file()))
    font.set_size(100, 72)
    return font


@cache
def _advance(character: str) -> float:
    """In ems; a letter that the font lacks is taken to be as wide as an emoji."""
    font = _font()
    if not font.get_char_index(ord(character)):
        return 1.25
    return font.load_char(ord(character)).linearHoriAdvance / 65536 / 100
