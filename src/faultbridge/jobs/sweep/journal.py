"""The CSV file while a sweep runs. Each row is on disk as soon as it is known.

So a sweep that is stopped can be resumed. No result in the file is ever overwritten without a copy.
"""

import contextlib
import errno
import fcntl
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import BinaryIO

from faultbridge.jobs.sweep.csv_lines import KEY_COLUMN, MODEL_COLUMN, find_header
from faultbridge.jobs.sweep.plan import SweepJob
from faultbridge.jobs.sweep.result import RowRecord
from faultbridge.jobs.sweep.table import SweepTable
from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.file_kinds import FileKind, kind_of_existing
from faultbridge.runtime.files import PathLike, decode, read_source
from faultbridge.runtime.output import check_output, check_writable, write_whole


def check_table_path(path: PathLike, inputs: Iterable[object]) -> None:
    """Refuse a path for the table if it is one of the `inputs`, or holds something else."""
    check_writable(path)
    target = Path(path)
    if str(path) == "-" or (target.exists() and not target.is_file()):
        problem = "a sweep needs an ordinary file to resume from; --json prints the rows"
        raise InputError(problem, Place(str(path)))
    check_output(path, _kind_to_replace(target), inputs)


def _kind_to_replace(target: Path) -> FileKind:
    """The kind of file that may be there: a table, or a sweep's own whatever its name suggests."""
    try:
        text = read_source(os.path.abspath(target)).text
    except InputError:
        return FileKind.TABLE
    if find_header(text) is None:
        return FileKind.TABLE
    return kind_of_existing(target.resolve().name, text) or FileKind.TABLE


class Journal:
    """The table's file, locked against other sweeps. Call `resume` first, and `close` last.

    Attributes:
        records: The rows known so far, by the key of their job.
        warnings: What the user has to know about the file that was there before.
    """

    def __init__(self, path: PathLike, table: SweepTable) -> None:
        self.records: dict[str, RowRecord] = {}
        self.warnings: list[str] = []
        self._path = Path(path)
        self._place = Place(str(path))
        self._table = table
        self._file: BinaryIO | None = None
        self._open_files = contextlib.ExitStack()

    def resume(self, jobs: Mapping[str, SweepJob]) -> None:
        """Take over the rows of these jobs from an earlier run, and leave only them in the file."""
        with self._reporting_errors():
            file = self._open_and_lock()
            file.seek(0)
            data = file.read()
        if data.strip():
            self._take_over(data, jobs)
        self.replace_all(self.records.values())

    def add(self, record: RowRecord) -> None:
        """Append a row."""
        assert self._file is not None
        self.records[record.job_key] = record
        unwritten = self._table.line(record).encode()
        with self._reporting_errors():
            while unwritten:
                written = self._file.write(unwritten)
                unwritten = unwritten[written:]
            os.fsync(self._file.fileno())

    def replace_all(self, records: Iterable[RowRecord]) -> None:
        """Replace the file by one with these rows."""
        write_whole(self._path, self._table.text(records))
        with self._reporting_errors():
            self._open_and_lock()  # the lock so far was on the file that has been replaced

    def close(self) -> None:
        """Leave the file to others."""
        self._open_files.close()

    def _take_over(self, data: bytes, jobs: Mapping[str, SweepJob]) -> None:
        earlier = self._table.read(decode(data, str(self._path)).text, jobs)
        if earlier is None:
            raise InputError(
                "it exists and is not a sweep's table, which has the columns "
                f"{MODEL_COLUMN} and {KEY_COLUMN}; remove it or choose another name",
                self._place,
            )
        self.records = earlier.reusable
        if earlier.others:
            backup = _unused_backup_name(self._path)
            write_whole(backup, data)
            self.warnings.append(
                f"{self._path}: rows that were edited, or are of other files, values or options, "
                f"are not reused ({earlier.others:,} of them); "
                f"the earlier table is kept as {backup}"
            )

    def _open_and_lock(self) -> BinaryIO:
        """Open the file for appending. The lock holds against other threads and processes."""
        file = self._open_files.enter_context(open(self._path, "a+b", buffering=0))  # noqa: SIM115
        self._open_files.callback(_unlock, file)
        self._file = file
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            # Any other error says that the file system has no locks. Then there is no protection.
            if error.errno in (errno.EACCES, errno.EAGAIN):
                raise InputError("another sweep is writing it", self._place) from None
        return file

    @contextlib.contextmanager
    def _reporting_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot write it: {error.strerror}", self._place) from None


def _unlock(file: BinaryIO) -> None:
    """Closing a file would not unlock it if the program has forked since it was opened."""
    with contextlib.suppress(OSError):
        fcntl.flock(file, fcntl.LOCK_UN)


def _unused_backup_name(path: Path) -> str:
    number = 1
    while os.path.lexists(f"{path}.{number}.bak"):
        number += 1
    return f"{path}.{number}.bak"
