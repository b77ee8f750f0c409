"""One job in a forked process, which is watched and can be ended at any moment.

Storm cannot be interrupted, and may crash. Here either ends in one error, and leaves no process.
"""

import contextlib
import ctypes
import gc
import os
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NoReturn

from faultbridge.runtime import progress
from faultbridge.runtime.errors import FaultbridgeError, InternalError, LimitError, explained
from faultbridge.runtime.limits import Limits, LimitWatch
from faultbridge.runtime.memory import MEGABYTE, address_space_limit
from faultbridge.runtime.messages import Message, open_pipe, receive, send

RECURSION_LIMIT = 10**6

_STACK_BYTES = 512 * MEGABYTE
_PR_SET_PDEATHSIG = 1
_SECONDS_TO_WAIT_FOR_THE_END = 5

_is_worker = False


def is_worker() -> bool:
    """Whether this process is a worker."""
    return _is_worker


class ForkedWorker:
    """A process that is computing a job, and the pipe through which it answers."""

    def __init__(self, pid: int, pipe: int) -> None:
        self.pid = pid
        self.pipe = pipe
        self._has_ended = False

    def result(self, limits: Limits, listener: progress.Listener | None = None) -> Any:
        """Wait for the job's result, or raise its error. `listener` often hears its last step."""
        watch = LimitWatch(limits, self.pid)
        step = "starting"
        for message in receive(self.pipe):
            if message.kind == "error":
                raise message.content
            if message.kind == "result":
                watch.check_memory_limit(step)
                return message.content
            if message.kind == "progress":
                step = message.content
            if message.kind == "provisional":
                progress.offer(message.content)
            watch.check(step)
            if listener is not None:
                listener(step)
        raise self.cause_of_its_end(step)

    def cause_of_its_end(self, step: str) -> FaultbridgeError:
        """The error for a worker that has closed its pipe at this step, without an answer."""
        _, status = os.waitpid(self.pid, 0)
        self._has_ended = True
        return _sudden_end(os.waitstatus_to_exitcode(status), step)

    def end(self) -> None:
        """End the process, and the workers that it has started."""
        os.close(self.pipe)
        if self._has_ended:
            return
        for kill in (os.killpg, os.kill):
            with contextlib.suppress(ProcessLookupError, PermissionError):
                kill(self.pid, signal.SIGKILL)
        os.waitpid(self.pid, 0)


@contextlib.contextmanager
def forked(job: Callable[[], Any]) -> Iterator[ForkedWorker]:
    """Start `job` in a copy of this process, which is ended when the block is left."""
    reading_end, writing_end = open_pipe()
    parent = os.getpid()
    try:
        # Python warns of any other thread, but a worker's own only waits and holds no lock.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            pid = os.fork()
    except OSError as error:
        os.close(reading_end)
        os.close(writing_end)
        raise LimitError(f"no worker could be started: {error.strerror}") from None
    if pid == 0:
        os.close(reading_end)
        _work(job, writing_end, parent)
    os.close(writing_end)
    worker = ForkedWorker(pid, reading_end)
    try:
        yield worker
    finally:
        worker.end()


def _sudden_end(exit_code: int, step: str) -> FaultbridgeError:
    """The error for a worker that ended without an answer."""
    if exit_code == -signal.SIGKILL:
        return LimitError(f"the worker was killed while {step}, most likely for lack of memory")
    cause = signal.strsignal(-exit_code) if exit_code < 0 else f"exit status {exit_code}"
    limit = address_space_limit()
    if limit is not None:  # compiled libraries abort where Python would raise a MemoryError
        return LimitError(
            f"the worker ended while {step} ({cause}), "
            f"most likely at the {limit // MEGABYTE:,} MB that ulimit -v allows"
        )
    return FaultbridgeError(f"the worker crashed while {step} ({cause})")


def _work(job: Callable[[], Any], pipe: int, parent: int) -> NoReturn:
    """The whole life of a worker."""
    try:
        _tie_to_parent()
        if os.getppid() == parent:
            _silence_output()
            _answer_on_a_deep_stack(job, pipe)
    finally:
        os._exit(0)


def _tie_to_parent() -> None:
    global _is_worker
    if not _is_worker:
        # In a group of their own, one signal ends all workers, and Ctrl-C reaches only the parent.
        os.setpgid(0, 0)
    _is_worker = True
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        with contextlib.suppress(OSError):  # should the kernel need memory, it takes the worker
            Path("/proc/self/oom_score_adj").write_text("1000")


def _silence_output() -> None:
    """Storm logs to standard output, where the results go."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for descriptor in (1, 2):
        os.dup2(nowhere, descriptor)


def _answer_on_a_deep_stack(job: Callable[[], Any], pipe: int) -> None:
    """Storm recurses over the expressions of deep trees. Only a new thread gets more stack."""
    sys.setrecursionlimit(RECURSION_LIMIT)
    gc.freeze()
    gc.set_threshold(200_000, 20, 20)  # jobs make millions of objects and hardly a cycle
    limit = address_space_limit()
    stack_bytes = _STACK_BYTES if limit is None else min(_STACK_BYTES, limit // 16)
    stack_megabytes = stack_bytes // MEGABYTE
    threading.stack_size(max(stack_megabytes, 1) * MEGABYTE)
    thread = threading.Thread(target=_answer, args=(job, pipe))
    thread.start()
    thread.join()


def _answer(job: Callable[[], Any], pipe: int) -> None:
    progress.listener.set(lambda step: send(pipe, Message("progress", step)))
    progress.forecaster.set(lambda states: send(pipe, Message("forecast", states)))
    progress.taker.set(lambda provisional: send(pipe, Message("provisional", provisional)))
    try:
        send(pipe, Message("result", job()))
    except BaseException as error:
        failure = explained(error)
        if isinstance(failure, InternalError):
            failure.add_note(traceback.format_exc())
        send(pipe, Message("error", failure))
    # The parent ends the worker, after it has measured its memory.
    threading.Event().wait(_SECONDS_TO_WAIT_FOR_THE_END)
