"""The CSV file while a sweep runs: each row is on disk as soon as it is known, and no result is ever overwritten."""

import contextlib
import errno
import fcntl
import itertools
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import BinaryIO

from faultbridge.jobs.sweep.plan import Job
from faultbridge.jobs.sweep.result import Record
from faultbridge.jobs.sweep.table import KEY, Table
from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.files import PathLike, decode
from faultbridge.runtime.output import check_writable, write_whole


class Journal:
    """Entering it reads what can be reused into `records`, and leaves just those rows in the file."""

    def __init__(self, path: PathLike, table: Table, jobs: Mapping[str, Job]) -> None:
        self._path, self._table, self._jobs = Path(path), table, jobs
        self._place = Place(str(path))
        self._files = contextlib.ExitStack()
        self.records: dict[str, Record] = {}
        self.warnings: list[str] = []
        check_writable(path)
        if str(path) == "-" or (self._path.exists() and not self._path.is_file()):
            raise InputError(
                "a sweep needs an ordinary file to resume from; --json prints the rows", self._place
            )

    def __enter__(self) -> "Journal":
        with self._files, self._writing():
            earlier = self._locked()
            earlier.seek(0)
            if (data := earlier.read()).strip():
                self._resume(data)
            self.rewrite(self.records.values())
            self._files = self._files.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._files.close()

    def add(self, record: Record) -> None:
        """Append a row."""
        self.records[record.key] = record
        with self._writing():
            rest = self._table.line(record).encode()
            while rest:
                rest = rest[self._file.write(rest) :]
            os.fsync(self._file.fileno())

    def rewrite(self, records: Iterable[Record]) -> None:
        """Replace the file by these rows."""
        write_whole(self._path, self._table.text(records))
        with self._writing():
            self._file = self._locked()

    def _resume(self, data: bytes) -> None:
        found = self._table.read(decode(data, str(self._path)).text, self._jobs)
        if found is None:
            problem = f"it exists and is not a sweep's table, which has the columns model and {KEY}"
            raise InputError(f"{problem}; remove it or choose another name", self._place)
        self.records, others = found
        if others:
            copy = next(
                name
                for n in itertools.count(1)
                if not os.path.lexists(name := f"{self._path}.{n}.bak")
            )
            write_whole(copy, data)
            self.warnings.append(
                f"{self._path}: rows that were edited, or are of other files, values or options, are not reused "
                f"({others:,} of them); the earlier table is kept as {copy}"
            )

    def _locked(self) -> BinaryIO:
        """This kind of lock is not inherited, so it ends with the sweep even if that is killed."""
        file = self._files.enter_context(open(self._path, "a+b", buffering=0))  # noqa: SIM115
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (
                errno.EACCES,
                errno.EAGAIN,
            ):  # any other says that the file system has no locks
                raise InputError("another sweep is writing it", self._place) from None
        return file

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot write it: {error.strerror}", self._place) from None
