"""What a job costs. Times are processor time, which other programs disturb less than the clock."""

import math
import resource
import time
from collections.abc import Callable
from typing import TypeVar

from faultbridge.runtime.errors import FaultbridgeError

T = TypeVar("T")

_AGREEMENT = 1e-6


def timed(job: Callable[[], T], runs: int = 1) -> tuple[T, float]:
    """The job's result, and the mean seconds of one run."""
    start = time.process_time()
    for _ in range(runs):
        result = job()
    return result, (time.process_time() - start) / runs


def peak_megabytes() -> float:
    """Of this process. A worker starts with what its parent holds."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10


def require_same_mttf(model: str, *values: float) -> None:
    """Stop unless the values agree: the cost of a wrong answer tells nothing."""
    if not math.isclose(min(values), max(values), rel_tol=_AGREEMENT):
        raise FaultbridgeError(
            f"the MTTFs of {model} disagree: {', '.join(f'{value:.9g}' for value in values)}"
        )
