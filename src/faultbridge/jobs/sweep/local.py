"""The tasks of a sweep on this machine. Each runs in a thread, which only waits for its workers."""

import threading
from collections import deque
from collections.abc import Generator, Sequence
from queue import Empty, SimpleQueue

from faultbridge.jobs.sweep.tasks import TICK_SECONDS, Task, TaskOutcome, Tick, attempt
from faultbridge.runtime import worker
from faultbridge.runtime.errors import FaultbridgeError, LimitError, explained
from faultbridge.runtime.limits import Limits


def run_locally(
    tasks: Sequence[Task], tick: Tick, limits: Limits, at_once: int
) -> Generator[TaskOutcome, None, None]:
    """Run up to `at_once` tasks at a time, as a `TaskRunner` does.

    If the user wants no worker processes, the tasks run one after the other in the calling thread.
    """
    if worker.runs_in_process():
        for number, task in enumerate(tasks):
            yield TaskOutcome(number, attempt(task, limits, tick))
        return
    threads = _TaskThreads(tasks, limits)
    try:
        threads.start(min(at_once, len(tasks)))
        for _ in tasks:
            yield threads.next_outcome(tick)
    finally:
        threads.stop()


class _TaskThreads:
    """Threads that each take the next waiting task, until none is left."""

    def __init__(self, tasks: Sequence[Task], limits: Limits) -> None:
        self._waiting = deque(enumerate(tasks))
        self._limits = limits
        self._outcomes: SimpleQueue[TaskOutcome] = SimpleQueue()
        self._stopping = threading.Event()
        self._threads: list[threading.Thread] = []

    def start(self, count: int) -> None:
        """Start this many threads."""
        for _ in range(count):
            # As a daemon, it cannot keep the program from ending at a second Ctrl-C.
            thread = threading.Thread(target=self._work, name="faultbridge sweep", daemon=True)
            try:
                thread.start()
            except RuntimeError:
                raise LimitError("no more threads could be started; lower --jobs") from None
            self._threads.append(thread)

    def next_outcome(self, tick: Tick) -> TaskOutcome:
        """Wait until a task ends."""
        while True:
            try:
                return self._outcomes.get(timeout=TICK_SECONDS)
            except Empty:
                tick()

    def stop(self) -> None:
        """Drop the waiting tasks, end the workers of the running ones, and wait for that."""
        self._stopping.set()
        for thread in self._threads:
            thread.join()

    def _work(self) -> None:
        while not self._stopping.is_set():
            try:
                number, task = self._waiting.popleft()
            except IndexError:
                return
            try:
                result = attempt(task, self._limits, self._check_not_stopping)
            except Exception as error:  # without an outcome, the sweep would wait for ever
                result = explained(error)
            self._outcomes.put(TaskOutcome(number, result))

    def _check_not_stopping(self) -> None:
        if self._stopping.is_set():
            raise FaultbridgeError("the sweep has ended")
