"""`sweep`: many fault trees, or a grid of parameter values, solved into one table."""

import contextlib
import itertools
from collections.abc import Iterable, Mapping
from functools import partial

from faultbridge.jobs.inputs import ModelInput
from faultbridge.jobs.options import Options
from faultbridge.jobs.sweep.cluster import cluster_runner
from faultbridge.jobs.sweep.grid import GridValues, axis
from faultbridge.jobs.sweep.journal import Journal, check_table_path
from faultbridge.jobs.sweep.local import run_locally
from faultbridge.jobs.sweep.models import read_models
from faultbridge.jobs.sweep.plan import jobs_by_model
from faultbridge.jobs.sweep.result import SweepResult
from faultbridge.jobs.sweep.stages import SweepStages
from faultbridge.jobs.sweep.table import SweepTable
from faultbridge.jobs.sweep.tasks import TaskRunner
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import PathLike
from faultbridge.runtime.limits import Limits
from faultbridge.runtime.worker import available_cores


def sweep(
    models: ModelInput | Iterable[ModelInput],
    output: PathLike,
    *,
    grid: Mapping[str, GridValues] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    options: Options | None = None,
) -> SweepResult:
    """Synthesize a strategy for each model at each point of a grid, and write a CSV table.

    Under the semantics dft the models are analysed instead. A job that fails gives a row with an
    error. The limits in `options` hold for each job.

    Args:
        models: One or several fault trees, in any form that `analyze` takes, or folders of them.
        output: The table. Rows that it holds already for the same text and options are reused.
        grid: For each param a sequence of values, or a text: `A,B,C`, `FROM:TO:COUNT` or
            `FROM:TO:COUNT:log`.
        jobs: How many jobs run at once on this machine; by default one for each core.
        scheduler: The address of a Dask scheduler, to run the jobs on its cluster instead.

    >>> import tempfile
    >>> grid = {"x": "1:3:3", "y": [2]}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result = sweep("models/memory_param.dft", f"{folder}/memory.csv", grid=grid)
    >>> [row.strategy_changes for row in result.rows]
    [(), (), ('x',)]
    """
    options = options or Options()
    limits = Limits(options.timeout, options.memory)
    _check_jobs_at_once(jobs, scheduler)
    axes = {name: axis(name, values, options.time_unit) for name, values in (grid or {}).items()}
    swept = read_models(models)
    planned = jobs_by_model(swept, axes, options)
    check_table_path(output, inputs=[model.origin for model in swept])
    journal = Journal(output, SweepTable(tuple(axes), options.semantics, options.time_unit))
    with _runner(jobs, scheduler, limits) as runner, contextlib.closing(journal):
        journal.resume({job.key: job for job in itertools.chain.from_iterable(planned)})
        return SweepStages(planned, journal, runner).run()


def _check_jobs_at_once(jobs: int | None, scheduler: str | None) -> None:
    if jobs is None:
        return
    if scheduler is not None:
        raise InputError("--jobs counts local processes, so it excludes --scheduler")
    if jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}")


def _runner(
    jobs: int | None, scheduler: str | None, limits: Limits
) -> contextlib.AbstractContextManager[TaskRunner]:
    if scheduler is not None:
        return cluster_runner(scheduler, limits)
    at_once = jobs or available_cores()
    return contextlib.nullcontext(partial(run_locally, limits=limits, at_once=at_once))
