"""Standard output and standard error, either of which may be full or closed."""

import contextlib
import sys

from faultbridge.runtime.errors import InputError
from faultbridge.runtime.text import printable


class ReaderHasLeft(Exception):
    """The program that was reading the output has ended, as `head` does. That needs no message."""


def print_output(text: str) -> None:
    """Write the command's result, all of it."""
    if sys.stdout is None:
        raise InputError("cannot write the output: standard output is closed")
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:
        raise ReaderHasLeft from None
    except OSError as error:
        raise cannot_write_output(error) from None


def cannot_write_output(error: OSError) -> InputError:
    """The error for a failed write to standard output."""
    return InputError(f"cannot write the output: {error.strerror}")


def print_message(line: str) -> None:
    """Write a warning, an error or progress. If it cannot be written, the command goes on."""
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(printable(line), file=sys.stderr, flush=True)
