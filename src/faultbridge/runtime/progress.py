"""How a running job says what it is doing, and how a display gets to hear of it."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

Listener = Callable[[str], None]

# A progress display sets this in the main process. Within a worker it sends to the main process.
listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(step: str) -> None:
    """Say what the job is doing now, in words that fit after "while", such as "rewriting"."""
    listen = listener.get()
    if listen is not None:
        listen(step)


# Whoever wants a job's best answer so far, in case it is interrupted, sets this.
taker: ContextVar[Callable[[Any], None] | None] = ContextVar("taker", default=None)


def offer(provisional: object) -> None:
    """Hand over the job's best answer so far."""
    take = taker.get()
    if take is not None:
        take(provisional)


# Whoever decides how long to wait for a job sets this.
forecaster: ContextVar[Callable[[float], None] | None] = ContextVar("forecaster", default=None)


def forecast(states: float) -> None:
    """Say about how many states the job is going to build next."""
    listen = forecaster.get()
    if listen is not None:
        listen(states)
