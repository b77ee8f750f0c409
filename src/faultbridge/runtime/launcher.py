"""Workers for a program that has threads, such as a notebook or a server.

A fork copies one thread, but also the locks that the others hold, and can wait for those for ever.
So such a program starts a launcher: a fresh Python without threads, which forks in its place.
A launcher is kept for the next job, since starting it takes as long as a small job does.
"""

import atexit
import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from typing import Any

from faultbridge.runtime import progress
from faultbridge.runtime.errors import FaultbridgeError, LimitError, explained
from faultbridge.runtime.fork import forked
from faultbridge.runtime.limits import Limits
from faultbridge.runtime.messages import Message, open_pipe, receive, send
from faultbridge.runtime.progress import Listener

_MOST_IDLE_LAUNCHERS = os.cpu_count() or 1
_SECONDS_BETWEEN_LOOKS_FOR_THE_CALLER = 0.5


class _Launcher:
    """The caller's end of a launcher: its process, and the pipes to it and from it."""

    def __init__(self, process: subprocess.Popen[bytes], jobs: int, answers: int) -> None:
        self.process = process
        self.jobs = jobs
        self.answers = answers

    def answer(self, job: Callable[[], Any], limits: Limits, listener: Listener | None) -> Message:
        """The job's result or its error."""
        with contextlib.suppress(BrokenPipeError):
            send(self.jobs, Message("job", (job, limits)))
        step = "starting"
        for message in receive(self.answers):
            if message.kind in ("result", "error"):
                return message
            if message.kind == "progress":
                step = message.content
            if message.kind == "provisional":
                progress.offer(message.content)
            if listener is not None:
                listener(step)
        raise FaultbridgeError(f"the process that starts the worker ended while {step}")

    def end(self) -> None:
        """End the launcher, which ends its worker first."""
        self.process.terminate()
        self.close_pipes()
        self.process.wait()

    def close_pipes(self) -> None:
        """Let go of the launcher."""
        os.close(self.jobs)
        os.close(self.answers)


# Threads only append and pop, which needs no lock.
_idle: list[_Launcher] = []


def run_through_launcher(job: Callable[[], Any], limits: Limits, listener: Listener | None) -> Any:
    """The result of a job that can be pickled."""
    launcher = _idle_launcher() or _start_launcher()
    try:
        answer = launcher.answer(job, limits, listener)
    except BaseException:
        launcher.end()
        raise
    if len(_idle) < _MOST_IDLE_LAUNCHERS:
        _idle.append(launcher)
    else:
        launcher.end()
    if answer.kind == "error":
        raise answer.content
    return answer.content


def end_idle_launchers() -> None:
    """End the launchers that wait for a job."""
    while launcher := _idle_launcher():
        launcher.end()


def _idle_launcher() -> _Launcher | None:
    while True:
        try:
            launcher = _idle.pop()
        except IndexError:
            return None
        if launcher.process.poll() is None:
            return launcher
        launcher.close_pipes()


def _start_launcher() -> _Launcher:
    their_jobs, our_jobs = open_pipe()
    our_answers, their_answers = open_pipe()
    program = f"from {__name__} import serve; serve({their_jobs}, {their_answers}, {os.getpid()})"
    same_modules = {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", program],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=(their_jobs, their_answers),
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, **same_modules},
            start_new_session=True,  # Ctrl-C is for the caller to handle
        )
    except OSError as error:
        os.close(our_jobs)
        os.close(our_answers)
        raise LimitError(f"no worker could be started: {error.strerror}") from None
    finally:
        os.close(their_jobs)
        os.close(their_answers)
    return _Launcher(process, our_jobs, our_answers)


def _forget_launchers() -> None:
    """A fork of the caller, as in a multiprocessing pool, must not talk to the same launchers."""
    while _idle:
        launcher = _idle.pop()
        launcher.close_pipes()
        launcher.process.returncode = 0  # it is no child of this process, to be waited for


atexit.register(end_idle_launchers)
os.register_at_fork(after_in_child=_forget_launchers)


def serve(jobs: int, answers: int, caller: int) -> None:
    """The whole life of a launcher: a worker for each job, for as long as the `caller` lives."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # unwinding ends the worker

    def end_without_caller() -> None:
        if os.getppid() != caller:
            sys.exit()

    def pass_on(step: str) -> None:
        end_without_caller()
        send(answers, Message("progress", step))

    progress.taker.set(lambda provisional: send(answers, Message("provisional", provisional)))
    for message in receive(jobs, _SECONDS_BETWEEN_LOOKS_FOR_THE_CALLER):
        end_without_caller()
        if message.kind == "job":
            job, limits = message.content
            send(answers, _outcome(job, limits, pass_on))


def _outcome(job: Callable[[], Any], limits: Limits, listener: Listener) -> Message:
    try:
        with forked(job) as worker:
            return Message("result", worker.result(limits, listener))
    except Exception as error:
        return Message("error", explained(error))
