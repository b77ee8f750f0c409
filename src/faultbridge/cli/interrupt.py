"""Ctrl-C and requests to end: they stop a command at once, which may first show what it has."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from faultbridge.runtime import progress


class Interrupted(BaseException):
    """Ctrl-C or a request to end, in a form that the argument parser does not catch."""

    def __init__(self, signal_number: int) -> None:
        self.signal_number = signal_number


@contextmanager
def interruptible() -> Iterator[None]:
    """Within the block, either signal raises `Interrupted`."""

    def interrupt(signal_number: int, _: Any) -> None:
        raise Interrupted(signal_number)

    numbers = (signal.SIGINT, signal.SIGTERM)
    usual_handlers = {number: signal.signal(number, interrupt) for number in numbers}
    try:
        yield
    finally:
        for number, handler in usual_handlers.items():
            signal.signal(number, handler)


@contextmanager
def answer_so_far_shown(show: Callable[[Any], None]) -> Iterator[None]:
    """If the job in the block is interrupted, `show` gets its best answer so far, if it has one."""
    latest: list[Any] = []

    def take(provisional: Any) -> None:
        latest[:] = [provisional]

    token = progress.taker.set(take)
    try:
        yield
    except Interrupted:
        for provisional in latest:
            show(provisional)
        raise
    finally:
        progress.taker.reset(token)
