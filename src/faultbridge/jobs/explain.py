"""The job `explain`: a strategy as rules, with what each gains and what the strategy costs."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from faultbridge.jobs.inputs import ModelInput, StrategyInput, load_strategy, read_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.results import Result, json_number, json_time_unit
from faultbridge.jobs.running import in_worker
from faultbridge.jobs.strategy_rules import THOROUGH, ToldRules, json_costs
from faultbridge.jobs.synthesize import objective_of
from faultbridge.jobs.times import Times
from faultbridge.measures.hard_tree import with_hard_modules
from faultbridge.measures.lifetime import Lifetime
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.objective import Objective
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import Source
from faultbridge.synthesis.costs import StrategyCosts, costs_of
from faultbridge.synthesis.performance import Performance
from faultbridge.synthesis.rules.explanation import Attained, StrategyRule, explain_strategy

# A part of this many states, judged by its shape, is solved only under a limit of the user's.
_HOPELESS_STATES = 1e8
_TOO_LARGE = (
    "the tree is too large to solve exactly, so nothing is said of gains and costs; "
    "`analyze --strategy` gives bounds, and with --timeout or --memory it is tried anyway"
)


@dataclass(frozen=True)
class ExplainResult(Result):
    """The `rules` of a strategy: the exceptions to taking the spares in the listed order.

    Each has its `text`, its `gates` and its `gain`: the fraction by which the MTTF falls without
    it, or for a mission that by which the `unreliability` rises. The figures are None if the tree
    is too large to solve.
    """

    rules: tuple[StrategyRule, ...]
    warnings: tuple[str, ...]
    _told: ToldRules = field(repr=False)
    mttf: float | None = None
    mttf_fixed_order: float | None = None
    unreliability: float | None = None
    unreliability_fixed_order: float | None = None
    time_unit: str | None = None
    _costs: StrategyCosts | None = field(default=None, repr=False)

    def to_json(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        figures = {
            "mttf": self.mttf,
            "mttf_fixed_order": self.mttf_fixed_order,
            "unreliability": self.unreliability,
            "unreliability_fixed_order": self.unreliability_fixed_order,
        }
        return {
            **self._told.to_json(),
            "objective": self._told.objective.to_json(),
            **{key: json_number(value) for key, value in figures.items() if value is not None},
            **json_costs(self._costs),
            **json_time_unit(self.time_unit),
            "warnings": list(self.warnings),
        }


def explain(
    model: ModelInput,
    strategy: StrategyInput,
    *,
    time: Times | None = None,
    options: Options | None = None,
) -> ExplainResult:
    """A strategy as a short list of rules in the tree's names, proved to do what it does.

    Gains are those for a mission of the length `time`, or else for the strategy's own objective.
    The cost is that of the states around each group of rival gates, and an analysis for each rule.

    >>> from faultbridge import synthesize
    >>> explain("models/memory.dft", synthesize("models/memory.dft")).rules[0].text
    'when Memory1 fails, Bank1 takes Memory4 if it is free'
    """
    options = options or Options()
    source = read_model(model)
    machines = load_strategy(strategy)
    if machines is None:
        raise InputError("there is no strategy to explain; the fixed order has no exceptions")
    objective = machines.objective or Objective()
    if time is not None:
        objective = objective_of(time, objective.always_claim, options)
    return in_worker(options, partial(_explain, source, machines, objective, options))


def _explain(
    source: Source, strategy: Strategy, objective: Objective, options: Options
) -> ExplainResult:
    pipeline = Pipeline(load_tree(source, options, strategy=strategy), options)
    lifetimes = _lifetimes(pipeline, strategy)
    attained = lifetimes and Attained.of(*lifetimes, objective.time)
    explanation = explain_strategy(pipeline, strategy, objective.time, attained, THOROUGH)
    told = ToldRules(explanation, strategy, objective, is_quick=False)
    result = ExplainResult(told.rules, pipeline.tree.warnings, told, time_unit=options.time_unit)
    if lifetimes is None or attained is None:
        return replace(result, warnings=(*result.warnings, _TOO_LARGE))
    costs = costs_of(*lifetimes)
    result = _with_figures(result, attained.under_strategy, attained.fixed_order)
    return replace(
        result, warnings=result.warnings + costs.warnings(options.time_unit), _costs=costs
    )


def _lifetimes(pipeline: Pipeline, strategy: Strategy) -> tuple[Lifetime, Lifetime] | None:
    """The lifetime under the strategy and in fixed order; None if there is no hope for them."""
    splits = [pipeline.split(pipeline.rewrite(claims)) for claims in (strategy, None)]
    has_own_limit = pipeline.options.timeout is not None or pipeline.options.memory is not None
    hard = (with_hard_modules(each, pipeline.part_solver, _HOPELESS_STATES) for each in splits)
    if pipeline.reduce and not has_own_limit and any(hard):
        return None
    return pipeline.solve(splits[0]), pipeline.solve(splits[1])


def _with_figures(
    result: ExplainResult, under_strategy: Performance, fixed_order: Performance
) -> ExplainResult:
    return replace(
        result,
        mttf=float(under_strategy.mttf),
        mttf_fixed_order=float(fixed_order.mttf),
        unreliability=under_strategy.unreliability,
        unreliability_fixed_order=fixed_order.unreliability,
    )
