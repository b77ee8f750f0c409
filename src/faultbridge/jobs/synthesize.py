"""The job `synthesize`: the recovery strategy with the greatest mean time to failure."""

from functools import partial
from typing import get_args

from faultbridge.jobs.anytime.race import Approximation, best_answer
from faultbridge.jobs.effort import PRECISION, Effort
from faultbridge.jobs.inputs import ModelInput, read_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.running import in_worker
from faultbridge.jobs.synthesis_result import SynthesisResult as SynthesisResult
from faultbridge.jobs.synthesis_result import result_of_search
from faultbridge.recovery.file import strategy_text
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.file_kinds import FileKind
from faultbridge.runtime.files import PathLike, Source
from faultbridge.runtime.output import check_output, write_whole
from faultbridge.synthesis.search import Scope, find_best_strategy
from faultbridge.tree.model import FaultTree


def synthesize(
    model: ModelInput,
    output: PathLike | None = None,
    *,
    scope: Scope = "auto",
    exact: bool = False,
    tolerance: float = 0,
    precision: float = PRECISION,
    budget: float | None = None,
    options: Options | None = None,
) -> SynthesisResult:
    """The recovery automata with the greatest MTTF (Müller et al., 2020, section 4).

    They are saved to `output` if that is given. `scope` "parts" solves each module with a choice
    on its own, and "whole" the tree at once; "auto" solves the whole tree only if it is small and
    the parts miss their bound. `exact` solves the whole tree in rational numbers. `tolerance`
    gives up at most that fraction of the MTTF for fewer states.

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
    if output is not None:
        check_output(output, FileKind.RECOVERY, [model])
    job = partial(_synthesize_source, source, options, scope, exact, tolerance, effort)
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
    return _exact_synthesis(Pipeline(tree, options), scope, exact, tolerance)


def _exact_synthesis(
    pipeline: Pipeline, scope: Scope, exact: bool, tolerance: float
) -> SynthesisResult:
    return result_of_search(find_best_strategy(pipeline, scope, exact, tolerance), exact, pipeline)


def _synthesize_source(
    source: Source, options: Options, scope: Scope, exact: bool, tolerance: float, effort: Effort
) -> SynthesisResult:
    tree = load_tree(source, options)
    _check_arguments(options, scope, exact, tolerance)
    # The search checks its figures against each other, so they may not be rougher than usual.
    pipeline = Pipeline(tree, options, min(effort.precision, PRECISION))
    search = partial(_exact_synthesis, pipeline, scope, exact, tolerance)
    if effort.budget is None:
        return search()
    return best_answer(search, partial(_approximation, pipeline, effort), pipeline, effort)


def _approximation(pipeline: Pipeline, effort: Effort) -> Approximation[SynthesisResult]:
    from faultbridge.jobs.anytime.synthesis import ApproximateSynthesis

    return ApproximateSynthesis(pipeline, effort.precision)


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
