"""The job `synthesize`: the recovery strategy with the longest life, or the safest mission."""

from dataclasses import replace
from functools import partial
from time import monotonic
from typing import NamedTuple, get_args

from faultbridge.jobs.anytime.race import Approximation, best_answer
from faultbridge.jobs.effort import PRECISION, Effort
from faultbridge.jobs.inputs import ModelInput, read_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.saving import run_and_save
from faultbridge.jobs.strategy_rules import QUICK, ToldRules
from faultbridge.jobs.synthesis_result import SynthesisResult as SynthesisResult
from faultbridge.jobs.synthesis_result import result_of_search
from faultbridge.jobs.times import Times, checked_times
from faultbridge.recovery.file import check_can_be_written
from faultbridge.recovery.objective import Objective
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import PathLike, Source
from faultbridge.synthesis.rules.explanation import Attained, explain_strategy
from faultbridge.synthesis.search import Scope, SearchResult, find_best_strategy
from faultbridge.tree.model import FaultTree

_SECONDS_BEFORE_AN_OFFER = 1.0  # a quicker search is unlikely to be cut short
_BEFORE_COMPARISONS = (
    "the search was cut short: its figures are exact, but the strategy has not been held against "
    "other ones; `explain` gives its rules and its costs"
)
_BEFORE_RULES = "there was no time left to put the strategy as rules; `explain` does that"


class SynthesisRequest(NamedTuple):
    """What the strategy is to attain, and how it is searched for."""

    objective: Objective = Objective()
    scope: Scope = "auto"
    exact: bool = False
    tolerance: float = 0


def synthesize(
    model: ModelInput,
    output: PathLike | None = None,
    *,
    time: Times | None = None,
    always_claim: bool = False,
    scope: Scope = "auto",
    exact: bool = False,
    tolerance: float = 0,
    precision: float = PRECISION,
    budget: float | None = None,
    format_version: int | None = None,
    options: Options | None = None,
) -> SynthesisResult:
    """The recovery automata with the greatest MTTF (Müller et al., 2020, section 4).

    With a mission's `time`, they are those found with the least unreliability at that time. With
    `always_claim`, no gate declines a free spare. They are saved to `output` if that is given, in
    the newest `format_version` by default.

    `scope` "parts" solves each module with a choice on its own, and "whole" the tree at once;
    "auto" solves the whole tree only if it is small and the parts miss their bound. `exact` solves
    the whole tree in rational numbers. `tolerance` gives up at most that fraction of the MTTF, or
    adds it to the unreliability, for fewer states.

    Figures are computed to the relative `precision`. If a `budget` of seconds is spent before the
    best strategy is found, the result is a simpler one, with guaranteed bounds and an estimate.

    >>> synthesize("models/memory.dft", exact=True).mttf_exact
    Fraction(52, 35)
    """
    options = options or Options()
    source = read_model(model)
    effort = Effort(precision, budget)
    if exact and effort.budget is not None:
        raise InputError("--exact solves the whole tree in rationals, so it excludes --budget")
    check_can_be_written(format_version)
    request = SynthesisRequest(objective_of(time, always_claim, options), scope, exact, tolerance)
    job = partial(_synthesize_source, source, options, request, effort)
    return run_and_save(job, options, output, format_version, inputs=[model])


def objective_of(time: Times | None, always_claim: bool, options: Options) -> Objective:
    """The objective for a mission of this length, or without one for the MTTF."""
    if time is None:
        return Objective(always_claim=bool(always_claim))
    times = checked_times(time, options.time_unit)
    if len(times) != 1:
        raise InputError(f"a strategy is for one mission, so it takes one --time, not {len(times)}")
    return Objective(times[0], options.time_unit, bool(always_claim))


def synthesize_tree(
    tree: FaultTree, options: Options, request: SynthesisRequest | None = None
) -> SynthesisResult:
    """What `synthesize` does within its worker for a tree that has been read, but for the rules."""
    request = request or SynthesisRequest()
    _check_request(request, options)
    return _exact_synthesis(Pipeline(tree, options), request)


def _exact_synthesis(
    pipeline: Pipeline, request: SynthesisRequest, with_rules: bool = False
) -> SynthesisResult:
    objective, scope, exact, tolerance = request
    started = monotonic()

    def offer(so_far: SearchResult) -> None:
        if with_rules and monotonic() - started > _SECONDS_BEFORE_AN_OFFER:
            interim = result_of_search(so_far, exact, pipeline, objective)
            _offer_interim(interim, _BEFORE_COMPARISONS)

    found = find_best_strategy(pipeline, scope, exact, tolerance, objective, offer)
    result = result_of_search(found, exact, pipeline, objective)
    if not with_rules:
        return result
    _offer_interim(result, _BEFORE_RULES)  # the rules can take much longer than the search
    attained = Attained(found.best.performance, found.fixed_order)
    explanation = explain_strategy(pipeline, result.strategy, objective.time, attained, QUICK)
    return replace(result, _told=ToldRules(explanation, result.strategy, objective, is_quick=True))


def _offer_interim(result: SynthesisResult, what_is_missing: str) -> None:
    progress.offer(replace(result, warnings=(*result.warnings, what_is_missing)))


def _synthesize_source(
    source: Source, options: Options, request: SynthesisRequest, effort: Effort
) -> SynthesisResult:
    tree = load_tree(source, options)
    _check_request(request, options)
    # The search checks its figures against each other, so they may not be rougher than usual.
    pipeline = Pipeline(tree, options, min(effort.precision, PRECISION))
    search = partial(_exact_synthesis, pipeline, request, with_rules=True)
    if effort.budget is None:
        return search()
    approximation = partial(_approximation, pipeline, request.objective, effort)
    return best_answer(search, approximation, pipeline, effort)


def _approximation(
    pipeline: Pipeline, objective: Objective, effort: Effort
) -> Approximation[SynthesisResult]:
    from faultbridge.jobs.anytime.synthesis import ApproximateSynthesis

    return ApproximateSynthesis(pipeline, effort.precision, objective)


def _check_request(request: SynthesisRequest, options: Options) -> None:
    objective, scope, exact, tolerance = request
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
    if exact and objective.time is not None:
        raise InputError("an unreliability is no rational number, so --exact excludes --time")
    if not 0 <= tolerance < 1:
        raise InputError(
            f"the tolerance is a fraction of the {objective.figure_name}, "
            f"from 0 to below 1, not {tolerance}"
        )
