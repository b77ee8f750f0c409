"""The entry point: one line and an exit status for whatever goes wrong."""

import errno
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from faultbridge import __version__
from faultbridge.cli import progress
from faultbridge.cli.interrupt import Interrupted, interruptible
from faultbridge.cli.streams import ReaderHasLeft, cannot_write_output, print_message, print_output
from faultbridge.runtime.errors import FaultbridgeError, explained

# Each is the function `command` in the module of its name, and imports its job only when it runs.
COMMANDS = (
    "synthesize",
    "explain",
    "analyze",
    "check",
    "simulate",
    "crosscheck",
    "rewrite",
    "export",
    "readback",
    "minimize",
    "codegen",
    "effects",
    "fmea",
    "report",
    "sweep",
    "examples",
)

_SIGNAL_STATUS = 128  # a shell adds a signal's number to this
_FAILED_WRITES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EBADF)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command and exit."""
    arguments = sys.argv[1:] if arguments is None else arguments
    # The matrices are small, and the cores go to the parts.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    progress.start()
    try:
        with interruptible():
            _app(arguments)(args=list(arguments), prog_name="faultbridge")
    except ReaderHasLeft:
        sys.exit(_SIGNAL_STATUS + signal.SIGPIPE)
    except Interrupted as interrupt:
        _stop("interrupted", _SIGNAL_STATUS + interrupt.signal_number)
    except Exception as error:
        if os.environ.get("FAULTBRIDGE_DEBUG"):
            raise
        known = _explained(error)
        _stop(f"error: {known}", known.exit_status)
    finally:
        progress.clear()


def _app(arguments: Sequence[str]) -> typer.Typer:
    """The parser. If the arguments name a command, only that one is loaded."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )
    app.callback()(_faultbridge)
    named = [name for name in COMMANDS if name in arguments[:1]]
    for name in named or COMMANDS:
        app.command(name)(import_module(f"faultbridge.cli.{name}").command)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        print_output(f"faultbridge {__version__}\n")
        raise typer.Exit


def _faultbridge(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Which spare should take over, how much life does that buy, what else does a failure cause?"""


def _explained(error: Exception) -> FaultbridgeError:
    # Our own writes name their file. What is left is the parser's, which prints the help.
    if isinstance(error, OSError) and error.errno in _FAILED_WRITES:
        return cannot_write_output(error)
    return explained(error)


def _stop(message: str, status: int) -> NoReturn:
    progress.clear()
    print_message(message)
    sys.exit(status)
