"""The result of `synthesize`."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from faultbridge.jobs.pipeline import Pipeline
from faultbridge.jobs.results import Method, Result, json_number, json_time_unit
from faultbridge.jobs.strategy_rules import ToldRules, json_costs
from faultbridge.measures.confidence import ConfidenceInterval
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.objective import Objective
from faultbridge.synthesis.costs import StrategyCosts
from faultbridge.synthesis.machine import SynthesizedMachine, strategy_of
from faultbridge.synthesis.mission.clock import TimedDecision
from faultbridge.synthesis.rules.explanation import StrategyRule
from faultbridge.synthesis.search import OPTIMALITY_GAP, SearchResult
from faultbridge.synthesis.transition_table import TableRow, table_rows
from faultbridge.tree.fingerprint import tree_fingerprint


@dataclass(frozen=True)
class SynthesisResult(Result):
    """A recovery strategy, what it attains, and how far from the optimum that can be.

    `mttf` is that of the whole tree under `strategy`, and no strategy exceeds `mttf_upper_bound`.
    `scope` says whether that bound is the whole tree's optimum or comes from its parts.
    Where the MTTF is infinite, the `failure_probability` (of ever failing) is minimised instead.
    `states_before` and `transitions_before` are the strategy's size before it was minimised.

    A strategy for a mission has the `unreliability` at its end. No strategy has less than
    `unreliability_lower_bound`, not even one that knows the time. The `gap` is then about that.

    `method` is the weakest that any figure needed. Unless it is "exact", the figures of the
    strategy and the fixed order are guaranteed bounds on the safe side. Each may then have a
    simulated estimate, with its `value` and the 95 % interval from `low` to `high`.
    """

    strategy: Strategy
    mttf: float
    mttf_fixed_order: float
    mttf_upper_bound: float
    mttf_exact: Fraction | float | None
    failure_probability: float
    failure_probability_fixed_order: float
    failure_probability_lower_bound: float
    scope: Literal["whole", "parts"]
    states_before: int
    transitions_before: int
    warnings: tuple[str, ...]
    # The machines of the strategy, and then those that only decline.
    _machines: tuple[SynthesizedMachine, ...] = field(repr=False)
    time_unit: str | None = None
    method: Method = "exact"
    mttf_estimate: ConfidenceInterval | None = None
    mttf_fixed_order_estimate: ConfidenceInterval | None = None
    unreliability: float | None = None
    unreliability_fixed_order: float | None = None
    unreliability_lower_bound: float | None = None
    unreliability_estimate: ConfidenceInterval | None = None
    unreliability_fixed_order_estimate: ConfidenceInterval | None = None
    _are_bounds: bool = field(default=False, repr=False)
    _costs: StrategyCosts | None = field(default=None, repr=False)
    # Where a clock may buy more than the tolerance, the decisions that it would change.
    _timed: tuple[TimedDecision, ...] | None = field(default=None, repr=False)
    _told: ToldRules | None = field(default=None, repr=False)

    _shown_properties = ("rules",)

    @property
    def rules(self) -> tuple[StrategyRule, ...] | None:
        """The exceptions to taking the spares in the listed order; None if no time was left."""
        return self._told.rules if self._told else None

    @cached_property
    def _tables(self) -> tuple[tuple[TableRow, ...], ...]:
        """A table for each of the machines."""
        return tuple(table_rows(machine.automaton, machine.declines) for machine in self._machines)

    @property
    def gap(self) -> float:
        """The fraction by which the strategy may fall short of the best one."""
        if self.unreliability is not None and self.unreliability_lower_bound is not None:
            return _shortfall(self.unreliability_lower_bound, self.unreliability)
        if self.mttf < math.inf:
            return _shortfall(self.mttf, self.mttf_upper_bound)
        return _shortfall(self.failure_probability_lower_bound, self.failure_probability)

    @property
    def verdict(self) -> str:
        """The gap in words."""
        if self.gap <= OPTIMALITY_GAP:
            return "optimal"
        if self.unreliability is None and self.mttf < self.mttf_upper_bound == math.inf:
            return "no finite bound is known"
        return f"within {percent_up(self.gap)} of optimal"

    def to_json(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        exact = {} if self.mttf_exact is None else {"mttf_exact": str(self.mttf_exact)}
        machine_states = [automaton.states for automaton in self.strategy.automata]
        return {
            "mttf": json_number(self.mttf),
            "mttf_fixed_order": json_number(self.mttf_fixed_order),
            "mttf_upper_bound": json_number(self.mttf_upper_bound),
            "failure_probability": json_number(self.failure_probability),
            **exact,
            **_json_estimate("mttf", self.mttf_estimate),
            **_json_estimate("mttf_fixed_order", self.mttf_fixed_order_estimate),
            **self._mission_json(),
            **json_costs(self._costs),
            **(self._told.to_json() if self._told else {}),
            "objective": self._objective.to_json(),
            "source": self.strategy.source,
            "method": self.method,
            "verdict": self.verdict,
            "scope": self.scope,
            "machines": len(self.strategy.automata),
            "states": self.strategy.states,
            "transitions": self.strategy.transitions,
            "largest_machine": max(machine_states, default=0),
            "states_before": self.states_before,
            "transitions_before": self.transitions_before,
            **json_time_unit(self.time_unit),
            "warnings": list(self.warnings),
        }

    @property
    def _objective(self) -> Objective:
        return self.strategy.objective or Objective()

    def _mission_json(self) -> dict[str, Any]:
        if self.unreliability is None:
            return {}
        return {
            "unreliability": self.unreliability,
            "unreliability_fixed_order": self.unreliability_fixed_order,
            "unreliability_lower_bound": self.unreliability_lower_bound,
            **_json_estimate("unreliability", self.unreliability_estimate),
            **_json_estimate("unreliability_fixed_order", self.unreliability_fixed_order_estimate),
            "with_a_clock": [decision.to_json() for decision in self._timed or ()],
        }


def result_of_search(
    found: SearchResult, exact: bool, pipeline: Pipeline, objective: Objective
) -> SynthesisResult:
    """The result for what a search has found."""
    best = found.best.performance
    saved = [machine for machine in found.best.machines if machine.is_saved]
    only_declining = [machine for machine in found.best.machines if not machine.is_saved]
    # The strategy, the fixed order and the bound are computed separately. The search has checked
    # their order; here their last digits are kept from turning it around.
    least_probability = min(found.bound.failure_probability, best.failure_probability)
    time_unit = pipeline.options.time_unit
    cost_warnings = found.costs.warnings(time_unit) if found.costs else ()
    result = SynthesisResult(
        replace(strategy_of(saved), source=tree_fingerprint(pipeline.tree), objective=objective),
        mttf=float(best.mttf),
        mttf_fixed_order=float(min(found.fixed_order.mttf, best.mttf)),
        mttf_upper_bound=float(max(found.bound.mttf, best.mttf)),
        mttf_exact=best.mttf if exact else None,
        failure_probability=float(best.failure_probability),
        failure_probability_fixed_order=float(found.fixed_order.failure_probability),
        failure_probability_lower_bound=float(least_probability),
        scope=found.scope,
        states_before=sum(machine.raw_states for machine in saved),
        transitions_before=sum(machine.raw_transitions for machine in saved),
        warnings=pipeline.tree.warnings + found.warnings + cost_warnings,
        _machines=(*saved, *only_declining),
        time_unit=time_unit,
        method="bounds" if found.is_truncated else "exact",
        _costs=found.costs,
    )
    return result if objective.time is None else _for_mission(result, found)


def _for_mission(result: SynthesisResult, found: SearchResult) -> SynthesisResult:
    """The result with the mission's figures. Its MTTF may well be below the fixed order's."""
    attained = found.best.performance.unreliability or 0.0
    return replace(
        result,
        mttf_fixed_order=float(found.fixed_order.mttf),
        mttf_upper_bound=max(result.mttf_upper_bound, float(found.fixed_order.mttf)),
        unreliability=attained,
        unreliability_fixed_order=max(found.fixed_order.unreliability or 0.0, attained),
        unreliability_lower_bound=min(found.bound.unreliability or 0.0, attained),
        _timed=found.timed,
    )


def _json_estimate(key: str, found: ConfidenceInterval | None) -> dict[str, Any]:
    if found is None:
        return {}
    interval = [json_number(found.low), json_number(found.high)]
    return {f"{key}_estimate": json_number(found.value), f"{key}_interval": interval}


def _shortfall(smaller: float, larger: float) -> float:
    """The fraction of `larger` that `smaller` lacks."""
    return 1 - smaller / larger if larger else 0


def percent_up(fraction: float) -> str:
    """A positive fraction in percent, rounded up to two significant digits, without an exponent.

    >>> percent_up(0.000123), percent_up(0.492)
    ('0.013 %', '50 %')
    """
    number = 100 * fraction
    last_digit = 10 ** (math.floor(math.log10(number)) - 1)
    rounded = math.ceil(number / last_digit) * last_digit
    return f"{rounded:.10f}".rstrip("0").rstrip(".") + " %"
