"""The strategy under review, held against the fixed order and against the best strategy."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from faultbridge.jobs.analyze import analyze_tree
from faultbridge.jobs.pipeline import Pipeline
from faultbridge.jobs.results import Range, range_between
from faultbridge.jobs.strategy_rules import QUICK, ToldRules
from faultbridge.jobs.synthesize import SynthesisResult, synthesize_tree
from faultbridge.measures.lifetime import Lifetime
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.objective import Objective
from faultbridge.runtime.errors import InputError, LimitError
from faultbridge.synthesis.costs import StrategyCosts, costs_of
from faultbridge.synthesis.rules.explanation import Attained, explain_strategy


@dataclass(frozen=True)
class SolvedStrategy:
    """The tree's lifetime under one strategy, with its mean and the probability of ever failing."""

    lifetime: Lifetime
    mttf: Range
    failure_probability: Range


class ReviewedMission(NamedTuple):
    """The unreliability at the end of a mission, under the strategy and in fixed order."""

    time: float
    unreliability: float
    unreliability_fixed_order: float


@dataclass(frozen=True)
class StrategyComparison:
    """The tree solved under `strategy` (`reviewed`) and in `fixed_order`, and what synthesis found.

    Without a `strategy`, the fixed order itself is reviewed. `synthesis` is None under the
    semantics `dft`, and where the tree is refused by synthesis or too large for it. A strategy
    comes with its `rules`, its `costs` against the fixed order, and the figures of its `mission`.
    """

    strategy: Strategy | None
    reviewed: SolvedStrategy
    fixed_order: SolvedStrategy
    synthesis: SynthesisResult | None
    rules: ToldRules | None = None
    costs: StrategyCosts | None = None
    mission: ReviewedMission | None = None

    @property
    def mttf_upper_bound(self) -> float | None:
        """The MTTF that no strategy exceeds."""
        if self.synthesis is None:
            return None
        # The two come from separate computations, whose last digits must not put them out of order.
        return max(self.synthesis.mttf_upper_bound, self.reviewed.mttf.max)

    @property
    def verdict(self) -> str | None:
        """How close the reviewed strategy is to the best one, in the words of `synthesize`."""
        if self.synthesis is None or self.mttf_upper_bound is None:
            return None
        as_if_synthesized = replace(
            self.synthesis,
            mttf=self.reviewed.mttf.max,
            mttf_upper_bound=self.mttf_upper_bound,
            failure_probability=self.reviewed.failure_probability.min,
        )
        return as_if_synthesized.verdict

    @property
    def mttf_gain(self) -> float:
        """The relative gain in MTTF over the fixed order; 0 where the two have no finite ratio."""
        reviewed = self.reviewed.mttf.max
        fixed = self.fixed_order.mttf.max
        if fixed == 0 or math.inf in (reviewed, fixed):
            return 0.0
        return reviewed / fixed - 1


def compare_strategies(
    pipeline: Pipeline, given: Strategy | None, warnings: list[str]
) -> StrategyComparison:
    """Solve the tree in fixed order, and under the `given` strategy or else the synthesized one.

    What the user should know is added to `warnings`.
    """
    pipeline.check(given)  # a strategy that does not fit is refused before any work
    fixed_order = _solve(pipeline, None, warnings)
    synthesis = _try_synthesis(pipeline, given, warnings)
    strategy = given
    if strategy is None and synthesis is not None:
        strategy = synthesis.strategy
    if strategy is None:
        return StrategyComparison(None, fixed_order, fixed_order, synthesis)
    reviewed = _solve(pipeline, strategy, warnings)
    lifetimes = (reviewed.lifetime, fixed_order.lifetime)
    costs = synthesis._costs if synthesis and given is None else costs_of(*lifetimes)
    warnings.extend(costs.warnings(pipeline.options.time_unit) if costs else ())
    objective = strategy.objective or Objective()
    attained = Attained.of(*lifetimes, objective.time)
    explanation = explain_strategy(pipeline, strategy, objective.time, attained, QUICK)
    rules = ToldRules(explanation, strategy, objective, is_quick=True)
    mission = _mission(objective.time, attained)
    return StrategyComparison(strategy, reviewed, fixed_order, synthesis, rules, costs, mission)


def _mission(time: float | None, attained: Attained) -> ReviewedMission | None:
    """The figures for the mission that the reviewed strategy was made for, if it was for one."""
    under_strategy, in_fixed_order = (each.unreliability for each in attained)
    if time is None or under_strategy is None or in_fixed_order is None:
        return None
    return ReviewedMission(time, under_strategy, in_fixed_order)


def _solve(pipeline: Pipeline, strategy: Strategy | None, warnings: list[str]) -> SolvedStrategy:
    # The ranking of events changes the user's own events one by one, so rewriting has to keep them.
    lifetime = pipeline.run(strategy, keep_events=True)
    if lifetime.is_determined:
        mttf = Range(lifetime.mttf(), lifetime.mttf())
    else:
        # The order of dependents matters, so the parts only bound the MTTF. `analyze` does better.
        analysis = analyze_tree(pipeline.tree, pipeline.options, strategy)
        warnings.extend(analysis.warnings)
        mttf, _ = analysis._life
    failure_probability = range_between(
        lifetime.failure_probability("max"), lifetime.failure_probability("min")
    )
    return SolvedStrategy(lifetime, mttf, failure_probability)


def _try_synthesis(
    pipeline: Pipeline, given: Strategy | None, warnings: list[str]
) -> SynthesisResult | None:
    """The best strategy and its bound. A tree that synthesis refuses is reviewed without them."""
    if pipeline.options.semantics != "nddft":
        return None
    try:
        synthesis = synthesize_tree(pipeline.tree, pipeline.options)
    except (InputError, LimitError) as error:
        loss = "only the fixed order is reported" if given is None else "there is no upper bound"
        warnings.append(f"{loss}: {error}")
        return None
    # Its costs are those of the synthesized strategy, which need not be the one under review.
    of_costs = synthesis._costs.warnings(pipeline.options.time_unit) if synthesis._costs else ()
    warnings.extend(warning for warning in synthesis.warnings if warning not in of_costs)
    return synthesis
