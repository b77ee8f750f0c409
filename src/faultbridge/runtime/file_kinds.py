"""What a file holds, judged by its suffix and by its text."""

import re
from enum import StrEnum
from pathlib import PurePath

from faultbridge.runtime.files import Source


class FileKind(StrEnum):
    """A kind of file. The value is what a message calls it."""

    TREE = "a fault tree"
    SLIM = "a SLIM model"
    PRISM = "a PRISM model"
    JANI = "a JANI model"
    ALDEBARAN = "an Aldebaran file"
    RECOVERY = "a recovery file"
    C_CODE = "C code"
    PAGE = "an HTML page"
    TABLE = "a table"
    PICTURE = "a picture"
    OTHER = "another program's file"


_MODEL_SUFFIXES = {
    FileKind.TREE: ".dft",
    FileKind.SLIM: ".slim .aadl",
    FileKind.PRISM: ".prism .pm .nm .sm .ma",
    FileKind.JANI: ".jani",
    FileKind.ALDEBARAN: ".aut",
}
_OTHER_SUFFIXES = {
    FileKind.C_CODE: ".c .h .cc .cpp .hpp .inc",
    FileKind.PAGE: ".html .htm",
    FileKind.TABLE: ".csv .tsv .md",
    FileKind.PICTURE: ".png .svg .dot",
    FileKind.OTHER: ".py .ipynb .xml .opsa .pdf .xlsx .ods .docx .odt .zip",
}

# What gives a text away. The first that matches decides.
_MODEL_SIGNS = {
    FileKind.RECOVERY: r'(?s)\A\s*\{.*"format"\s*:\s*"faultbridge-recovery"',
    FileKind.ALDEBARAN: r"\A\s*des\s*\(",
    FileKind.JANI: r'"jani-version"\s*:',
    FileKind.TREE: r"""(?im)(^|;)[ \t]*toplevel(\s+\w|\s*["'“„‘«])|"toplevel"\s*:""",
    FileKind.PRISM: r"(?m)(^|;)[ \t]*endmodule\b",
    FileKind.SLIM: r"(?m)^[ \t]*\w+[ \t]+implementation[ \t]+\w+\.\w+",
}


def kind_of_model(source: Source) -> FileKind:
    """What an input is: by its suffix, or where that says nothing by its text, or else a tree."""
    by_text = _by_text(source.text)
    if by_text is FileKind.RECOVERY:  # `synthesize -o` writes one under any name
        return by_text
    return _by_suffix(source.name, _MODEL_SUFFIXES) or by_text or FileKind.TREE


def kind_of_existing(name: str, text: str) -> FileKind | None:
    """What a file that is about to be overwritten holds, or None if nothing tells.

    A page or a table may quote a model, so there the suffix counts before the text.
    """
    by_text = _by_text(text)
    if by_text is FileKind.RECOVERY:
        return by_text
    return _by_suffix(name, _OTHER_SUFFIXES) or by_text or _by_suffix(name, _MODEL_SUFFIXES)


def _by_suffix(name: str, suffixes_of: dict[FileKind, str]) -> FileKind | None:
    suffix = PurePath(name).suffix.lower()
    for kind, suffixes in suffixes_of.items():
        if suffix in suffixes.split():
            return kind
    return None


def _by_text(text: str) -> FileKind | None:
    for kind, sign in _MODEL_SIGNS.items():
        if re.search(sign, text):
            return kind
    return None
