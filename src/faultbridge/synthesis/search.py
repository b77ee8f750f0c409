"""The search for a tree's best strategy: by parts first, and whole if that is needed and feasible.

Each result is checked against values that were computed in another way. A strategy that fails
such a check is an internal error, and is never returned.
"""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from faultbridge.measures.lifetime import AFFORDABLE_STATES, Lifetime, solve_lifetime
from faultbridge.recovery.objective import Objective
from faultbridge.reduce.modules.split import Split
from faultbridge.runtime.errors import InputError, InternalError, listed
from faultbridge.synthesis.by_causes import parts_with_their_causes
from faultbridge.synthesis.by_parts import (
    pieces_without_choice,
    plan_modules,
    systems_to_synthesize,
    tightest_bound,
)
from faultbridge.synthesis.candidates import Candidate, CandidateMaker
from faultbridge.synthesis.choices import check_observable, choosing_gates
from faultbridge.synthesis.costs import StrategyCosts, costs_of
from faultbridge.synthesis.mission.clock import MOST_TIMED_DECISIONS, TimedDecision
from faultbridge.synthesis.module_synthesis import ModuleSynthesizer
from faultbridge.synthesis.performance import Performance
from faultbridge.synthesis.pipeline_protocol import PipelineLike
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System

Scope = Literal["auto", "whole", "parts"]

# All of these are relative.
OPTIMALITY_GAP = 1e-8  # a strategy this close to its upper bound is called optimal
_NEGLIGIBLE_LOSS = 1e-9  # what the machines of the parts may lose against the whole tree's
_AGREEMENT = 5e-7  # between two ways to compute one value
_LEAST_GAIN_OF_A_CLOCK = 1e-6  # that is worth a word, unless the user tolerates more
_ROUNDING = 1e-12  # between two strategies that are equally good

# What a single claim may lose says little about what the whole strategy loses. So several
# multiples of the user's tolerance are tried for the claims, and each strategy is then evaluated.
_TIE_TOLERANCE_FACTORS = (16, 4, 1, 1 / 4)
_LARGEST_TIE_TOLERANCE = 0.99

# A failure that no longer matters still tells something of the time. In a tree of up to so many
# events, the search for a mission's strategy makes use of that.
_MOST_EVENTS_AS_CLOCKS = 9


@dataclass(frozen=True)
class SearchResult:
    """The best strategy found, what the fixed order attains, and what no strategy exceeds.

    `scope` says whether the bound is the optimum of the whole tree or comes from its parts. It
    `is_truncated` if it rests on only some of a module's states. For a mission, `timed` has the
    decisions at which a clock would buy most; it is None if that is no more than the tolerance.
    """

    best: Candidate
    fixed_order: Performance
    bound: Performance
    scope: Literal["whole", "parts"]
    warnings: tuple[str, ...] = ()
    is_truncated: bool = False
    timed: tuple[TimedDecision, ...] | None = None
    costs: StrategyCosts | None = None


def find_best_strategy(
    pipeline: PipelineLike,
    scope: Scope = "auto",
    exact: bool = False,
    tolerance: float = 0,
    objective: Objective | None = None,
    offer: Callable[[SearchResult], None] = lambda _: None,
) -> SearchResult:
    """The best strategy for the `objective`, or a smaller one within a relative `tolerance`.

    `scope` "auto" goes by parts, and then solves the whole tree if it is small and the parts miss
    their bound. `exact` solves the whole tree in rational numbers. The first strategy that is
    no worse than the fixed order goes to `offer`, in case there is no time for the rest.
    """
    objective = objective or Objective()
    system = system_to_search(pipeline, objective.always_claim)
    synthesizer = ModuleSynthesizer(pipeline.reductions, exact)
    maker = CandidateMaker(pipeline, synthesizer, exact, objective.time)
    fixed_order = pipeline.solve(pipeline.split(system))

    found = _solve(maker, system, fixed_order, scope)
    if found.best.performance.reaches(found.fixed_order, _ROUNDING):
        offer(replace(found, timed=None))
    if objective.time is not None and not _is_optimal(found):
        found = _improved_for_mission(maker, system, fixed_order, scope, found)
    if not found.bound.reaches(found.best.performance, _AGREEMENT):
        raise _disagreement(found.best.performance, "better than its bound", found.bound)
    best = _smallest_good_candidate(maker, system, found, tolerance)
    if not best.performance.reaches(found.fixed_order, _AGREEMENT):
        raise _disagreement(best.performance, "worse than the fixed order's", found.fixed_order)
    has_choice = bool(choosing_gates(system))
    under_strategy = maker.lifetime_under(best.strategy) if has_choice else fixed_order
    clock_pays = not best.performance.reaches(found.bound, max(tolerance, _LEAST_GAIN_OF_A_CLOCK))
    timed = found.timed if clock_pays else None
    return replace(found, best=best, timed=timed, costs=costs_of(under_strategy, fixed_order))


