"""Tasks side by side in local processes. A task waits for its workers, which do the computing within the limits."""

import contextlib
import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Callable, Generator, Sequence
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, Protocol, TypeVar

from faultbridge.runtime import worker
from faultbridge.runtime.errors import FaultbridgeError, LimitError

T = TypeVar("T")

TICK_SECONDS = 0.1
_SIGNALS = {signal.SIGINT, signal.SIGTERM}


class Run(Protocol):
    """Computes a job in a worker of its own."""

    def __call__(self, job: Callable[[], T], /) -> T: ...


Task = Callable[[Run], Any]
# A task's number with its result or its error, as each ends; None now and then while nothing does.
Outcomes = Generator[tuple[int, Any] | None, None, None]


def attempt(task: Task, limits: worker.Limits, is_wanted: Callable[[], bool]) -> Any:
    """The task's result or its error. Its worker is ended as soon as the result is no longer wanted."""

    def check(_: str) -> None:
        if not is_wanted():
            raise FaultbridgeError("the sweep has ended")

    try:
        return task(lambda job: worker.run(job, limits, check))
    except FaultbridgeError as error:
        return error
    except OSError as error:
        return LimitError(f"no worker could be started: {error.strerror}")


def locally(tasks: Sequence[Task], limits: worker.Limits, at_once: int) -> Outcomes:
    """Each task in a process of its own. Closing the generator ends them all."""
    context = multiprocessing.get_context("fork")
    waiting = list(enumerate(tasks))[::-1]
    running: dict[Any, tuple[int, BaseProcess]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < at_once:
                number, task = waiting.pop()
                # An interrupt has to wait until the process is on the list, and has handlers of its own.
                mask = signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
                try:
                    reader, writer = context.Pipe(duplex=False)
                    child = context.Process(
                        target=_serve, args=(task, limits, reader, writer, os.getpid())
                    )
                    with (
                        writer,
                        warnings.catch_warnings(action="ignore", category=DeprecationWarning),
                    ):
                        child.start()
                    running[reader] = number, child
                except OSError as error:
                    raise LimitError(
                        f"no process could be started: {error.strerror}; lower --jobs"
                    ) from None
                finally:
                    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            for ready in wait(list(running), TICK_SECONDS):
                outcome = _received(ready)
                number, process = running.pop(ready)
                process.join()
                yield number, outcome
            yield None
    finally:
        for _, process in running.values():
            process.terminate()
        for pipe, (_, process) in running.items():
            pipe.close()
            process.join()


def _received(reader: Any) -> Any:
    with reader:
        try:
            return reader.recv()
        except (EOFError, OSError):
            return LimitError("the job's process was killed")


def _serve(
    task: Task, limits: worker.Limits, reader: Connection, writer: Connection, parent: int
) -> None:
    reader.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # unwinding ends the worker
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)
    with contextlib.suppress(BrokenPipeError):
        writer.send(attempt(task, limits, lambda: os.getppid() == parent))
