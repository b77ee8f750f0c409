"""The strategy of a tree: by parts, whole where that is needed and affordable, and always checked as saved."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from faultbridge.measures.blocks import Claims
from faultbridge.measures.lifetime import AFFORDABLE_STATES, Lifetime
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InternalError, listed
from faultbridge.storm.space import Number
from faultbridge.synthesis.by_parts import ByParts
from faultbridge.synthesis.machine import Machine
from faultbridge.synthesis.module_synthesis import Designer, check_observable, choosing_gates
from faultbridge.synthesis.pipeline_protocol import PipelineLike
from faultbridge.synthesis.scheduler import Solution
from faultbridge.tree.model import Kind
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System

Scope = Literal["auto", "whole", "parts"]

MET = 1e-8  # a bound within this share counts as met
_AGREEMENT = 5e-7  # between two computations of one value
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Performance:
    """What a strategy attains, or what none can exceed."""

    mttf: Number
    failure_probability: Number = 1.0

    def reaches(self, other: "Performance", share: float = 0) -> bool:
        """Whether this is as good but for a share. Between infinite lives, the chance of ever failing decides."""
        if other.mttf < math.inf:
            return self.mttf >= other.mttf * (1 - share)
        return self.mttf == math.inf and self.failure_probability <= other.failure_probability * (
            1 + share
        )

    @staticmethod
    def of(lifetime: Lifetime) -> "Performance":
        """The best that a lifetime allows."""
        return Performance(lifetime.mttf(), lifetime.failure_probability())


@dataclass(frozen=True)
class Candidate:
    """Machines, and what the whole tree attains under them."""

    machines: tuple[Machine, ...]
    worth: Performance

    @property
    def size(self) -> tuple[int, int]:
        """The states beyond each machine's first, then the transitions."""
        automata = [machine.automaton for machine in self.machines]
        return sum(a.states - 1 for a in automata), sum(len(a.transitions) for a in automata)


def strategy_of(machines: Sequence[Machine]) -> Strategy:
    """The strategy that is saved. A machine that never claims only has declines to tell."""
    return Strategy(
        tuple(machine.automaton for machine in machines if machine.automaton.transitions)
    )


class Search:
    """After construction, `best` is the strategy, `fixed` the fixed order's worth and `bound` the upper bound."""

    def __init__(self, pipeline: PipelineLike, scope: Scope, exact: bool, tolerance: float) -> None:
        self.pipeline, self.exact = pipeline, exact
        self.warnings: list[str] = []
        self._parts, self._designer = pipeline.part_solver, Designer(pipeline.reductions, exact)
        written = pipeline.check()
        Structure(written.subsystem(written.outputs)).check_claims_are_free()
        self._system = pipeline.rewrite(keep_events=True)
        self._evaluated: dict[Strategy, Performance] = {}
        self.scope: Scope = "whole" if exact or not pipeline.reduce else scope
        if exact:
            self.fixed = self._exact_worth(self._system)
        else:
            self._lifetime = pipeline.solve(pipeline.split(self._system))
            self.fixed = Performance.of(self._lifetime)
        if self.scope == "whole" or (self._lifetime.is_one_part and choosing_gates(self._system)):
            self._solve_whole()
        else:
            self._solve_by_parts()
        if not self.bound.reaches(self.best.worth, _AGREEMENT):
            raise _disagreement(self.best.worth, "more than its upper bound", self.bound)
        self._trade(tolerance)
        if not self.best.worth.reaches(self.fixed, _AGREEMENT):
            raise _disagreement(self.best.worth, "less than the fixed order's", self.fixed)

    def _solve_whole(self) -> None:
        check_observable(self._system)
        (design,) = self._designer.designs([self._system], "free", solve=True)
        assert design.mttf is not None and design.failure_probability is not None
        self._systems, self.scope = [self._system], "whole"
        self.best, self.bound = (
            self._candidate(design.machines),
            Performance(design.mttf, design.failure_probability),
        )
        if not self.best.worth.reaches(self.bound, 0 if self.exact else _AGREEMENT):
            raise _disagreement(self.best.worth, "not Storm's optimum", self.bound)

    def _solve_by_parts(self) -> None:
        plan = ByParts(self._lifetime, self._parts)
        self._systems = plan.systems()
        self.best, self.bound = self._designed(self._systems, "free"), Performance.of(plan.bound)
        wanted = self.scope == "auto" and not self.best.worth.reaches(self.bound, MET)
        self.scope = "parts"
        if wanted and self._whole_is_affordable():
            by_parts, systems = self.best, self._systems
            self._solve_whole()
            if (
                by_parts.worth.reaches(self.best.worth, MET / 10)
                and by_parts.size <= self.best.size
            ):
                self.best, self._systems = by_parts, systems
        elif plan.too_large:
            self.warnings.append(
                f"the module around {listed(plan.too_large)} cannot be solved as one: these gates choose with little "
                "context, and the upper bound takes them never to fail"
            )

    def _whole_is_affordable(self) -> bool:
        if any(event.distribution or event.phases > 1 for event in self._system.events):
            return False
        return self._lifetime.estimated_states() <= AFFORDABLE_STATES

    def _trade(self, tolerance: float) -> None:
        """Take the smallest candidate that is good enough, and none that is worse than the fixed order."""
        if not any(map(choosing_gates, self._systems)):
            return
        share = tolerance or (0 if self.exact else _ROUNDING)
        goal = self.best.worth if self.best.worth.reaches(self.fixed) else self.fixed
        candidates = [self.best, *self._alternatives(tolerance, self.fixed.reaches(goal, share))]
        enough = [
            c
            for c in candidates
            if c.worth.reaches(goal, share) and c.worth.reaches(self.fixed, share and _ROUNDING)
        ]
        self.best = min(enough or candidates[-1:], key=lambda candidate: candidate.size)

    def _alternatives(self, tolerance: float, fixed_will_do: bool) -> Iterator[Candidate]:
        for slack in (min(tolerance * factor, 0.99) for factor in (16, 4, 1, 1 / 4) if tolerance):
            yield self._designed(self._systems, "free", slack)
        if fixed_will_do:
            parts = self.pipeline.split(self._system).parts
            yield self._designed([part for part in parts if part.gates([Kind.SPARE])], "given")

    def _designed(self, systems: Sequence[System], claims: Claims, slack: float = 0) -> Candidate:
        designs = self._designer.designs(systems, claims, slack)
        return self._candidate([machine for design in designs for machine in design.machines])

    def _candidate(self, machines: Sequence[Machine]) -> Candidate:
        """The machines with the worth of the whole tree under them, found as `analyze --strategy` finds it."""
        strategy = strategy_of(machines)
        if strategy not in self._evaluated:
            progress.report("checking the strategy")
            self._evaluated[strategy] = (
                self._exact_worth(self.pipeline.rewrite(strategy))
                if self.exact
                else Performance.of(self.pipeline.run(strategy))
            )
        return Candidate(tuple(machines), self._evaluated[strategy])

    def _exact_worth(self, system: System) -> Performance:
        solution = Solution(system, "given", self.pipeline.reductions, exact=True)
        return Performance(solution.mttf, solution.failure_probability)


def _disagreement(found: Performance, what: str, expected: Performance) -> InternalError:
    if found.mttf == expected.mttf:
        found, expected = (
            replace(worth, mttf=worth.failure_probability) for worth in (found, expected)
        )
    return InternalError(
        f"the synthesized strategy attains {float(found.mttf):.12g}, "
        f"which is {what} {float(expected.mttf):.12g}; nothing was saved"
    )
