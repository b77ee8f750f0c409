"""The one place that writes users' files: whole or not at all, and never over something else."""

import os
import sys
import threading
from collections.abc import Iterable
from pathlib import Path

from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.file_kinds import FileKind, kind_of_existing
from faultbridge.runtime.files import MAX_BYTES, PathLike, decode


def check_output(path: PathLike, kind: FileKind, inputs: Iterable[object] = ()) -> None:
    """Refuse to write a file of some `kind` where that would fail or destroy something.

    Call it before the work. `inputs` are the job's models and strategies as the user gave them.
    """
    check_writable(path)
    target = Path(path)
    if not target.is_file():
        return
    if any(_is_same_file(target, given) for given in inputs):
        raise InputError("cannot write it: it is an input; choose another name", Place(str(path)))
    existing = _existing_kind(target)
    if existing not in (None, kind):
        problem = f"cannot write {kind} there: it holds {existing}"
        raise InputError(f"{problem}; remove it or choose another name", Place(str(path)))


def check_writable(path: PathLike) -> None:
    """Refuse a path at which no file can be made."""
    target = Path(path)
    try:
        is_folder = target.is_dir()
        has_folder = target.parent.is_dir()
    except OSError as error:
        raise _cannot_write(path, error) from None
    if is_folder:
        raise InputError("cannot write it: it is a folder", Place(str(path)))
    if not has_folder:
        raise InputError("cannot write it: its folder does not exist", Place(str(path)))


def write_whole(path: PathLike, content: str | bytes) -> None:
    """Write a file whole or not at all."""
    data = content.encode() if isinstance(content, str) else content
    check_writable(path)
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # a device or a pipe must not be replaced
        else:
            _replace(target.resolve(), data)
    except OSError as error:
        raise _cannot_write(path, error) from None


def _replace(target: Path, data: bytes) -> None:
    """Write a draft beside the target, and rename it when it is complete."""
    writer = f"{os.getpid()}.{threading.get_native_id()}"
    draft = target.with_name(f".{target.name[:50]}.{writer}.part")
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


def _cannot_write(path: PathLike, error: OSError) -> InputError:
    return InputError(f"cannot write it: {error.strerror}", Place(str(path)))


def _is_same_file(target: Path, given: object) -> bool:
    """Whether an input comes from `target`: by any name or link, or as a file that is open."""
    if isinstance(given, list | tuple):  # the files of one model
        return any(_is_same_file(target, file) for file in given)
    if isinstance(given, str) and given == "-":
        given = sys.stdin
    try:
        if isinstance(given, str | os.PathLike):
            return target.samefile(given)
        if hasattr(given, "fileno"):
            return os.path.samestat(target.stat(), os.fstat(given.fileno()))
    except (OSError, ValueError):  # it is a model's text, or a stream without a file behind it
        pass
    return False


def _existing_kind(target: Path) -> FileKind | None:
    try:
        with open(target, "rb") as file:
            data = file.read(MAX_BYTES)
    except OSError:
        return kind_of_existing(target.name, "")
    if not data.strip():
        return None
    try:
        text = decode(data, target.name).text
    except InputError:  # it is not text
        text = ""
    return kind_of_existing(target.resolve().name, text)
