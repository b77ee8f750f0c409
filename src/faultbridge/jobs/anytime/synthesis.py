"""`synthesize` for a tree that cannot be solved exactly in time.

Its hard modules get simple machines. Three subjects are then bounded: the tree under that strategy,
in fixed order, and under the best of all strategies.
"""

from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

from faultbridge.jobs.anytime.analysis import range_summary, weakest_method
from faultbridge.jobs.anytime.costs import closest, known_costs, question_of_costs
from faultbridge.jobs.anytime.knowledge import Knowledge, Preparation, subject_of
from faultbridge.jobs.pipeline import Pipeline
from faultbridge.jobs.results import EstimatedRange, Range
from faultbridge.jobs.strategy_rules import QUICK, ToldRules
from faultbridge.jobs.synthesis_result import SynthesisResult, result_of_search
from faultbridge.measures.confidence import ConfidenceInterval
from faultbridge.measures.figures import FAILURE_PROBABILITY, MTTF, Enclosures, Measure, Question
from faultbridge.measures.hard_tree import HardTree, hard_as_a_whole, with_hard_modules
from faultbridge.recovery.objective import Objective
from faultbridge.runtime import progress
from faultbridge.synthesis.by_parts import plan_modules, systems_to_synthesize
from faultbridge.synthesis.candidates import Candidate
from faultbridge.synthesis.choices import check_observable
from faultbridge.synthesis.hard_module import improved, improved_for_mission
from faultbridge.synthesis.local_machines import LocalSynthesizer
from faultbridge.synthesis.machine import SynthesizedMachine, strategy_of
from faultbridge.synthesis.module_synthesis import ModuleSynthesizer
from faultbridge.synthesis.performance import Performance
from faultbridge.synthesis.rules.explanation import explain_strategy
from faultbridge.synthesis.search import SearchResult, system_to_search
from faultbridge.tree.model import Kind
from faultbridge.tree.semantics.system import System

_FIXED_ORDER = "the fixed order"
_OPTIMUM = "the best strategy"

# The states of a gate's neighbourhood, for the first answer and for the last.
_QUICK_NEIGHBOURHOOD = 200
_LARGE_NEIGHBOURHOOD = 2_000
# Choices multiply the states, so a part is hard to synthesize long before it is hard to analyse.
_HARD_STATES = 15_000
# A module's life is of use to the system for about so many times the system's MTTF.
_LIVES_THAT_COUNT = 3

_LOCAL = (
    "the gates of a module that is too large to solve follow simple rules, "
    "which need not be the best"
)
_MAY_MISS_A_SPARE = (
    "such a gate may ask for a spare that was taken out of its sight, and then fail while another "
    "is free, in spite of --always-claim"
)
_WORSE = "this strategy has {} than the true fixed order, which no small machine follows"


class _Found(NamedTuple):
    """A strategy's machines, the name of the subject that is the tree under it, and its rules."""

    machines: tuple[SynthesizedMachine, ...]
    subject: str
    told: ToldRules | None = None


