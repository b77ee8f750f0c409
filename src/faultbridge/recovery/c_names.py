"""Users' names as C identifiers, string literals and comments. All of it is printable ASCII."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Container, Sequence

# With the longest prefix, a macro then stays within the 63 characters that C99 tells apart.
_LONGEST_WORD = 36
_HASH_DIGITS = 8
_LONGEST_LITERAL = 4095  # all that C99 promises
_LONGEST_COMMENT = 80
_BYTES_A_LINE = 64

_PRINTABLE_ASCII = frozenset(range(ord(" "), ord("~") + 1))
# The question mark could start a trigraph, and the star could end a comment.
_HARMLESS_BYTES = _PRINTABLE_ASCII - frozenset(b"\"'\\?*")


def identifiers(names: Sequence[str]) -> list[str]:
    """For distinct names, distinct words that can end a C identifier.

    A name that is such a word stays as it is. Others that would collide get a hash and not a
    count. So a new name in the tree can break the caller's build, but it cannot make one of the
    caller's identifiers mean another event.

    >>> identifiers(["Pump_1", "Kühler 2"])
    ['Pump_1', 'Kuhler_2']
    """
    plain_words = [_plain_word(name) for name in names]
    uses = Counter(plain_words)
    taken = set(plain_words)
    words = []
    for name, word in zip(names, plain_words):
        is_ambiguous = uses[word] > 1 or not word or len(name) > _LONGEST_WORD
        if word != name and is_ambiguous:
            word = _with_hash(word, name, taken)
            taken.add(word)
        words.append(word)
    return words


def string_constant(name: str) -> str:
    """A C constant expression for a name's UTF-8 bytes and a final zero."""
    data = name.encode()
    chunks = [data[start : start + _BYTES_A_LINE] for start in range(0, len(data), _BYTES_A_LINE)]
    if len(data) <= _LONGEST_LITERAL:
        return "\n    ".join(f'"{_escaped(chunk)}"' for chunk in chunks or [b""])
    characters = "\n    ".join(_character_constants(chunk) for chunk in chunks)
    return f"(const char[]){{{characters} 0}}"


def comment(text: str) -> str:
    """A one-line C comment that shows the start of any text."""
    shown = _escaped(text[:_LONGEST_COMMENT].encode())
    if len(text) > _LONGEST_COMMENT:
        shown += "..."
    return f"/* {shown} */"


def _plain_word(name: str) -> str:
    """A name without its accents, and with an underscore for whatever else C does not allow."""
    decomposed = unicodedata.normalize("NFKD", name)
    unaccented = "".join(each for each in decomposed if not unicodedata.combining(each))
    pieces = re.findall(r"\w+", unaccented, re.ASCII)
    return "_".join(pieces)[:_LONGEST_WORD]


def _with_hash(word: str, name: str, taken: Container[str]) -> str:
    stem = word[: _LONGEST_WORD - len("_") - _HASH_DIGITS]
    digest = name
    while True:
        digest = hashlib.sha256(digest.encode()).hexdigest()
        hashed = f"{stem}_{digest[:_HASH_DIGITS]}".lstrip("_")
        if hashed not in taken:
            return hashed


def _character_constants(data: bytes) -> str:
    return "".join(f"'{_escaped(bytes([byte]))}'," for byte in data)


def _escaped(data: bytes) -> str:
    # The escapes are octal, because a hexadecimal one would swallow the digits after it.
    return "".join([chr(byte) if byte in _HARMLESS_BYTES else f"\\{byte:03o}" for byte in data])
