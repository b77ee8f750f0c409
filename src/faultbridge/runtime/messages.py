"""What a worker tells the process that waits for it, and how that travels through a pipe."""

import fcntl
import io
import os
import pickle
import select
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

TICK_SECONDS = 0.05

_LENGTH_BYTES = 8
_READ_BYTES = 2**20
_FIRST_FREE_DESCRIPTOR = 3


class Message(NamedTuple):
    """A job, its step, its answer so far, its result or its error. A tick is a silence."""

    kind: Literal["job", "progress", "forecast", "provisional", "result", "error", "tick"]
    content: Any = None


def open_pipe() -> tuple[int, int]:
    """The two ends of a new pipe. Neither takes the number of a standard stream that is closed."""
    low_ends = os.pipe()
    try:
        reading, writing = (
            fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, _FIRST_FREE_DESCRIPTOR) for end in low_ends
        )
    finally:
        for end in low_ends:
            os.close(end)
    return reading, writing


def send(pipe: int, message: Message) -> None:
    """Write one message: its length, then its pickle."""
    data = pickle.dumps(message)
    unsent = memoryview(len(data).to_bytes(_LENGTH_BYTES) + data)
    while unsent:
        written = os.write(pipe, unsent)
        unsent = unsent[written:]


def receive(pipe: int, tick_seconds: float = TICK_SECONDS) -> Iterator[Message]:
    """The messages until the pipe is closed, and a tick whenever it is silent for a moment."""
    received = bytearray()
    poll = select.poll()
    poll.register(pipe, select.POLLIN)
    while True:
        if not poll.poll(1000 * tick_seconds):
            yield Message("tick")
            continue
        data = os.read(pipe, _READ_BYTES)
        if not data:
            return
        received += data
        yield from _take_complete_messages(received)


class _InterruptibleBytes(io.BytesIO):
    """Bytes that are read through Python, so that signals are handled while a long pickle loads."""

    def read(self, size: int | None = -1, /) -> bytes:
        return super().read(size)


def _take_complete_messages(received: bytearray) -> Iterator[Message]:
    while len(received) >= _LENGTH_BYTES:
        end = _LENGTH_BYTES + int.from_bytes(received[:_LENGTH_BYTES])
        if len(received) < end:
            return
        yield pickle.load(_InterruptibleBytes(received[_LENGTH_BYTES:end]))
        del received[:end]
