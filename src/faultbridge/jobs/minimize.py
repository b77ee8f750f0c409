"""The job `minimize`: a strategy that makes the same claims with fewer states."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, get_args

from faultbridge.jobs.inputs import ModelInput, StrategyInput, read_model, read_strategy
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.results import Result
from faultbridge.jobs.saving import run_and_save
from faultbridge.recovery.automaton import Minimized, Strategy
from faultbridge.recovery.file import check_can_be_written, parse_strategy
from faultbridge.recovery.minimize import minimize_automaton
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import PathLike, Source

Method = Literal["trace", "recovery", "exact"]
Workflow = Literal[1, 2]


@dataclass(frozen=True)
class MinimizeResult(Result):
    """The smaller strategy, and the size of the given one.

    `proved` says that none of its machines can do with fewer states.
    """

    strategy: Strategy
    states_before: int
    transitions_before: int
    proved: bool
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return {
            "states": self.strategy.states,
            "transitions": self.strategy.transitions,
            "states_before": self.states_before,
            "transitions_before": self.transitions_before,
            "proved": self.proved,
            "warnings": list(self.warnings),
        }


def minimize(
    strategy: StrategyInput,
    output: PathLike | None = None,
    *,
    method: Method = "recovery",
    workflow: Workflow = 2,
    seconds: float = 60,
    model: ModelInput | None = None,
    format_version: int | None = None,
    options: Options | None = None,
) -> MinimizeResult:
    """Machines that make the same claims with fewer states (Müller et al., 2020, 5 and 6.3).

    They are saved to `output` if that is given. The `method` "trace" keeps the answer to every
    input sequence, and "recovery" to those in which no event fails twice. "exact" searches for the
    fewest states that do so, for at most `seconds`. If a `model` is given, only those sequences
    count that it can produce before it fails. The fingerprint and the objective are kept, unless
    the `format_version` is 1.
    """
    options = options or Options()
    _check_arguments(method, workflow, seconds, has_model=model is not None)
    check_can_be_written(format_version)
    source = read_strategy(strategy)
    if model is None:
        job = partial(_minimize_alone, source, method, workflow, seconds)
    else:
        job = partial(_minimize_in_model, source, read_model(model), options, method, seconds)
    return run_and_save(job, options, output, format_version, inputs=[strategy, model])


def _check_arguments(method: Method, workflow: Workflow, seconds: float, has_model: bool) -> None:
    if method not in get_args(Method) or workflow not in get_args(Workflow) or not seconds > 0:
        raise InputError(
            "the method is trace, recovery or exact, the workflow 1 or 2, and the seconds positive"
        )
    if has_model and method == "trace":
        raise InputError(
            "--method trace keeps the answer to every input, so it has no use for --model"
        )


def _minimize_alone(
    source: Source, method: Method, workflow: Workflow, seconds: float
) -> MinimizeResult:
    """Each machine of a recovery file, minimised for any tree."""
    given = parse_strategy(source)
    minimized = []
    for number, machine in enumerate(given.automata):
        _report_progress(number, given)
        seconds_each = seconds / len(given.automata)
        minimized.append(
            minimize_automaton(machine, method, workflow=workflow, seconds=seconds_each)
        )
    return _result(given, minimized, source.warnings)


def _minimize_in_model(
    source: Source, model: Source, options: Options, method: Method, seconds: float
) -> MinimizeResult:
    """Each machine of a recovery file, minimised for the inputs that one tree gives it."""
    from faultbridge.synthesis.minimize_in_tree import minimize_in_tree  # this loads Storm

    given = parse_strategy(source)
    tree = load_tree(model, options, strategy=given)
    pipeline = Pipeline(tree, options)
    pipeline.check(given)
    machines = list(given.automata)
    minimized = []
    for number, machine in enumerate(given.automata):
        _report_progress(number, given)
        seconds_each = seconds / len(machines) if method == "exact" else None
        system = pipeline.rewrite(Strategy(tuple(machines)))
        smaller = minimize_in_tree(system, machine, seconds_each)
        minimized.append(smaller)
        # What can occur depends on the other machines, so the later ones have to see this change.
        machines[number] = smaller.automaton
    return _result(given, minimized, source.warnings + tree.warnings)


def _report_progress(number: int, strategy: Strategy) -> None:
    progress.report(f"minimising machine {number + 1} of {len(strategy.automata)}")


def _result(
    given: Strategy, minimized: list[Minimized], warnings: tuple[str, ...]
) -> MinimizeResult:
    smaller = replace(given, automata=tuple(machine.automaton for machine in minimized))
    proved = all(machine.proved for machine in minimized)
    return MinimizeResult(smaller, given.states, given.transitions, proved, warnings)