@dataclass(frozen=True)
class ApproximateSynthesis:
    """The `Approximation` of one synthesis."""

    pipeline: Pipeline
    precision: float
    objective: Objective

    def quick_preparation(self) -> Preparation:
        """Local machines for the whole tree."""
        system = system_to_search(self.pipeline, self.objective.always_claim)
        for part in self.pipeline.split(system).parts:
            check_observable(part)
        machines = LocalSynthesizer(_QUICK_NEIGHBOURHOOD).machines(system)
        return self._as_a_whole(system, _Found(tuple(machines), "the first strategy"))

    def preparation(self) -> Preparation:
        """The best machines wherever they can be had, and simple ones elsewhere."""
        solver = self.pipeline.part_solver
        system = system_to_search(self.pipeline, self.objective.always_claim)
        local = LocalSynthesizer(_LARGE_NEIGHBOURHOOD)
        fixed_order = with_hard_modules(self.pipeline.split(system), solver, _HARD_STATES)
        if fixed_order is None:
            return self._as_a_whole(system, _Found(tuple(local.machines(system)), "the strategy"))
        plan = plan_modules(fixed_order.lifetime, solver, hard=fixed_order.envelopes)
        synthesizer = ModuleSynthesizer(self.pipeline.reductions)
        time = self.objective.time
        systems = systems_to_synthesize(plan, for_mission=time is not None)
        machines = synthesizer.machines(systems, "free", mission_time=time)
        optimum = fixed_order.with_free_claims(plan.bound)

        def prepared(subject: str, of_hard_modules: list[list[SynthesizedMachine]]) -> Preparation:
            found = _Found((*machines, *chain(*of_hard_modules)), subject)
            return self._prepared(found, self._under(found), fixed_order, optimum)

        modules = list(fixed_order.modules.values())
        usual = [local.machines(module) for module in modules]
        simple = prepared("the strategy", usual)
        progress.offer(simple)  # in case there is no time for a better one
        improve = improved if time is None else improved_for_mission
        horizon = _LIVES_THAT_COUNT * fixed_order.lifetime.mttf("max") if time is None else time
        better = [improve(*each, local, solver, horizon) for each in zip(usual, modules)]
        best = simple if better == usual else prepared("the better strategy", better)
        progress.offer(best)  # in case there is no time for its rules
        return best._replace(details=self._with_rules(best.details, modules))

    def result(self, ready: Preparation, known: Knowledge, notes: list[str]) -> SynthesisResult:
        """The result from what is known. Each figure is a bound that is guaranteed."""
        found: _Found = ready.details
        attained = known.range_of(found.subject, self._measure)
        in_fixed_order = known.range_of(_FIXED_ORDER, self._measure)
        lives = [known.range_of(subject, MTTF) for subject in (found.subject, _FIXED_ORDER)]
        fixed_order = self._at_worst(known.bounds[_FIXED_ORDER])
        if_always = [_MAY_MISS_A_SPARE] if self.objective.always_claim else []
        of_costs = ready.subjects[found.subject].side_question
        has_claims = bool(self.pipeline.tree.gates([Kind.SPARE]))
        search = SearchResult(
            Candidate((), found.machines, self._at_worst(known.bounds[found.subject])),
            fixed_order,
            bound=self._at_best(known.bounds[_OPTIMUM]),
            scope="parts",
            warnings=(*notes, _LOCAL, *if_always, *self._if_worse(attained, in_fixed_order)),
            costs=known_costs(known, found.subject, _FIXED_ORDER, of_costs) if has_claims else None,
        )
        result = replace(
            result_of_search(search, False, self.pipeline, self.objective),
            mttf_fixed_order=float(fixed_order.mttf),
            method=weakest_method([attained, in_fixed_order, *lives]),
            mttf_estimate=_estimate(lives[0]),
            mttf_fixed_order_estimate=_estimate(lives[1]),
            _are_bounds=True,
            _told=found.told,
        )
        if self.objective.time is None:
            return result
        return replace(
            result,
            unreliability_fixed_order=fixed_order.unreliability,
            unreliability_estimate=_estimate(attained),
            unreliability_fixed_order_estimate=_estimate(in_fixed_order),
        )

    def summary(self, ready: Preparation, known: Knowledge) -> str:
        """What the strategy attains, in a few words."""
        attained = known.range_of(ready.details.subject, self._measure)
        return f"{self.objective.figure_name} {range_summary(attained)}"

    @property
    def _measure(self) -> Measure:
        time = self.objective.time
        return MTTF if time is None else Measure("unreliability", time)

    def _at_worst(self, bounds: Enclosures) -> Performance:
        unreliability = None if self._measure == MTTF else float(bounds[self._measure].high)
        return Performance(bounds[MTTF].low, bounds[FAILURE_PROBABILITY].high, unreliability)

    def _at_best(self, bounds: Enclosures) -> Performance:
        unreliability = None if self._measure == MTTF else float(bounds[self._measure].low)
        return Performance(bounds[MTTF].high, bounds[FAILURE_PROBABILITY].low, unreliability)

    def _if_worse(self, attained: Range, in_fixed_order: Range) -> list[str]:
        if self._measure == MTTF:
            return [_WORSE.format("a shorter life")] if _is_below(attained, in_fixed_order) else []
        is_worse = _is_below(in_fixed_order, attained)
        return [_WORSE.format("a higher unreliability")] if is_worse else []

    def _with_rules(self, found: _Found, hard_modules: list[System]) -> _Found:
        """The rules of the gates outside the hard modules. Their gains would take exact figures."""
        strategy = strategy_of(found.machines)
        hard = {name for module in hard_modules for name in module.nodes}
        time = self.objective.time
        explanation = explain_strategy(self.pipeline, strategy, time, None, QUICK, hard)
        return found._replace(told=ToldRules(explanation, strategy, self.objective, is_quick=False))

    def _under(self, found: _Found) -> HardTree:
        """The tree under the machines as they are saved."""
        solver = self.pipeline.part_solver
        as_saved = self.pipeline.rewrite(strategy_of(found.machines))
        in_parts = with_hard_modules(self.pipeline.split(as_saved), solver, _HARD_STATES)
        return in_parts or hard_as_a_whole(as_saved, solver)

    def _as_a_whole(self, system: System, found: _Found) -> Preparation:
        solver = self.pipeline.part_solver
        as_saved = self.pipeline.rewrite(strategy_of(found.machines))
        fixed_order = hard_as_a_whole(system, solver)
        optimum = fixed_order.with_free_claims(fixed_order.lifetime)
        return self._prepared(found, hard_as_a_whole(as_saved, solver), fixed_order, optimum)

    def _prepared(
        self, found: _Found, under_strategy: HardTree, fixed_order: HardTree, optimum: HardTree
    ) -> Preparation:
        measures = dict.fromkeys([self._measure, MTTF, FAILURE_PROBABILITY])
        question = Question(tuple(measures), self.precision)
        of_costs = question_of_costs(fixed_order)
        subjects = {
            found.subject: subject_of(under_strategy, question, of_costs),
            _FIXED_ORDER: subject_of(fixed_order, question, of_costs),
            _OPTIMUM: subject_of(optimum, question),
        }
        return Preparation(subjects, found)


def _estimate(values: Range) -> ConfidenceInterval | None:
    return closest(values) if isinstance(values, EstimatedRange) else None


def _is_below(one: Range, other: Range) -> bool:
    return closest(one).high < closest(other).low
