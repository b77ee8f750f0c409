"""The tasks of a sweep on a Dask cluster.

Each task carries the text of its model, so the cluster needs no shared file system.
"""

import contextlib
import itertools
import logging
from collections.abc import Generator, Iterator, Sequence
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from faultbridge.jobs.sweep.plan import release
from faultbridge.jobs.sweep.tasks import TICK_SECONDS, Task, TaskOutcome, TaskRunner, Tick, attempt
from faultbridge.runtime.errors import FaultbridgeError, InputError, quoted
from faultbridge.runtime.limits import Limits

_CONNECT_SECONDS = 10
# The tasks of a large sweep are submitted bit by bit, so that they do not swamp the scheduler.
_MOST_SUBMITTED = 2000
_LONGEST_CAUSE = 200


@contextlib.contextmanager
def cluster_runner(address: str, limits: Limits) -> Iterator[TaskRunner]:
    """A runner of tasks on the cluster whose scheduler has this address."""
    with _without_dask_log(), _connect(address) as client:
        yield partial(_run_on_cluster, client=client, limits=limits)


@contextlib.contextmanager
def _without_dask_log() -> Iterator[None]:
    """Dask logs a traceback for each problem that is reported here in one line."""
    logger = logging.getLogger("distributed.client")
    usual_level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(usual_level)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        cure = "install the extra, with pip install 'faultbridge[dask]'"
        raise InputError(f"--scheduler needs Dask: {cure}") from None
    if not address.strip():
        raise InputError("--scheduler takes an address such as tcp://HOST:8786")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        problem = f"cannot connect to {quoted(address)}: {_in_one_line(error)}"
        raise InputError(f"--scheduler: {problem}") from None


def _run_on_cluster(
    tasks: Sequence[Task], tick: Tick, client: Any, limits: Limits
) -> Generator[TaskOutcome, None, None]:
    waiting = enumerate(tasks)
    running: dict[Any, int] = {}  # for each of Dask's futures, the number of its task
    ended: SimpleQueue[Any] = SimpleQueue()
    while True:
        _check_connection(client)
        room = _MOST_SUBMITTED - len(running)
        for number, task in itertools.islice(waiting, room):
            future = client.submit(_attempt_on_cluster, task, limits, release(), pure=False)
            running[future] = number
            future.add_done_callback(ended.put)
        if not running:
            return
        try:
            future = ended.get(timeout=TICK_SECONDS)
        except Empty:
            tick()
        else:
            yield TaskOutcome(running.pop(future), _result_of(future))


def _check_connection(client: Any) -> None:
    if client.status != "running":
        cure = "run the sweep again to resume it"
        raise FaultbridgeError(f"the connection to the scheduler was lost; {cure}")


def _result_of(future: Any) -> Any:
    try:
        return future.result()
    except Exception as error:
        cause = f"{type(error).__name__}: {_in_one_line(error)}"
        return FaultbridgeError(f"the cluster could not run it: {cause}")


def _attempt_on_cluster(task: Task, limits: Limits, wanted_release: str) -> Any:
    """A task's result or its error. This runs in a thread of one of Dask's workers."""
    from distributed import get_worker

    if release() != wanted_release:
        problem = f"the cluster has faultbridge {release()}, and this machine {wanted_release}"
        return InputError(problem)
    dask_worker = get_worker()
    dask_task = dask_worker.state.tasks[dask_worker.get_current_task()]

    def check_not_cancelled() -> None:
        # Dask cannot stop a running task. It only marks it, once its client has gone.
        if dask_task.state == "cancelled":
            raise FaultbridgeError("the sweep has ended")

    return attempt(task, limits, check_not_cancelled)


def _in_one_line(error: Exception) -> str:
    return " ".join(str(error).split())[:_LONGEST_CAUSE]