def system_to_search(pipeline: PipelineLike, always_claim: bool = False) -> System:
    """The tree rewritten with its events kept, or an error if its claims are not free."""
    as_written = pipeline.check()
    Structure(as_written.subsystem(as_written.outputs)).check_claims_are_free()
    return replace(pipeline.rewrite(keep_events=True), always_claim=always_claim)


def _solve(
    maker: CandidateMaker, system: System, fixed_order: Lifetime, scope: Scope
) -> SearchResult:
    """Solve the tree by parts, whole, or both."""
    if maker.exact:
        return _solve_whole(maker, system, maker.exact_performance(system))
    if _goes_whole_at_once(maker, system, fixed_order, scope):
        return _solve_whole(maker, system, maker.performance(fixed_order))

    by_parts = _solve_by_parts(maker, fixed_order)
    if scope == "parts" or _is_optimal(by_parts) or not _can_be_solved_whole(system, fixed_order):
        return by_parts
    return _better_of(by_parts, _solve_whole(maker, system, by_parts.fixed_order))


def _improved_for_mission(
    maker: CandidateMaker, system: System, fixed_order: Lifetime, scope: Scope, found: SearchResult
) -> SearchResult:
    """The result with the best of its own strategy, that for the MTTF, and one that sees all."""
    candidates = [found.best]
    # The search in one state space has started from the scheduler with the longest life too.
    is_whole = _goes_whole_at_once(maker, system, fixed_order, scope)
    if not (is_whole and maker.synthesizer.attains_optimum(system)):
        with contextlib.suppress(InputError):  # no machine may be able to make its claims
            for_mttf = _solve(replace(maker, mission_time=None), system, fixed_order, scope).best
            candidates.append(maker.candidate(for_mttf.systems, for_mttf.machines))
    best = _best_of(candidates, _ROUNDING)
    as_written = replace(maker.pipeline.check(), always_claim=system.always_claim)
    is_tiny = len(as_written.events) <= _MOST_EVENTS_AS_CLOCKS and _is_observable(as_written)
    if is_tiny and scope != "parts" and maker.pipeline.reduce:
        every_state = ModuleSynthesizer(replace(maker.pipeline.reductions, canonical=False))
        with contextlib.suppress(InputError):  # for what lies outside the top, or no longer matters
            best = _best_of([best, replace(maker, synthesizer=every_state).best_for([as_written])])
    return replace(found, best=best)


def _goes_whole_at_once(
    maker: CandidateMaker, system: System, fixed_order: Lifetime, scope: Scope
) -> bool:
    is_asked_for = scope == "whole" or not maker.pipeline.reduce
    return is_asked_for or _is_one_choosing_part(system, fixed_order)


def _is_one_choosing_part(system: System, fixed_order: Lifetime) -> bool:
    """Whether the tree has a choice, and falls apart neither by itself nor by its causes."""
    if fixed_order.split.logic or not fixed_order.split.parts or not choosing_gates(system):
        return False
    if fixed_order.estimated_states() < AFFORDABLE_STATES:
        return True
    (part,) = fixed_order.split.parts
    return not fixed_order.modules and parts_with_their_causes(part, free_claims=True) is None


def _is_optimal(found: SearchResult) -> bool:
    return found.best.performance.reaches(found.bound, OPTIMALITY_GAP)


def _better_of(by_parts: SearchResult, whole: SearchResult) -> SearchResult:
    """The whole tree's result, but with the machines of the parts if they do as well."""
    is_as_good = by_parts.best.performance.reaches(whole.best.performance, _NEGLIGIBLE_LOSS)
    is_better = not whole.best.performance.reaches(by_parts.best.performance, _NEGLIGIBLE_LOSS)
    if is_better or (is_as_good and by_parts.best.size <= whole.best.size):
        return replace(whole, best=by_parts.best)
    return whole


def _solve_whole(maker: CandidateMaker, system: System, fixed_order: Performance) -> SearchResult:
    check_observable(system)
    if maker.mission_time is not None:
        with_clock = solve_lifetime(Split.whole(system), maker.pipeline.part_solver, system.outputs)
        best = maker.best_for([system])
        timed = _timed_decisions(maker, best)
        return SearchResult(best, fixed_order, maker.performance(with_clock), "whole", timed=timed)
    optimum = maker.synthesizer.optimum(system)
    best = maker.best_for([system])
    is_as_good = best.performance.reaches(optimum, 0 if maker.exact else _AGREEMENT)
    if not is_as_good and maker.synthesizer.attains_optimum(system):
        raise _disagreement(best.performance, "not Storm's optimum", optimum)
    return SearchResult(best, fixed_order, optimum, "whole")


