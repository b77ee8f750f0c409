"""Users' names as C identifiers, string literals and comments. All of it is plain ASCII."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

LONGEST_WORD = (
    36  # with the longest prefix, a macro stays within the 63 characters that C99 tells apart
)
_LONGEST_LITERAL = 4095  # all that C99 promises
_BYTES_A_LINE = 64
# Left out: the quotes, the backslash, the question mark of trigraphs and the star of comments.
_HARMLESS = frozenset(range(0x20, 0x7F)) - frozenset(b"\"'\\?*")


def identifiers(names: Sequence[str]) -> list[str]:
    """For distinct names, distinct words that can end an identifier.

    A name that is such a word stays. Others that would collide get a hash, not a count, so that adding a name
    to the tree can break the caller's build but cannot make one of its identifiers mean another event.
    """
    words = [_word(name) for name in names]
    uses = Counter(words)
    taken = set(words)
    for i, (name, word) in enumerate(zip(names, words)):
        if word != name and (uses[word] > 1 or not word or len(name) > LONGEST_WORD):
            digest = name
            while words[i] in taken:
                digest = hashlib.sha256(digest.encode()).hexdigest()
                words[i] = f"{word[: LONGEST_WORD - 9]}_{digest[:8]}".lstrip("_")
            taken.add(words[i])
    return words


def _word(name: str) -> str:
    if re.fullmatch(r"\w+", name, re.ASCII):
        return name[:LONGEST_WORD]
    unaccented = "".join(
        c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
    )
    return "_".join(re.findall(r"\w+", unaccented, re.ASCII))[:LONGEST_WORD]


def string_constant(name: str) -> str:
    """A constant expression for a name's UTF-8 bytes and a final zero."""
    data = name.encode()
    lines = [data[i : i + _BYTES_A_LINE] for i in range(0, len(data), _BYTES_A_LINE)] or [b""]
    if len(data) <= _LONGEST_LITERAL:
        return "\n    ".join(f'"{"".join(map(_escaped, line))}"' for line in lines)
    characters = "\n    ".join("".join(f"'{_escaped(byte)}'," for byte in line) for line in lines)
    return f"(const char[]){{{characters} 0}}"


def comment(text: str) -> str:
    """A one-line comment that shows the start of any text."""
    return f"/* {''.join(map(_escaped, text[:80].encode()))}{'...' if len(text) > 80 else ''} */"


def _escaped(byte: int) -> str:
    # Octal, because a hexadecimal escape would swallow the digits after it.
    return chr(byte) if byte in _HARMLESS else f"\\{byte:03o}"
