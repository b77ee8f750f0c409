"""The tasks of a sweep, which run side by side on this machine or on a cluster.

A task does not compute anything itself. It hands one computation after the other to a worker
process, where the user's limits hold and a crash does no harm.
"""

import contextlib
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, Protocol, TypeVar

from faultbridge.runtime import worker
from faultbridge.runtime.errors import FaultbridgeError, LimitError
from faultbridge.runtime.limits import Limits

T = TypeVar("T")

TICK_SECONDS = 0.1


class InWorker(Protocol):
    """A function that returns the result of a picklable computation, made in a worker process."""

    def __call__(self, computation: Callable[[], T], /) -> T: ...


Task = Callable[[InWorker], Any]


class TaskOutcome(NamedTuple):
    """A task that has ended: its place in the list, and its result or its `FaultbridgeError`."""

    number: int
    result: Any


Tick = Callable[[], None]
# Runs tasks, and yields their outcomes as they end. While it waits, it often calls the `Tick` in
# the caller's thread. Closing the generator ends the tasks that are still running.
TaskRunner = Callable[[Sequence[Task], Tick], Generator[TaskOutcome, None, None]]


def attempt(task: Task, limits: Limits, check: Callable[[], None]) -> Any:
    """A task's result, or its error. `check` is called often, and ends the worker by raising."""

    def in_worker(computation: Callable[[], T]) -> T:
        result: T = worker.run(_Preloaded(computation), limits, lambda _step: check())
        return result

    try:
        return task(in_worker)
    except FaultbridgeError as error:
        return error
    except OSError as error:
        return LimitError(f"no worker could be started: {error.strerror}")


@dataclass(frozen=True)
class _Preloaded:
    """A computation that loads the solvers and parsers into the process that unpickles it.

    That process is the launcher, of which each worker is a fork. Without this, every worker would
    load them again, which takes many times as long as a small job does.
    """

    computation: Callable[[], Any]

    def __call__(self) -> Any:
        return self.computation()

    def __reduce__(self) -> tuple[Any, ...]:
        return _after_preloading, (self.computation,)


def _after_preloading(computation: Callable[[], T]) -> Callable[[], T]:
    with contextlib.suppress(Exception):  # the worker will meet the same error, and report it
        _preload()
    return computation


@cache
def _preload() -> None:
    import faultbridge.jobs.analyze
    import faultbridge.jobs.synthesize
    import faultbridge.measures.lifetime  # noqa: F401
    from faultbridge.tree.formats.read import parse_tree

    parse_tree("toplevel A; A lambda=1/2;")  # this builds the parser of formulas
