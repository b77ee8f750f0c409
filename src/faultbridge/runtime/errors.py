"""The errors that a user can meet, each with the exit status of the command line."""

from collections.abc import Iterable
from dataclasses import dataclass

from faultbridge.runtime.text import printable

_LONGEST_NAME = 200
_LONGEST_CAUSE = 300
_INTERNAL = "internal error: "
# What the system says when a library does not fit within `ulimit -v`.
_NO_ROOM_TO_LOAD = ("failed to map segment", "cannot allocate memory", "cannot map zero-fill")


@dataclass(frozen=True, slots=True)
class Place:
    """Where something stands in a file; a line or column of 0 is unknown."""

    file: str
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        numbers = [str(number) for number in (self.line, self.column) if number]
        return ":".join([self.file, *numbers])


class FaultbridgeError(Exception):
    """The base of all errors; raised as such when a computation cannot be trusted."""

    exit_status = 1

    def __init__(self, message: str) -> None:
        super().__init__(printable(message))  # it may quote any input, and ends up on a terminal


class InputError(FaultbridgeError):
    """Bad input, or a construct that is not supported."""

    exit_status = 2

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(f"{place}: {message}" if place else message)
        self.place = place


class LimitError(FaultbridgeError):
    """A limit on time, memory or size was hit."""

    exit_status = 3


class InternalError(FaultbridgeError):
    """A fault in faultbridge itself."""

    def __init__(self, message: str) -> None:
        super().__init__(_INTERNAL + message.removeprefix(_INTERNAL))


def explained(error: BaseException) -> FaultbridgeError:
    """Any exception as one of ours, in one line."""
    if isinstance(error, FaultbridgeError):
        return error
    if _is_lack_of_memory(error):
        return LimitError("the memory that the machine or ulimit -v allows has run out")
    cause = " ".join(str(error).split())[:_LONGEST_CAUSE]
    return InternalError(f"{type(error).__name__}: {cause}")


def _is_lack_of_memory(error: BaseException) -> bool:
    if isinstance(error, ImportError | OSError):
        return any(words in str(error).lower() for words in _NO_ROOM_TO_LOAD)
    return isinstance(error, MemoryError)


def quoted(name: str) -> str:
    """A user's name as a message shows it: in quotes, on one line, and not endless."""
    ellipsis = "…" if len(name) > _LONGEST_NAME else ""
    return f'"{printable(name[:_LONGEST_NAME])}{ellipsis}"'


def listed(names: Iterable[str], most: int = 8) -> str:
    """Some names for a message.

    >>> listed(["A", "B", "C"], most=2)
    '"A", "B" and 1 more'
    """
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + rest


def suggestion(name: str, known: Iterable[str]) -> str:
    """The tail of a message that offers the nearest known name, or nothing."""
    from difflib import get_close_matches

    if len(name) > _LONGEST_NAME:
        return ""
    of_like_length = [other for other in known if abs(len(other) - len(name)) <= 3]
    by_folded_case = {other.casefold(): other for other in of_like_length}
    matches = get_close_matches(name.casefold(), by_folded_case, n=1)
    return f"; did you mean {quoted(by_folded_case[matches[0]])}?" if matches else ""
