"""The limits on a job's time and memory, and the watches that hold a process to them."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from faultbridge.runtime import memory
from faultbridge.runtime.errors import InputError, LimitError
from faultbridge.runtime.messages import TICK_SECONDS

# Most jobs are over before this, and need not pay for a look at the machine's memory.
_SECONDS_BEFORE_FIRST_LOOK = 0.2


@dataclass(frozen=True)
class Limits:
    """The most seconds and megabytes that a job may take; None is no limit."""

    timeout: float | None = None
    memory: float | None = None

    def __post_init__(self) -> None:
        for name, value in (("timeout", self.timeout), ("memory", self.memory)):
            if value is not None and not (isinstance(value, int | float) and value > 0):
                raise InputError(f"the {name} limit must be a positive number")


class LimitWatch:
    """Raises a `LimitError` when a worker passes a limit, or is about to fill the machine."""

    def __init__(self, limits: Limits, pid: int) -> None:
        self._limits = limits
        self._pid = pid
        self._start = time.monotonic()
        self._next_look = self._start + _SECONDS_BEFORE_FIRST_LOOK

    def check(self, step: str) -> None:
        """Call this often while the worker is at `step`."""
        now = time.monotonic()
        timeout = self._limits.timeout
        if timeout is not None and now - self._start > timeout:
            raise LimitError(f"the time limit of {timeout:g} s was hit while {step}")
        if now >= self._next_look:
            self._next_look = now + TICK_SECONDS / 2
            self.check_memory_limit(step)
            _check_free_memory(self._limits, step, partial(memory.resident_megabytes, self._pid))

    def check_memory_limit(self, step: str) -> None:
        """Check the limit that the user set on memory, if there is one."""
        limit = self._limits.memory
        if limit is not None and memory.resident_megabytes(self._pid) > limit:
            raise LimitError(f"the memory limit of {limit:g} MB was hit while {step}")


@contextmanager
def own_memory_watched(limits: Limits) -> Iterator[None]:
    """Within the block, a `LimitError` is raised if this process is about to fill the machine.

    A large result takes more memory to receive and to print than the worker needed to find it.
    The watch uses a signal, so it is for the main thread of our own program.
    """

    def look(signal_number: int, frame: object) -> None:
        _check_free_memory(limits, "writing the result", memory.own_resident_megabytes)
        signal.setitimer(signal.ITIMER_VIRTUAL, TICK_SECONDS)

    # This timer counts processor time, so it rests while the process waits for its worker.
    usual_handler = signal.signal(signal.SIGVTALRM, look)
    signal.setitimer(signal.ITIMER_VIRTUAL, TICK_SECONDS)
    try:
        yield
    finally:
        signal.signal(signal.SIGVTALRM, signal.SIG_IGN)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, usual_handler)


def _check_free_memory(limits: Limits, step: str, megabytes_used: Callable[[], float]) -> None:
    for pool in memory.memory_pools():
        user_allows_swapping = (limits.memory or 0) > pool.total
        if user_allows_swapping or not pool.is_nearly_full:
            continue
        used = megabytes_used()
        # On a machine that others have filled, a small job may still finish.
        if used > pool.free:
            raise LimitError(
                f"the machine ran short of memory while {step}: "
                f"the job took {used:,.0f} MB, and {max(pool.free, 0):,.0f} MB were left"
            )
