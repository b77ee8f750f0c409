"""A progress display on standard error, for runs that take long enough to need one."""

import sys
import time
from typing import Any

from faultbridge.runtime.progress import listener

_QUIET_SECONDS = 1.5
_LOG_SECONDS = 10.0

_start = _logged = time.monotonic()
_spinner: Any = None


def start() -> None:
    """Start the clock, and have every job report here."""
    global _start, _logged
    _start = _logged = time.monotonic()
    listener.set(update)


def update(step: str) -> None:
    """Show the current step: as a spinner on a terminal, else as an occasional line."""
    global _spinner, _logged
    now = time.monotonic()
    text = f"{step} ({now - _start:.0f} s)"
    if not sys.stderr.isatty():
        if now - _logged > _LOG_SECONDS:
            _logged = now
            print(f"... {text}", file=sys.stderr, flush=True)
    elif now - _start > _QUIET_SECONDS:
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.text import Text

        if _spinner is None:
            console = Console(stderr=True)
            _spinner = Live(
                Spinner("dots"),
                console=console,
                transient=True,
                auto_refresh=False,
                redirect_stdout=False,
            )
            _spinner.start()
        _spinner.renderable.update(text=Text(text))
        _spinner.refresh()


def clear() -> None:
    """Take the spinner away."""
    global _spinner
    if _spinner is not None:
        _spinner.stop()
        _spinner = None
