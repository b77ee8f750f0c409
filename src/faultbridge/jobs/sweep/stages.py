"""The two stages of a sweep: compute the missing rows, then compare the strategies of the rows."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from faultbridge.jobs.sweep.changes import GridLine, SolvedPoint, find_changes, lines_to_compare
from faultbridge.jobs.sweep.journal import Journal
from faultbridge.jobs.sweep.plan import SweepJob, fingerprint
from faultbridge.jobs.sweep.result import RowRecord, SweepResult, SweepRow
from faultbridge.jobs.sweep.tasks import Task, TaskRunner
from faultbridge.jobs.sweep.work import SolvedJob, solve_job
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime import progress
from faultbridge.runtime.errors import FaultbridgeError, quoted


class SweepStages:
    """Completes the table in a `journal`. `jobs_by_model` has a list of jobs for each model."""

    def __init__(
        self, jobs_by_model: Sequence[Sequence[SweepJob]], journal: Journal, runner: TaskRunner
    ) -> None:
        self._jobs_by_model = jobs_by_model
        self._journal = journal
        self._runner = runner
        self._records = journal.records
        self._warnings = list(journal.warnings)
        self._errors: dict[str, FaultbridgeError] = {}  # by the key of the job
        self._strategies: dict[str, Strategy | None] = {}  # by their fingerprint

    def run(self) -> SweepResult:
        """Complete the table. If no job has a result, then raise the first one's error."""
        jobs: list[SweepJob] = []
        for jobs_of_model in self._jobs_by_model:
            jobs += jobs_of_model
        reused = len(self._records)
        self._solve([job for job in jobs if job.key not in self._records])
        self._compare_strategies()
        records = [self._records[job.key] for job in jobs]
        self._journal.replace_all(records)
        if len(self._errors) == len(jobs):
            first = self._errors[jobs[0].key]
            messages = [f"every job failed, the first with: {first}", *self._warnings]
            raise type(first)("; ".join(messages))
        rows = tuple(record.row for record in records)
        warnings = (*self._warnings, *_warnings_about(rows))
        return SweepResult(rows, reused, warnings, jobs[0].options.time_unit)

    def _solve(self, jobs: Sequence[SweepJob]) -> None:
        tasks = [partial(solve_job, job) for job in jobs]
        self._run_tasks(tasks, "jobs", lambda number, result: self._add_row(jobs[number], result))

    def _add_row(self, job: SweepJob, result: SolvedJob | FaultbridgeError) -> None:
        if isinstance(result, FaultbridgeError):
            self._errors[job.key] = result
            self._journal.add(RowRecord(SweepRow(job.model, job.point, error=str(result)), job.key))
        else:
            self._strategies.setdefault(result.record.strategy_key, result.strategy)
            self._journal.add(result.record)

    def _compare_strategies(self) -> None:
        """Fill in `strategy_changes`, for each model that has other rows than when it was done."""
        lines: list[GridLine] = []
        for jobs in self._jobs_by_model:
            points = self._solved_points(jobs)
            comparison_key = fingerprint([point.job.key for point in points])
            if any(point.record.comparison_key != comparison_key for point in points):
                self._clear_changes(points, comparison_key)
                lines += lines_to_compare(points)
        results: dict[int, list[str] | FaultbridgeError] = {}
        tasks = [partial(find_changes, line) for line in lines]
        self._run_tasks(tasks, "comparisons of strategies", results.__setitem__)
        for number, line in enumerate(lines):
            self._mark_changes(line, results[number])

    def _solved_points(self, jobs: Sequence[SweepJob]) -> list[SolvedPoint]:
        """The points at which a strategy was found."""
        points = []
        for job in jobs:
            record = self._records[job.key]
            if record.strategy_key:
                points.append(SolvedPoint(job, record, self._strategies.get(record.strategy_key)))
        return points

    def _clear_changes(self, points: Sequence[SolvedPoint], comparison_key: str) -> None:
        for point in points:
            row = replace(point.record.row, strategy_changes=())
            record = replace(point.record, row=row, comparison_key=comparison_key)
            self._records[point.job.key] = record

    def _mark_changes(self, line: GridLine, result: list[str] | FaultbridgeError) -> None:
        if not isinstance(result, FaultbridgeError):
            for key in result:
                self._records[key] = _with_change(self._records[key], line.parameter)
            return
        where = f"along {quoted(line.parameter)} in {quoted(line.points[0].job.model)}"
        self._warnings.append(f"strategies could not be compared {where}: {result}")
        for point in line.points[1:]:
            record = _with_change(self._records[point.job.key], f"{line.parameter}?")
            # Without a comparison key, the next run tries again.
            self._records[point.job.key] = replace(record, comparison_key="")

    def _run_tasks(
        self, tasks: Sequence[Task], what: str, on_result: Callable[[int, Any], None]
    ) -> None:
        """Pass each task's number and result to `on_result`, and show how many are done."""
        listener = progress.listener.get()
        done = 0

        def show_progress() -> None:
            if listener is not None:
                listener(f"{done:,} of {len(tasks):,} {what} done")

        with contextlib.closing(self._runner(tasks, show_progress)) as outcomes:
            for number, result in outcomes:
                on_result(number, result)
                done += 1
                show_progress()


def _with_change(record: RowRecord, mark: str) -> RowRecord:
    changes = (*record.row.strategy_changes, mark)
    return replace(record, row=replace(record.row, strategy_changes=changes))


def _warnings_about(rows: Sequence[SweepRow]) -> list[str]:
    failed = sum(1 for row in rows if row.error is not None)
    warned = sum(1 for row in rows if row.warnings)
    warnings = []
    if failed:
        warnings.append(f"{failed:,} of {len(rows):,} jobs failed; see the column error")
    if warned:
        warnings.append(f"{warned:,} of {len(rows):,} rows have warnings; see the column warnings")
    return warnings
