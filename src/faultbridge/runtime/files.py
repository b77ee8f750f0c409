"""The one place that reads users' files: any common encoding and line end becomes plain text."""

import codecs
import json
import os
import re
import sys
import unicodedata
from dataclasses import dataclass
from functools import partial
from typing import Any

from faultbridge.runtime.errors import InputError, Place, quoted

MAX_BYTES = 64 * 2**20

PathLike = str | os.PathLike[str]

# UTF-32 comes first, since its mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows itself maps the five bytes that the code page leaves out to the same code points.
_WINDOWS_1252 = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]
_DOS_END_OF_FILE = "\x1a"
_CURLY_QUOTES = ("“", "”", "„", "‘", "’")
_XML_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]{0,100}?encoding\s*=\s*["']([\w.:-]{1,50})["']""")


@dataclass(frozen=True)
class Source:
    """A file's text with plain line ends and composed accents, and the bytes that it came from.

    A model in MEF may be spread over several files. The first then holds the `further` ones.
    """

    name: str
    text: str
    data: bytes = b""
    warnings: tuple[str, ...] = ()
    further: tuple["Source", ...] = ()

    @property
    def files(self) -> tuple["Source", ...]:
        """This file and the further ones."""
        return (self, *self.further)


def read_source(path: PathLike, limit: int = MAX_BYTES) -> Source:
    """Read a text file, or standard input for `-`."""
    name = os.fspath(path)
    try:
        if name == "-":
            name = "<stdin>"
            data = _read_standard_input(limit + 1)
        else:
            with open(name, "rb") as file:
                data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read it: {cause}", Place(name)) from None
    return source_of(data, name, limit)


def source_of(content: str | bytes, name: str, limit: int = MAX_BYTES) -> Source:
    """The content of a file, which messages call `name`."""
    if len(content) > limit:
        raise InputError(f"the file is larger than the limit of {limit // 2**20} MB", Place(name))
    if isinstance(content, str):
        # It is decoded already, so what an XML declaration says of its bytes no longer holds.
        return decode(content.encode(errors="backslashreplace"), name, heed_declaration=False)
    return decode(content, name)


def decode(data: bytes, name: str, heed_declaration: bool = True) -> Source:
    """Decode by the byte-order mark or the XML declaration, else as Unicode or Windows-1252."""
    encoding = _evident_encoding(data)
    if encoding is None and heed_declaration:
        encoding = _declared_encoding(data, name)
    warnings = []
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        place = Place(name, line=data.count(b"\n", 0, getattr(error, "start", 0)) + 1)
        if encoding:
            problem = f"the file starts as {encoding.upper()} but is not valid as such"
            raise InputError(problem, place) from None
        text = "".join(_WINDOWS_1252[byte] for byte in data)
        cure = "if names look wrong, save the file as UTF-8"
        warnings.append(f"{place}: not UTF-8, so read as Windows-1252; {cure}")
    if "\0" in text:
        raise InputError("this is not a text file", Place(name))
    return Source(name, _plain(text), data, tuple(warnings))


def parse_json(source: Source, exact: bool = False) -> Any:
    """Parse JSON and refuse repeated keys. With `exact`, numbers with a point stay text."""
    try:
        return json.loads(
            source.text,
            object_pairs_hook=partial(_without_repeated_keys, source),
            parse_float=str if exact else float,
        )
    except json.JSONDecodeError as error:
        cause = error.msg
        if source.text.startswith(_CURLY_QUOTES, error.pos):
            cause = "curly quotes; JSON needs straight ones"
        place = Place(source.name, error.lineno, error.colno)
        raise InputError(f"not valid JSON: {cause}", place) from None
    except (RecursionError, ValueError):
        problem = "the JSON is nested too deeply or has an endless number"
        raise InputError(problem, Place(source.name)) from None


def _read_standard_input(size: int) -> bytes:
    if sys.stdin is None:
        raise OSError("it is closed")
    return sys.stdin.buffer.read(size)


def _evident_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark names, or UTF-16 if many of the first bytes are zero."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if 4 * head.count(0) <= len(head):
        return None
    zeros_come_second = head[1::2].count(0) > head[::2].count(0)
    return "utf-16-le" if zeros_come_second else "utf-16-be"


def _declared_encoding(data: bytes, name: str) -> str | None:
    """The encoding that an XML declaration names, unless the declaration itself is not in it."""
    declaration = _XML_ENCODING.match(data)
    if declaration is None:
        return None
    encoding = declaration[1].decode()
    try:
        is_in_it = b"<?xml".decode(encoding) == "<?xml"
    except LookupError:
        problem = f"the encoding {quoted(encoding)} is unknown; save the file as UTF-8"
        raise InputError(problem, Place(name, line=1)) from None
    except UnicodeError:  # some programs declare UTF-16 and write UTF-8
        return None
    return encoding if is_in_it else None


def _plain(text: str) -> str:
    text = text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def _without_repeated_keys(source: Source, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            problem = f"the key {quoted(key)} appears twice in one object"
            raise InputError(problem, Place(source.name))
        members[key] = value
    return members
