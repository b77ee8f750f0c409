"""Many files, or a grid of parameter values, to one table."""

import contextlib
import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from faultbridge.jobs.options import Options
from faultbridge.jobs.sweep.cluster import connected
from faultbridge.jobs.sweep.grid import Values, axis
from faultbridge.jobs.sweep.journal import Journal
from faultbridge.jobs.sweep.plan import jobs_by_file
from faultbridge.jobs.sweep.result import Row, SweepResult
from faultbridge.jobs.sweep.runners import Outcomes, Task, locally
from faultbridge.jobs.sweep.stages import Course
from faultbridge.jobs.sweep.table import Table
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import PathLike
from faultbridge.runtime.worker import Limits

__all__ = ["Row", "SweepResult", "sweep"]


def sweep(
    models: PathLike | Sequence[PathLike],
    output: PathLike,
    *,
    grid: Mapping[str, Values] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    options: Options | None = None,
) -> SweepResult:
    """Synthesize (under dft: analyze) each file, or each tree in a folder, at each point of `grid`, into a CSV file.

    `grid` gives each param a sequence of values, or a text: `A,B,C`, `FROM:TO:COUNT` or `FROM:TO:COUNT:log`.
    Rows that `output` holds already for the same text and options are reused. A job that fails gives a row with an
    error; the options' limits hold for each job. `jobs` run at once, by default one for each core, unless they are
    sent to the Dask `scheduler` at an address.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result = sweep("models/memory_param.dft", f"{folder}/memory.csv", grid={"x": "1:3:3", "y": [2]})
    >>> [row.strategy_changes for row in result.rows]
    [(), (), ('x',)]
    """
    chosen = options or Options()
    limits = Limits(chosen.timeout, chosen.memory)
    if jobs is not None and scheduler is not None:
        raise InputError("--jobs counts local processes, so it excludes --scheduler")
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}")
    axes = {name: axis(name, values) for name, values in (grid or {}).items()}
    files = jobs_by_file(
        [models] if isinstance(models, str | os.PathLike) else models, axes, chosen
    )
    journal = Journal(
        output, Table(axes, chosen.semantics), {job.key: job for file in files for job in file}
    )
    with contextlib.ExitStack() as stack:
        runner: Callable[[Sequence[Task], Limits], Outcomes] = partial(
            locally, at_once=jobs or _cores()
        )
        if scheduler is not None:
            runner = stack.enter_context(connected(scheduler))
        return Course(
            files, stack.enter_context(journal), lambda tasks: runner(tasks, limits)
        ).run()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
