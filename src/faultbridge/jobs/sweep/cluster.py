"""Tasks on a Dask cluster. Each carries its file's text, so the workers need no shared file system."""

import contextlib
import functools
import itertools
import logging
import queue
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from faultbridge.jobs.sweep.plan import release
from faultbridge.jobs.sweep.runners import TICK_SECONDS, Outcomes, Task, attempt
from faultbridge.runtime.errors import FaultbridgeError, InputError, quoted
from faultbridge.runtime.worker import Limits

_CONNECT_SECONDS = 10
_MOST_SUBMITTED = 2000


@contextlib.contextmanager
def connected(address: str) -> Iterator[Callable[[Sequence[Task], Limits], Outcomes]]:
    """A function that runs tasks on the cluster whose scheduler has this address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install the extra, with pip install 'faultbridge[dask]'"
        ) from None
    if not address.strip():
        raise InputError("--scheduler takes an address such as tcp://HOST:8786")
    # Dask logs a traceback for what is reported here in a line.
    logger = logging.getLogger("distributed.client")
    with contextlib.ExitStack() as stack:
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
        try:
            client = stack.enter_context(
                Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
            )
        except Exception as error:
            raise InputError(
                f"--scheduler: cannot connect to {quoted(address)}: {_brief(error)}"
            ) from None
        yield functools.partial(_outcomes, client)


def _outcomes(client: Any, tasks: Sequence[Task], limits: Limits) -> Outcomes:
    waiting = enumerate(tasks)
    running: dict[Any, int] = {}
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    while True:
        if client.status != "running":
            raise FaultbridgeError(
                "the connection to the scheduler was lost; run the sweep again to resume it"
            )
        for number, task in itertools.islice(waiting, _MOST_SUBMITTED - len(running)):
            future = client.submit(_on_worker, task, limits, release(), pure=False)
            running[future] = number
            future.add_done_callback(ended.put)
        if not running:
            return
        try:
            future = ended.get(timeout=TICK_SECONDS)
        except queue.Empty:
            yield None
            continue
        try:
            outcome = future.result()
        except Exception as error:
            outcome = FaultbridgeError(
                f"the cluster could not run it: {type(error).__name__}: {_brief(error)}"
            )
        yield running.pop(future), outcome


def _on_worker(task: Task, limits: Limits, wanted_release: str) -> Any:
    from distributed import get_worker

    if release() != wanted_release:
        return InputError(
            f"the cluster has faultbridge {release()}, and this machine {wanted_release}"
        )
    host = get_worker()
    # Dask cannot stop a running task. It only marks it, once its client has gone.
    state = host.state.tasks[host.get_current_task()]
    return attempt(task, limits, lambda: bool(state.state != "cancelled"))


def _brief(error: Exception) -> str:
    return " ".join(str(error).split())[:200]
