"""What runs in a worker: one row of a sweep."""

from faultbridge.jobs.analyze import analyze_tree
from faultbridge.jobs.pipeline import load_tree
from faultbridge.jobs.sweep.plan import Job, digest
from faultbridge.jobs.sweep.result import MEASURES, Record, Row
from faultbridge.jobs.sweep.runners import Run
from faultbridge.jobs.synthesize import synthesize_tree
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.file import strategy_text
from faultbridge.runtime.errors import InputError
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.model import FaultTree


def warm_up() -> None:
    """Load the parsers, which each forked worker would otherwise do again."""
    parse_tree("toplevel A; A lambda=1/2;")


def tree_of(job: Job) -> FaultTree:
    """The tree at the job's point."""
    if isinstance(job.source, InputError):
        raise job.source
    return load_tree(job.source, job.options)


def measure(job: Job, run: Run) -> tuple[Record, Strategy | None]:
    """The job's row and its strategy. Under dft there is none to find."""
    return run(lambda: _analyzed(job) if job.options.semantics == "dft" else _synthesized(job))


def _synthesized(job: Job) -> tuple[Record, Strategy | None]:
    found = synthesize_tree(tree_of(job), job.options)
    size = found.strategy.states, found.strategy.transitions
    figures = (
        found.mttf,
        found.mttf_fixed_order,
        found.mttf_upper_bound,
        found.failure_probability,
        *size,
    )
    return _record(
        job, figures, found.warnings, digest(strategy_text(found.strategy))
    ), found.strategy


def _analyzed(job: Job) -> tuple[Record, Strategy | None]:
    found = analyze_tree(tree_of(job), job.options)
    chance = found.failure_probability
    figures = found.mttf.min, found.mttf.max, chance.min, chance.max, found.fault_tolerance
    return _record(job, figures, found.warnings, ""), None


def _record(
    job: Job, figures: tuple[float, ...], warnings: tuple[str, ...], strategy: str
) -> Record:
    # Twelve digits are more than are accurate, and a spreadsheet keeps them all.
    rounded = [figure if isinstance(figure, int) else float(f"{figure:.12g}") for figure in figures]
    measures = dict(zip(MEASURES[job.options.semantics], rounded, strict=True))
    return Record(Row(job.model, job.point, measures, warnings=warnings), job.key, strategy)