def _solve_by_parts(maker: CandidateMaker, fixed_order: Lifetime) -> SearchResult:
    """Coupled modules go by their causes first. If that misses the bound, small ones are built."""
    solver = maker.pipeline.part_solver
    plan = plan_modules(fixed_order, solver, least_coupled_states=AFFORDABLE_STATES)
    bound = maker.performance(tightest_bound(plan, fixed_order, solver, maker.mission_time))
    systems_of = partial(systems_to_synthesize, for_mission=maker.mission_time is not None)
    candidates = [maker.best_for(systems_of(plan))]
    if plan.coupled and not candidates[0].performance.reaches(bound, OPTIMALITY_GAP):
        candidates.append(maker.best_for(systems_of(plan, in_series=False)))
        with_modules_built = plan_modules(fixed_order, solver)
        if len(with_modules_built.coupled) < len(plan.coupled):
            candidates.append(maker.best_for(systems_of(with_modules_built)))
    best = _best_of(candidates)
    timed = _timed_decisions(maker, best)
    result = SearchResult(best, maker.performance(fixed_order), bound, "parts", timed=timed)
    if not plan.unbuilt:
        return result
    warning = (
        f"the module around {listed(plan.gates_without_module())} cannot be solved as one: "
        "these gates choose with little context, and the bound rests on a part of its states"
    )
    return replace(result, warnings=(warning,), is_truncated=True)


def _timed_decisions(maker: CandidateMaker, best: Candidate) -> tuple[TimedDecision, ...]:
    if maker.mission_time is None:
        return ()
    decisions = maker.synthesizer.timed_decisions(best.systems, maker.mission_time)
    return tuple(sorted(decisions, key=lambda decision: -decision.gain)[:MOST_TIMED_DECISIONS])


def _best_of(candidates: list[Candidate], margin: float = _NEGLIGIBLE_LOSS) -> Candidate:
    """The first of the candidates that no other beats by more than a relative `margin`."""
    best = candidates[0]
    for other in candidates[1:]:
        if not best.performance.reaches(other.performance, margin):
            best = other
    return best


def _can_be_solved_whole(system: System, fixed_order: Lifetime) -> bool:
    return _is_observable(system) and fixed_order.estimated_states() <= AFFORDABLE_STATES


def _is_observable(system: System) -> bool:
    """Whether the failures tell the whole state, as no event has phases or an age."""
    return not any(event.distribution or event.phases > 1 for event in system.events)


def _smallest_good_candidate(
    maker: CandidateMaker, system: System, found: SearchResult, tolerance: float
) -> Candidate:
    """The smallest strategy within `tolerance` of the best, and no worse than the fixed order."""
    best = found.best
    if not any(choosing_gates(solved) for solved in best.systems):
        return best
    rounding = 0 if maker.exact and not tolerance else _ROUNDING
    allowed_loss = tolerance or rounding
    # Modules choose with an approximate view of the rest, so together they can do worse.
    goal = best.performance if best.performance.reaches(found.fixed_order) else found.fixed_order

    candidates = [best, *_nearly_best_candidates(maker, best, tolerance)]
    if found.fixed_order.reaches(goal, allowed_loss):
        candidates.append(_fixed_order_candidate(maker, system))
    good = _reaching(candidates, goal, allowed_loss)
    good = _reaching(good, found.fixed_order, rounding)
    # Only rounding can leave none: the goal is then the fixed order, whose machines come last.
    return min(good, key=lambda candidate: candidate.size, default=candidates[-1])


def _reaching(candidates: list[Candidate], goal: Performance, tolerance: float) -> list[Candidate]:
    return [candidate for candidate in candidates if candidate.performance.reaches(goal, tolerance)]


def _nearly_best_candidates(
    maker: CandidateMaker, best: Candidate, tolerance: float
) -> list[Candidate]:
    """Strategies that take the first claim which is nearly the best. They tend to be smaller."""
    if not tolerance:
        return []
    return [
        maker.best_for(best.systems, min(tolerance * factor, _LARGEST_TIE_TOLERANCE))
        for factor in _TIE_TOLERANCE_FACTORS
    ]


def _fixed_order_candidate(maker: CandidateMaker, system: System) -> Candidate:
    parts = maker.pipeline.split(system).parts
    return maker.fixed_order_for([each for part in parts for each in pieces_without_choice(part)])


def _disagreement(found: Performance, relation: str, expected: Performance) -> InternalError:
    """The error for a failed check."""
    return InternalError(
        f"the synthesized strategy attains {found.figure_against(expected):.12g}, "
        f"which is {relation} {expected.figure_against(found):.12g}; nothing was saved"
    )
