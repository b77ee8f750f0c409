"""The errors that a user can meet, each with the exit status of the command line."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Place:
    """Where something stands in a file; a line or column of 0 is unknown."""

    file: str
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        return ":".join([self.file, *(str(n) for n in (self.line, self.column) if n)])


class FaultbridgeError(Exception):
    """The base of all errors; raised as such when a computation cannot be trusted."""

    exit_status = 1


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
        super().__init__(
            message if message.startswith("internal error: ") else f"internal error: {message}"
        )


def explained(error: BaseException) -> FaultbridgeError:
    """Any exception as one of ours, in one line."""
    if isinstance(error, FaultbridgeError):
        return error
    if isinstance(error, MemoryError):
        return LimitError("the machine ran out of memory")
    return InternalError(f"{type(error).__name__}: {' '.join(str(error).split())[:300]}")


def quoted(name: str) -> str:
    """A user's name as a message shows it: in quotes, on one line, and not endless."""
    shown = "".join(
        c if c.isprintable() else c.encode("unicode_escape").decode() for c in name[:200]
    )
    return f'"{shown}{"…" if len(name) > 200 else ""}"'


def listed(names: Iterable[str], most: int = 8) -> str:
    """Some names for a message."""
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + rest


def suggestion(name: str, known: Iterable[str]) -> str:
    """The tail of a message that offers the nearest known name, or nothing."""
    from difflib import get_close_matches

    folded = {k.casefold(): k for k in known if abs(len(k) - len(name)) <= 3}
    close = get_close_matches(name.casefold(), folded, n=1) if len(name) <= 200 else []
    return f"; did you mean {quoted(folded[close[0]])}?" if close else ""
