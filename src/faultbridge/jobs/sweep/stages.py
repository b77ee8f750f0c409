"""The course of a sweep: first the missing rows, then the comparisons between them."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from faultbridge.jobs.sweep.changes import Line, Stop, lines, walk
from faultbridge.jobs.sweep.journal import Journal
from faultbridge.jobs.sweep.plan import Job, digest
from faultbridge.jobs.sweep.result import Record, Row, SweepResult
from faultbridge.jobs.sweep.runners import Outcomes, Task
from faultbridge.jobs.sweep.work import measure, warm_up
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime.errors import FaultbridgeError, quoted
from faultbridge.runtime.progress import listener


class Course:
    """`files` has the jobs of each file, and `runner` computes tasks."""

    def __init__(
        self,
        files: Sequence[Sequence[Job]],
        journal: Journal,
        runner: Callable[[Sequence[Task]], Outcomes],
    ) -> None:
        self._files, self._journal, self._runner = files, journal, runner
        self._records, self._warnings = journal.records, list(journal.warnings)
        self._strategies: dict[str, Strategy | None] = {}

    def run(self) -> SweepResult:
        """Complete the table. If no job at all has a result, the first one's error is raised after that."""
        jobs, reused = [job for file in self._files for job in file], len(self._records)
        errors = self._measure([job for job in jobs if job.key not in self._records])
        self._compare()
        records = [self._records[job.key] for job in jobs]
        self._journal.rewrite(records)
        if len(errors) == len(jobs):
            first = errors[jobs[0].key]
            raise type(first)(
                "; ".join([f"every job failed, the first with: {first}", *self._warnings])
            )
        if errors:
            self._warnings.append(
                f"{len(errors):,} of {len(jobs):,} jobs failed; see the column error"
            )
        if warned := sum(bool(record.row.warnings) for record in records):
            self._warnings.append(
                f"{warned:,} of {len(jobs):,} rows have warnings; see the column warnings"
            )
        return SweepResult(tuple(record.row for record in records), reused, tuple(self._warnings))

    def _measure(self, jobs: Sequence[Job]) -> dict[str, FaultbridgeError]:
        errors = {}
        warm_up()
        with self._outcomes([partial(measure, job) for job in jobs], "jobs") as outcomes:
            for number, outcome in outcomes:
                job = jobs[number]
                if isinstance(outcome, FaultbridgeError):
                    errors[job.key] = outcome
                    outcome = Record(Row(job.model, job.point, error=str(outcome)), job.key), None
                record, strategy = outcome
                self._journal.add(record)
                self._strategies.setdefault(record.strategy, strategy)
        return errors

    def _compare(self) -> None:
        todo: list[Line] = []
        stamps: dict[str, str] = {}
        for file in self._files:
            done = [
                (job, self._records[job.key]) for job in file if self._records[job.key].strategy
            ]
            stamp = digest([job.key for job, _ in done])
            if any(record.compared != stamp for _, record in done):
                stamps |= {job.key: stamp for job, _ in done}
                todo += lines(
                    [
                        Stop(job, record, self._strategies.get(record.strategy))
                        for job, record in done
                    ]
                )
        marks: dict[str, list[str]] = {key: [] for key in stamps}
        with self._outcomes(
            [partial(walk, line) for line in todo], "comparisons of strategies"
        ) as outcomes:
            found = dict(outcomes)
        for number, line in enumerate(todo):
            keys, mark = found[number], line.parameter
            if isinstance(keys, FaultbridgeError):
                where = f"along {quoted(mark)} in {quoted(line.stops[0].job.model)}"
                self._warnings.append(f"strategies could not be compared {where}: {keys}")
                keys, mark = [stop.job.key for stop in line.stops[1:]], f"{mark}?"
                stamps |= dict.fromkeys(keys, "")
            for key in keys:
                marks[key].append(mark)
        for key, stamp in stamps.items():
            record = self._records[key]
            row = replace(record.row, strategy_changes=tuple(marks[key]))
            self._records[key] = replace(record, row=row, compared=stamp)

    @contextlib.contextmanager
    def _outcomes(self, tasks: Sequence[Task], what: str) -> Iterator[Iterator[tuple[int, Any]]]:
        def counted(outcomes: Outcomes) -> Iterator[tuple[int, Any]]:
            done, show = 0, listener.get()
            for outcome in outcomes:
                if outcome:
                    done += 1
                    yield outcome
                if show:
                    show(f"{done:,} of {len(tasks):,} {what} done")

        with contextlib.closing(self._runner(tasks)) as outcomes:
            yield counted(outcomes)
