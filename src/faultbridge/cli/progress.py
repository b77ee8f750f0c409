"""A progress display on standard error, for runs that take long enough to need one."""

import sys
import time
from typing import TYPE_CHECKING

from faultbridge.cli.streams import print_message
from faultbridge.runtime import progress
from faultbridge.runtime.text import printable

if TYPE_CHECKING:
    from rich.live import Live

_SECONDS_BEFORE_SPINNER = 1.5
_SECONDS_BETWEEN_LINES = 10.0


class _Display:
    """The current step: as a spinner on a terminal, and elsewhere as an occasional line."""

    def __init__(self) -> None:
        self._start = self._last_line = time.monotonic()
        self._on_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._spinner: Live | None = None

    def __call__(self, step: str) -> None:
        now = time.monotonic()
        text = f"{printable(step)} ({now - self._start:.0f} s)"
        if self._on_terminal:
            if now - self._start > _SECONDS_BEFORE_SPINNER:
                self._spin(text)
        elif now - self._last_line > _SECONDS_BETWEEN_LINES:
            self._last_line = now
            print_message(f"... {text}")

    def clear(self) -> None:
        """Take the spinner away."""
        if self._spinner is not None:
            self._spinner.stop()
            self._spinner = None

    def _spin(self, text: str) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.text import Text

        if self._spinner is None:
            console = Console(stderr=True)
            self._spinner = Live(
                console=console, transient=True, auto_refresh=False, redirect_stdout=False
            )
            self._spinner.start()
        spinner = Spinner("dots", text=Text(text))
        spinner.start_time = self._start
        self._spinner.update(spinner, refresh=True)


def start() -> None:
    """Start the clock, and have every job report here."""
    progress.listener.set(_Display())


def clear() -> None:
    """Take the spinner away, so that something else can be printed."""
    display = progress.listener.get()
    if isinstance(display, _Display):
        display.clear()
