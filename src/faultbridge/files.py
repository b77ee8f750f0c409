"""The one place that reads and writes users' files."""

import codecs
import json
import os
import sys
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from faultbridge.errors import InputError, Place, quoted

MAX_BYTES = 64 * 2**20

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Source:
    """A file's text with plain line ends and composed accents, and the bytes that it came from."""

    name: str
    text: str
    data: bytes = b""
    warnings: tuple[str, ...] = ()


def read_source(path: PathLike, limit: int = MAX_BYTES) -> Source:
    """Read a text file, or standard input for `-`."""
    name = os.fspath(path)
    try:
        if name == "-":
            name, data = "<stdin>", sys.stdin.buffer.read(limit + 1)
        else:
            with open(name, "rb") as file:
                data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', error)}", Place(name)) from None
    if len(data) > limit:
        raise InputError(f"the file is larger than the limit of {limit // 2**20} MB", Place(name))
    return decode(data, name)


def decode(data: bytes, name: str) -> Source:
    """Decode by the byte-order mark, else as UTF-16 or UTF-8, else with a warning as Windows-1252."""
    encoding = next((e for mark, e in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and head.count(0) * 4 > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    warnings: tuple[str, ...] = ()
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        place = Place(name, data.count(b"\n", 0, error.start) + 1)
        if encoding:
            raise InputError(f"the file starts as {encoding.upper()} but is not valid as such", place) from None
        text = "".join(map(_WINDOWS.__getitem__, data))
        warnings = (f"{place}: not UTF-8, so read as Windows-1252; if names look wrong, save the file as UTF-8",)
    if "\0" in text:
        raise InputError("this is not a text file", Place(name))
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return Source(name, unicodedata.normalize("NFC", text), data, warnings)


# Windows itself maps the five bytes that the code page leaves out to the same code points.
_WINDOWS = [bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(256)]


def parse_json(source: Source, exact: bool = False) -> Any:
    """Parse JSON and refuse repeated keys. With `exact`, numbers with a point or an exponent stay text."""

    def pairs(items: list[tuple[str, Any]]) -> dict[str, Any]:
        result: dict[str, Any] = {}
        for key, value in items:
            if key in result:
                raise InputError(f"the key {quoted(key)} appears twice in one object", Place(source.name))
            result[key] = value
        return result

    try:
        return json.loads(source.text, object_pairs_hook=pairs, parse_float=str if exact else float)
    except json.JSONDecodeError as error:
        curly = source.text[error.pos : error.pos + 1] in ("“", "”", "„", "‘", "’")
        cause = "curly quotes; JSON needs straight ones" if curly else error.msg
        raise InputError(f"not valid JSON: {cause}", Place(source.name, error.lineno, error.colno)) from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply or has an endless number", Place(source.name)) from None


def check_writable(path: PathLike, besides: PathLike | None = None) -> None:
    """Refuse an output path before the work that fills it is done. It must not be the input `besides`."""
    target = Path(path)
    if besides is not None and target.is_file() and Path(besides).is_file() and target.samefile(besides):
        raise InputError("cannot write it: it is the input", Place(str(path)))
    if target.is_dir():
        raise InputError("cannot write it: it is a folder", Place(str(path)))
    if not target.parent.is_dir():
        raise InputError("cannot write it: its folder does not exist", Place(str(path)))


def write_whole(path: PathLike, content: str | bytes) -> None:
    """Write a file whole or not at all."""
    data = content.encode() if isinstance(content, str) else content
    check_writable(path)
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # a device or a pipe must not be replaced
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{target.name[:100]}.{os.getpid()}.part")
        try:
            with open(draft, "wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror}", Place(str(path))) from None
