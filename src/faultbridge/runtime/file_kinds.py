"""What a file holds, judged by its suffix and by its text."""

import re
from enum import StrEnum
from pathlib import PurePath

from faultbridge.runtime.files import PathLike, Source


class FileKind(StrEnum):
    """A kind of file. The value is what a message calls it."""

    TREE = "a fault tree"
    MEF = "an Open-PSA model"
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


MEF_SUFFIXES = (".xml", ".opsa")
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
_MEF_ROOT = r"<([\w.-]{1,50}:)?opsa-mef\b"
# A name in Galileo may start with < too, so that alone does not tell.
_XML_START = rf"\s*(<\?xml|<!--|<!DOCTYPE|{_MEF_ROOT})"


def starts_as_xml(text: str) -> bool:
    """Whether a text starts as a file in MEF can."""
    return re.match(_XML_START, text) is not None


def holds_mef(text: str) -> bool:
    """Whether a text is XML with the root element of MEF, and not that of another program."""
    return starts_as_xml(text) and re.search(_MEF_ROOT, text) is not None


def has_mef_suffix(name: PathLike) -> bool:
    """Whether a file of this name is read as MEF, whatever it holds."""
    return PurePath(name).suffix.lower() in MEF_SUFFIXES


def is_read_as_mef(source: Source) -> bool:
    """Whether a tree is named as Open-PSA MEF, or starts as XML."""
    return has_mef_suffix(source.name) or starts_as_xml(source.text)


def kind_of_model(source: Source) -> FileKind:
    """What an input is: by its suffix, or where that says nothing by its text, or else a tree.

    A model in MEF is a tree. Only as a file to be overwritten is it a kind of its own.
    """
    if starts_as_xml(source.text):  # its labels may hold any of the signs
        return FileKind.TREE
    by_text = _by_text(source.text)
    if by_text is FileKind.RECOVERY:  # `synthesize -o` writes one under any name
        return by_text
    return _by_suffix(source.name, _MODEL_SUFFIXES) or by_text or FileKind.TREE


def kind_of_existing(name: str, text: str) -> FileKind | None:
    """What a file that is about to be overwritten holds, or None if nothing tells.

    A page or a table may quote a model, so there the suffix counts before the text.
    """
    if holds_mef(text):
        return FileKind.MEF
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
