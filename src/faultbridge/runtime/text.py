"""Names and numbers as the user is shown them."""

import math


def printable(text: str) -> str:
    r"""The text with every character that does not print written as its escape sequence.

    A name can then not move the cursor, change the colours, or turn the reading direction around.

    >>> print(printable("stop\u202egnp \x1b[2J"))
    stop\u202egnp \x1b[2J
    """
    if text.isprintable():
        return text
    return "".join(_escaped(character) for character in text)


def _escaped(character: str) -> str:
    if character.isprintable():
        return character
    return character.encode("unicode_escape").decode()


def counted(number: int, noun: str) -> str:
    """A number with its noun, in the plural where that is needed.

    >>> counted(1200, "state")
    '1,200 states'
    """
    ending = "" if number == 1 else "s"
    return f"{number:,} {noun}{ending}"


def figure(value: float) -> str:
    """A measure with all the digits that are accurate.

    >>> figure(52 / 35), figure(math.inf)
    ('1.48571429', 'infinite')
    """
    return "infinite" if value == math.inf else f"{value:.9g}"
