"""Where a job runs: in a worker process, so that a crash, Ctrl-C or a limit ends in one error."""

import contextlib
import contextvars
import os
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.fork import RECURSION_LIMIT, forked, is_worker
from faultbridge.runtime.limits import Limits

T = TypeVar("T")
U = TypeVar("U")

_IN_PROCESS = "FAULTBRIDGE_IN_PROCESS"


def run(
    job: Callable[[], T],
    limits: Limits | None = None,
    listener: progress.Listener | None = None,
) -> T:
    """The result of `job`, computed in a worker. `listener` often hears the job's last step.

    It may be called from any thread. If the program has several, `job` is pickled.
    """
    limits = limits or Limits()
    result: T
    if runs_in_process():
        result = contextvars.copy_context().run(_run_in_process, job, limits, listener)
    elif _has_other_threads() and not is_worker():
        from faultbridge.runtime.launcher import run_through_launcher

        result = run_through_launcher(job, limits, listener)
    else:
        with forked(job) as worker:
            result = worker.result(limits, listener)
    return result


def in_parallel(function: Callable[[U], T], items: Sequence[U]) -> list[T]:
    """From within a job: `function` of each item, with the items dealt out over the cores."""
    count = min(available_cores(), len(items))
    if count < 2 or not is_worker():
        return _each(function, items)
    batches = [items[start::count] for start in range(count)]
    with contextlib.ExitStack() as stack:
        helpers = [
            stack.enter_context(forked(partial(_each, function, batch))) for batch in batches[1:]
        ]
        results = [_each(function, batches[0])]
        results += [helper.result(Limits()) for helper in helpers]
    return [results[index % count][index // count] for index in range(len(items))]


def runs_in_process() -> bool:
    """Whether the user wants no worker, so that a debugger or a profiler sees the whole job."""
    return os.environ.get(_IN_PROCESS, "") not in ("", "0")


def available_cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _has_other_threads() -> bool:
    # Unlike `threading.active_count`, this counts threads that other modules have started too.
    return len(sys._current_frames()) > 1


def _run_in_process(job: Callable[[], T], limits: Limits, listener: progress.Listener | None) -> T:
    if limits != Limits():
        raise InputError(f"--timeout and --memory need a worker, so they exclude {_IN_PROCESS}")
    progress.listener.set(listener)
    usual_limit = sys.getrecursionlimit()
    sys.setrecursionlimit(RECURSION_LIMIT)
    try:
        return job()
    finally:
        sys.setrecursionlimit(usual_limit)


def _each(function: Callable[[U], T], items: Sequence[U]) -> list[T]:
    return [function(item) for item in items]
