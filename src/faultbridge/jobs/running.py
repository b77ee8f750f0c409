"""A job's computation, run in a worker process within the user's limits."""

from collections.abc import Callable
from typing import TypeVar

from faultbridge.jobs.options import Options
from faultbridge.runtime import progress, worker
from faultbridge.runtime.limits import Limits

T = TypeVar("T")


def in_worker(options: Options, job: Callable[[], T]) -> T:
    """The result of `job`, which has to be picklable: a module's function, or a `partial` of one.

    Read files before and write them after, since the worker may be killed at any moment.
    """
    limits = Limits(options.timeout, options.memory)
    return worker.run(job, limits, progress.listener.get())
