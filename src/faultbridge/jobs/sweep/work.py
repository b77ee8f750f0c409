"""The computations of a sweep, which run in worker processes.

The solvers are imported where they are used, because the sweep's own process does not need them.
"""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from faultbridge.jobs.sweep.plan import SweepJob, fingerprint
from faultbridge.jobs.sweep.result import RowRecord, SweepRow
from faultbridge.jobs.sweep.tasks import InWorker
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime.errors import InputError

if TYPE_CHECKING:
    from faultbridge.tree.model import FaultTree

# This is more than is accurate, and few enough for a spreadsheet to keep them all.
_DIGITS_IN_TABLE = 12
# A smaller relative difference between two MTTFs is within the error of the integration.
_RELATIVE_TOLERANCE = 1e-7


class SolvedJob(NamedTuple):
    """A job's row, and the strategy that was found. Under dft there is none to find."""

    record: RowRecord
    strategy: Strategy | None


def solve_job(job: SweepJob, in_worker: InWorker) -> SolvedJob:
    """The task that synthesizes a strategy for a job's tree, or under dft analyses the tree."""
    if isinstance(job.source, InputError):
        raise job.source
    solve = _analyzed if job.options.semantics == "dft" else _synthesized
    return in_worker(partial(solve, job))


def attains(strategy: Strategy | None, job: SweepJob, measures: Mapping[str, float]) -> bool:
    """Whether a strategy does as well on a job's tree as the `measures` of its row say."""
    from faultbridge.jobs.pipeline import Pipeline
    from faultbridge.synthesis.performance import Performance

    lifetime = Pipeline(_tree_of(job), job.options).run(strategy)
    best = Performance(measures["mttf"], measures["failure_probability"])
    return Performance.of(lifetime).reaches(best, _RELATIVE_TOLERANCE)


def _tree_of(job: SweepJob) -> "FaultTree":
    from faultbridge.jobs.pipeline import load_tree

    assert not isinstance(job.source, InputError)
    return load_tree(job.source, job.options)


def _synthesized(job: SweepJob) -> SolvedJob:
    from faultbridge.jobs.synthesize import synthesize_tree
    from faultbridge.recovery.file import strategy_text

    found = synthesize_tree(_tree_of(job), job.options)
    measures = {
        "mttf": found.mttf,
        "mttf_fixed_order": found.mttf_fixed_order,
        "mttf_upper_bound": found.mttf_upper_bound,
        "failure_probability": found.failure_probability,
        "states": found.strategy.states,
        "transitions": found.strategy.transitions,
    }
    row = _row(job, measures, found.warnings)
    strategy_key = fingerprint(strategy_text(found.strategy, version=1))  # the machines alone
    return SolvedJob(RowRecord(row, job.key, strategy_key), found.strategy)


def _analyzed(job: SweepJob) -> SolvedJob:
    from faultbridge.jobs.analyze import analyze_tree

    found = analyze_tree(_tree_of(job), job.options)
    mttf, failure_probability = found._life
    measures = {
        "mttf_min": mttf.min,
        "mttf_max": mttf.max,
        "failure_probability_min": failure_probability.min,
        "failure_probability_max": failure_probability.max,
        "fault_tolerance": found.fault_tolerance,
    }
    row = _row(job, measures, found.warnings)
    return SolvedJob(RowRecord(row, job.key), strategy=None)


def _row(job: SweepJob, measures: Mapping[str, float], warnings: tuple[str, ...]) -> SweepRow:
    rounded = {name: _rounded(figure) for name, figure in measures.items()}
    return SweepRow(job.model, job.point, rounded, warnings=warnings)


def _rounded(figure: float) -> float:
    if isinstance(figure, int):
        return figure
    return float(f"{figure:.{_DIGITS_IN_TABLE}g}")
