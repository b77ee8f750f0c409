"""The entry point: one line and an exit status for whatever goes wrong."""

import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import typer

from faultbridge.cli import progress
from faultbridge.runtime.errors import explained

# Each command is the function `command` in the module of its name. It imports its job only when it runs.
COMMANDS = (
    "synthesize",
    "analyze",
    "check",
    "simulate",
    "crosscheck",
    "rewrite",
    "export",
    "minimize",
    "codegen",
    "effects",
    "fmea",
    "report",
    "sweep",
)


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"faultbridge {version('faultbridge')}")
        raise typer.Exit


def _app(arguments: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )

    @app.callback()
    def faultbridge(
        version: bool = typer.Option(
            False, "--version", callback=_version, is_eager=True, help="Show the version."
        ),
    ) -> None:
        """Which spare should take over, how much life does that buy, and what else does a failure cause?"""

    for name in [name for name in COMMANDS if name in arguments[:1]] or COMMANDS:
        app.command(name)(import_module(f"faultbridge.cli.{name}").command)
    return app


class _Interrupted(BaseException):
    """Ctrl-C or a request to end, in a form that the argument parser does not catch."""


def _interrupt(number: int, _: Any) -> None:
    raise _Interrupted(number)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command and exit."""
    arguments = sys.argv[1:] if arguments is None else arguments
    os.environ.setdefault(
        "OPENBLAS_NUM_THREADS", "1"
    )  # the matrices are small, and the cores go to the parts
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    handlers = {
        number: signal.signal(number, _interrupt) for number in (signal.SIGINT, signal.SIGTERM)
    }
    progress.start()
    try:
        _app(arguments)(args=list(arguments), prog_name="faultbridge")
    except Exception as error:
        if os.environ.get("FAULTBRIDGE_DEBUG"):
            raise
        known = explained(error)
        _stop(f"error: {known}", known.exit_status)
    except _Interrupted as interrupt:
        _stop("interrupted", 128 + interrupt.args[0])
    finally:
        progress.clear()
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _stop(message: str, status: int) -> None:
    progress.clear()
    print(message, file=sys.stderr)
    sys.exit(status)
