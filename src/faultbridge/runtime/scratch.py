"""A scratch file for a library that can only write its bulk output to a path."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO


@contextmanager
def scratch_file() -> Iterator[tuple[str, BinaryIO]]:
    """A path to write to, and the same file open for reading.

    The file is in no folder, so nothing is left of it even if the process is killed.
    """
    with _nameless_file() as file:
        yield f"/dev/fd/{file.fileno()}", file


def _nameless_file() -> BinaryIO:
    if hasattr(os, "memfd_create"):  # it lies in memory, and needs no writable folder
        return os.fdopen(os.memfd_create("faultbridge"), "rb")
    return tempfile.TemporaryFile()
