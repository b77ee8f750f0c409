"""The job `readback`: a scheduler that Storm has exported, as a recovery strategy."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from faultbridge.jobs.inputs import ModelInput, SchedulerInput, read_model, read_scheduler
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.results import Result, json_number, json_time_unit
from faultbridge.jobs.saving import run_and_save
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.file import check_can_be_written
from faultbridge.recovery.storm_scheduler import parse_scheduler
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import PathLike, Source
from faultbridge.synthesis.imported.machines import machines_for_scheduler
from faultbridge.synthesis.machine import strategy_of
from faultbridge.synthesis.search import system_to_search
from faultbridge.tree.fingerprint import tree_fingerprint


@dataclass(frozen=True)
class ReadbackResult(Result):
    """The `strategy` that makes a scheduler's claims, and the exact `mttf` of the tree under it.

    `states_before` and `transitions_before` are its size before it was minimised.
    """

    strategy: Strategy
    mttf: float
    failure_probability: float
    states_before: int
    transitions_before: int
    warnings: tuple[str, ...]
    time_unit: str | None = None

    def to_json(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return {
            "mttf": json_number(self.mttf),
            "failure_probability": self.failure_probability,
            "machines": len(self.strategy.automata),
            "states": self.strategy.states,
            "transitions": self.strategy.transitions,
            "states_before": self.states_before,
            "transitions_before": self.transitions_before,
            "source": self.strategy.source,
            **json_time_unit(self.time_unit),
            "warnings": list(self.warnings),
        }


def readback(
    model: ModelInput,
    scheduler: SchedulerInput,
    output: PathLike | None = None,
    *,
    format_version: int | None = None,
    options: Options | None = None,
) -> ReadbackResult:
    """The minimised recovery automata that make the claims of one of Storm's schedulers.

    `scheduler` is the JSON that Storm exports, with state valuations, for the JANI or PRISM file
    that `export` writes for this `model` with these `options`. It may have been solved for any
    property. The strategy is saved to `output` if that is given. The whole tree is built.
    """
    options = options or Options()
    if options.semantics != "nddft":
        raise InputError("a scheduler for claims needs --semantics nddft: under dft they are fixed")
    check_can_be_written(format_version)
    job = partial(_readback, read_model(model), read_scheduler(scheduler), options)
    return run_and_save(job, options, output, format_version, inputs=[model, scheduler])


def _readback(model: Source, scheduler_file: Source, options: Options) -> ReadbackResult:
    pipeline = Pipeline(load_tree(model, options), options)
    progress.report("reading the scheduler")
    scheduler = parse_scheduler(scheduler_file)
    fingerprint = tree_fingerprint(pipeline.tree)
    system = system_to_search(pipeline)
    machines, warnings = machines_for_scheduler(scheduler, system, pipeline.reductions, fingerprint)
    strategy = replace(strategy_of(machines), source=fingerprint)
    progress.report("checking the strategy")
    lifetime = pipeline.run(strategy)
    return ReadbackResult(
        strategy,
        mttf=lifetime.mttf(),
        failure_probability=lifetime.failure_probability(),
        states_before=sum(machine.raw_states for machine in machines),
        transitions_before=sum(machine.raw_transitions for machine in machines),
        warnings=(*pipeline.tree.warnings, *scheduler_file.warnings, *warnings),
        time_unit=options.time_unit,
    )
