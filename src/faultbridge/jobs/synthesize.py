"""The job `synthesize`: the recovery strategy with the greatest mean time to failure."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, Literal, get_args

from faultbridge.jobs.inputs import ModelInput, read_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.results import Result, json_number, json_time_unit
from faultbridge.jobs.running import in_worker
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.file import strategy_text
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.file_kinds import FileKind
from faultbridge.runtime.files import PathLike, Source
from faultbridge.runtime.output import check_output, write_whole
from faultbridge.synthesis.machine import strategy_of
from faultbridge.synthesis.rules import Rule, rules
from faultbridge.synthesis.search import OPTIMALITY_GAP, Scope, SearchResult, find_best_strategy
from faultbridge.tree.model import FaultTree


@dataclass(frozen=True)
class SynthesisResult(Result):
    """A recovery strategy, what it attains, and how far from the optimum that can be.

    `mttf` is that of the whole tree under `strategy`, and no strategy exceeds `mttf_upper_bound`.
    `scope` says whether that bound is the whole tree's optimum or comes from its parts.
    Where the MTTF is infinite, the `failure_probability` (of ever failing) is minimised instead.
    `states_before` and `transitions_before` are the strategy's size before it was minimised.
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
    # A table for each machine of the strategy, and then one for each machine that only declines.
    _rules: tuple[tuple[Rule, ...], ...] = field(repr=False)
    time_unit: str | None = None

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


def synthesize(
    model: ModelInput,
    output: PathLike | None = None,
    *,
    scope: Scope = "auto",
    exact: bool = False,
    tolerance: float = 0,
    options: Options | None = None,
) -> SynthesisResult:
    """The recovery automata with the greatest MTTF (Müller et al., 2020, section 4).

    They are saved to `output` if that is given. `scope` "parts" solves each module with a choice
    on its own, and "whole" the tree at once; "auto" solves the whole tree only if it is small and
    the parts miss their bound. `exact` solves the whole tree in rational numbers. `tolerance`
    gives up at most that fraction of the MTTF for fewer states.

    >>> synthesize("models/memory.dft", exact=True).mttf_exact
    Fraction(52, 35)
    """
    options = options or Options()
    source = read_model(model)
    if output is not None:
        check_output(output, FileKind.RECOVERY, [model])
    job = partial(_synthesize_source, source, options, scope, exact, tolerance)
    result = in_worker(options, job)
    if output is not None:
        write_whole(output, strategy_text(result.strategy))
    return result


def synthesize_tree(
    tree: FaultTree,
    options: Options,
    scope: Scope = "auto",
    exact: bool = False,
    tolerance: float = 0,
) -> SynthesisResult:
    """What `synthesize` does within its worker, for a tree that has been read."""
    _check_arguments(options, scope, exact, tolerance)
    found = find_best_strategy(Pipeline(tree, options), scope, exact, tolerance)
    return _result(found, exact, tree.warnings, options.time_unit)


def _synthesize_source(
    source: Source, options: Options, scope: Scope, exact: bool, tolerance: float
) -> SynthesisResult:
    return synthesize_tree(load_tree(source, options), options, scope, exact, tolerance)


def _check_arguments(options: Options, scope: Scope, exact: bool, tolerance: float) -> None:
    if options.semantics != "nddft":
        raise InputError(
            "synthesis needs --semantics nddft: under dft claims are in fixed order, "
            "so there is no choice"
        )
    if scope not in get_args(Scope):
        raise InputError(f"the scope is auto, whole or parts, not {scope!r}")
    if scope == "parts" and (exact or not options.reduce):
        flag = "--exact" if exact else "--no-reduce"
        raise InputError(f"{flag} solves the whole tree, so it excludes --scope parts")
    if not 0 <= tolerance < 1:
        raise InputError(
            f"the tolerance is a fraction of the MTTF, from 0 to below 1, not {tolerance}"
        )


def _result(
    found: SearchResult, exact: bool, warnings: tuple[str, ...], time_unit: str | None
) -> SynthesisResult:
    best = found.best.performance
    saved = [machine for machine in found.best.machines if machine.is_saved]
    only_declining = [machine for machine in found.best.machines if not machine.is_saved]
    tables = [rules(machine.automaton, machine.declines) for machine in saved + only_declining]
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
        warnings=warnings + found.warnings,
        _rules=tuple(tables),
        time_unit=time_unit,
    )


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
