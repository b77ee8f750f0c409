"""Jobs in a worker process: a crash, Ctrl-C or a limit ends in one error, and no process is left behind."""

import contextlib
import ctypes
import gc
import os
import pickle
import select
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn, TypeVar

from faultbridge.runtime.errors import (
    FaultbridgeError,
    InputError,
    InternalError,
    LimitError,
    explained,
)
from faultbridge.runtime.progress import listener

T = TypeVar("T")
U = TypeVar("U")

_POLL_SECONDS = 0.05
_STACK_BYTES = 512 * 2**20
_PR_SET_PDEATHSIG = 1

_channel: int | None = None  # in a worker, the pipe to its parent


@dataclass(frozen=True)
class Limits:
    """The most seconds and megabytes that a job may take; None is no limit."""

    timeout: float | None = None
    memory: float | None = None

    def __post_init__(self) -> None:
        for name, value in (("timeout", self.timeout), ("memory", self.memory)):
            if value is not None and not value > 0:
                raise InputError(f"the {name} limit must be a positive number")


def run(
    job: Callable[[], T],
    limits: Limits | None = None,
    progress: Callable[[str], None] | None = None,
) -> T:
    """The result of `job`, computed in a forked process. `progress` is called often with the job's last report."""
    if os.environ.get("FAULTBRIDGE_IN_PROCESS"):
        return job()
    with _Worker(job) as worker:
        result: T = worker.result(limits or Limits(), progress)
    return result


def in_parallel(function: Callable[[U], T], items: Sequence[U]) -> list[T]:
    """From within a job: `function` of each item, with the items dealt out over the cores."""
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    count = min(cores, len(items))
    if count < 2 or os.environ.get("FAULTBRIDGE_IN_PROCESS"):
        return [function(item) for item in items]

    def share(start: int) -> Callable[[], list[T]]:
        return lambda: [function(item) for item in items[start::count]]

    with contextlib.ExitStack() as stack:
        workers = [stack.enter_context(_Worker(share(start))) for start in range(1, count)]
        shares = [share(0)(), *(worker.result(Limits(), None) for worker in workers)]
    return [shares[index % count][index // count] for index in range(len(items))]


class _Worker:
    def __init__(self, job: Callable[[], Any]) -> None:
        self.pipe, channel = os.pipe()
        parent = os.getpid()
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore", DeprecationWarning
            )  # about threads: the child uses none of the parent's
            self.pid = os.fork()
        if self.pid == 0:
            os.close(self.pipe)
            _serve(job, channel, parent)
        os.close(channel)
        self.status: int | None = None

    def __enter__(self) -> "_Worker":
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self.pipe)
        if self.status is None:
            for kill in (os.killpg, os.kill):
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    kill(self.pid, signal.SIGKILL)
            os.waitpid(self.pid, 0)

    def result(self, limits: Limits, progress: Callable[[str], None] | None) -> Any:
        start, step = time.monotonic(), "starting"
        for kind, content in self._messages():
            if kind == "error":
                raise content
            step = content if kind == "progress" else step
            if limits.memory is not None and self._megabytes() > limits.memory:
                raise LimitError(f"the memory limit of {limits.memory:g} MB was hit while {step}")
            if kind == "result":
                return content
            if limits.timeout is not None and time.monotonic() - start > limits.timeout:
                raise LimitError(f"the time limit of {limits.timeout:g} s was hit while {step}")
            if progress:
                progress(step)
        self.status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        if self.status == -signal.SIGKILL:
            raise LimitError(f"the worker was killed while {step}, most likely for lack of memory")
        cause = signal.strsignal(-self.status) if self.status < 0 else f"exit status {self.status}"
        raise FaultbridgeError(f"the worker crashed while {step} ({cause})")

    def _messages(self) -> Iterator[tuple[str, Any]]:
        """What the worker sends until it ends, and a tick whenever it is silent for a moment."""
        buffer = bytearray()
        poll = select.poll()
        poll.register(self.pipe, select.POLLIN)
        while True:
            if not poll.poll(1000 * _POLL_SECONDS):
                yield "tick", None
                continue
            if not (data := os.read(self.pipe, 2**20)):
                return
            buffer += data
            while len(buffer) >= 8 and len(buffer) >= (end := 8 + int.from_bytes(buffer[:8])):
                yield pickle.loads(buffer[8:end])
                del buffer[:end]

    def _megabytes(self) -> float:
        import psutil

        total = 0
        with contextlib.suppress(psutil.Error):
            worker = psutil.Process(self.pid)
            for process in [worker, *worker.children(recursive=True)]:
                total += process.memory_info().rss
        return total / 2**20


def _send(channel: int, message: tuple[str, Any]) -> None:
    data = pickle.dumps(message)
    rest = memoryview(len(data).to_bytes(8) + data)
    while rest:
        rest = rest[os.write(channel, rest) :]


def _serve(job: Callable[[], Any], channel: int, parent: int) -> NoReturn:
    global _channel
    try:
        if _channel is None:
            os.setpgid(
                0, 0
            )  # so that one signal reaches the worker's own workers, and Ctrl-C only the parent
        _channel = channel
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() == parent:
            for descriptor in (1, 2):  # Storm logs to standard output
                os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
            sys.setrecursionlimit(10**6)
            gc.freeze()
            gc.set_threshold(200_000, 20, 20)  # jobs make millions of objects and hardly a cycle
            threading.stack_size(_STACK_BYTES)
            thread = threading.Thread(target=_answer, args=(job, channel))
            thread.start()
            thread.join()
    finally:
        os._exit(0)


def _answer(job: Callable[[], Any], channel: int) -> None:
    listener.set(lambda step: _send(channel, ("progress", step)))
    try:
        _send(channel, ("result", job()))
    except BaseException as error:
        failure = explained(error)
        if isinstance(failure, InternalError):
            failure.add_note(traceback.format_exc())
        _send(channel, ("error", failure))
    # The parent ends the worker, after it has measured it.
    threading.Event().wait(5)
