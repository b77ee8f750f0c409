"""Several computations of one job side by side, each in a process that can be ended at any time."""

import contextlib
import select
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import Any

from faultbridge.runtime import memory
from faultbridge.runtime.fork import ForkedWorker, forked
from faultbridge.runtime.messages import TICK_SECONDS, Message, receive


@dataclass
class _Lane:
    """A process, what it sends, what ends it, and the step that it has last reported."""

    worker: ForkedWorker
    messages: Iterator[Message]
    ending: contextlib.ExitStack
    step: str = "starting"


class Lanes:
    """The running computations, each under a name. Use it in a `with`, which ends them all."""

    def __init__(self) -> None:
        self._lanes: dict[Hashable, _Lane] = {}

    def __enter__(self) -> "Lanes":
        return self

    def __exit__(self, *_: object) -> None:
        for name in self.names:
            self.stop(name)

    @property
    def names(self) -> list[Hashable]:
        """The names of the computations that are running."""
        return list(self._lanes)

    def start(self, name: Hashable, job: Callable[[], Any]) -> None:
        """Start a computation."""
        ending = contextlib.ExitStack()
        worker = ending.enter_context(forked(job))
        self._lanes[name] = _Lane(worker, receive(worker.pipe, tick_seconds=0), ending)

    def stop(self, name: Hashable) -> None:
        """End a computation, if it is running."""
        if name in self._lanes:
            self._lanes.pop(name).ending.close()

    def step_of(self, name: Hashable) -> str | None:
        """What a computation is doing, if it is running."""
        return self._lanes[name].step if name in self._lanes else None

    def megabytes(self) -> dict[Hashable, float]:
        """The memory that each computation holds."""
        lanes = self._lanes.items()
        return {name: memory.resident_megabytes(lane.worker.pid) for name, lane in lanes}

    def news(self) -> list[tuple[Hashable, Message]]:
        """The forecasts, answers and errors that come within a moment."""
        poll = select.poll()
        for lane in self._lanes.values():
            poll.register(lane.worker.pipe, select.POLLIN)
        poll.poll(1000 * TICK_SECONDS)
        return [(name, message) for name in self.names for message in self._waiting(name)]

    def _waiting(self, name: Hashable) -> Iterator[Message]:
        lane = self._lanes[name]
        while True:
            message = next(lane.messages, None)
            if message is None:
                message = Message("error", lane.worker.cause_of_its_end(lane.step))
            if message.kind == "tick":
                return
            if message.kind == "progress":
                lane.step = message.content
                continue
            yield message
            if message.kind in ("result", "error"):
                self.stop(name)
                return
