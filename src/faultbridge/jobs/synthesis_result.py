"""The result of `synthesize`."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from faultbridge.jobs.pipeline import Pipeline
from faultbridge.jobs.results import Method, Result, json_number, json_time_unit
from faultbridge.measures.confidence import ConfidenceInterval
from faultbridge.recovery.automaton import Strategy
from faultbridge.synthesis.machine import SynthesizedMachine, strategy_of
from faultbridge.synthesis.rules import Rule, rules
from faultbridge.synthesis.search import OPTIMALITY_GAP, SearchResult


@dataclass(frozen=True)
class SynthesisResult(Result):
    """A recovery strategy, what it attains, and how far from the optimum that can be.

    `mttf` is that of the whole tree under `strategy`, and no strategy exceeds `mttf_upper_bound`.
    `scope` says whether that bound is the whole tree's optimum or comes from its parts.
    Where the MTTF is infinite, the `failure_probability` (of ever failing) is minimised instead.
    `states_before` and `transitions_before` are the strategy's size before it was minimised.

    `method` is the weakest that any figure needed. Unless it is "exact", `mttf` and
    `mttf_fixed_order` are guaranteed lower bounds. Each may then have a simulated estimate, with
    its `value` and the 95 % interval from `low` to `high`.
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
    _are_lower_bounds: bool = field(default=False, repr=False)

    @cached_property
    def _rules(self) -> tuple[tuple[Rule, ...], ...]:
        """A table for each of the machines."""
        return tuple(rules(machine.automaton, machine.declines) for machine in self._machines)

    @property
    def gap(self) -> float:
        """The fraction by which the strategy may fall short of the best one."""
        if self.mttf < math.inf:
            return _shortfall(self.mttf, self.mttf_upper_bound)
        return _shortfall(self.failure_probability_lower_bound, self.failure_probability)

    @property
    def verdict(self) -> str:
        """The gap in words."""
        if self.gap <= OPTIMALITY_GAP:
            return "optimal"
        if self.mttf < self.mttf_upper_bound == math.inf:
            return "no finite bound is known"
        return f"within {_rounded_up(100 * self.gap)} % of optimal"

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


def result_of_search(found: SearchResult, exact: bool, pipeline: Pipeline) -> SynthesisResult:
    """The result for what a search has found."""
    best = found.best.performance
    saved = [machine for machine in found.best.machines if machine.is_saved]
    only_declining = [machine for machine in found.best.machines if not machine.is_saved]
    # The strategy, the fixed order and the bound are computed separately. The search has checked
    # their order; here their last digits are kept from turning it around.
    least_probability = min(found.bound.failure_probability, best.failure_probability)
    return SynthesisResult(
        strategy_of(saved),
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
        warnings=pipeline.tree.warnings + found.warnings,
        _machines=(*saved, *only_declining),
        time_unit=pipeline.options.time_unit,
        method="bounds" if found.is_truncated else "exact",
    )


def _json_estimate(key: str, found: ConfidenceInterval | None) -> dict[str, Any]:
    if found is None:
        return {}
    interval = [json_number(found.low), json_number(found.high)]
    return {f"{key}_estimate": json_number(found.value), f"{key}_interval": interval}


def _shortfall(smaller: float, larger: float) -> float:
    """The fraction of `larger` that `smaller` lacks."""
    return 1 - smaller / larger if larger else 0


def _rounded_up(number: float) -> str:
    """A positive number rounded up to two significant digits, without an exponent.

    >>> _rounded_up(0.0123), _rounded_up(49.2)
    ('0.013', '50')
    """
    last_digit = 10 ** (math.floor(math.log10(number)) - 1)
    rounded = math.ceil(number / last_digit) * last_digit
    return f"{rounded:.10f}".rstrip("0").rstrip(".")
