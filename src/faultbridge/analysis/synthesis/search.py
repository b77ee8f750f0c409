"""The strategy of a tree: by parts, whole where that is needed and affordable, and always checked as saved."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from faultbridge.analysis.measures.blocks import Claims, Parts
from faultbridge.analysis.measures.lifetime import Lifetime
from faultbridge.analysis.options import Options
from faultbridge.analysis.pipeline import AFFORDABLE_STATES, prepare, reductions, split_if_allowed
from faultbridge.analysis.synthesis.by_parts import ByParts
from faultbridge.analysis.synthesis.designer import Designer, check_observable, choosing_gates
from faultbridge.analysis.synthesis.machine import Machine
from faultbridge.analysis.synthesis.scheduler import Solution
from faultbridge.errors import InternalError, listed
from faultbridge.recovery.automaton import Strategy
from faultbridge.storm import worker
from faultbridge.storm.space import Number
from faultbridge.tree.model import FaultTree, Kind
from faultbridge.tree.structure import Structure
from faultbridge.tree.system import System, system_of

Scope = Literal["auto", "whole", "parts"]

MET = 1e-8  # a bound within this share counts as met
_AGREEMENT = 5e-7  # between two computations of one value
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Worth:
    """What a strategy attains, or what none can exceed."""

    mttf: Number
    failure_probability: Number = 1.0

    def reaches(self, other: "Worth", share: float = 0) -> bool:
        """Whether this is as good but for a share. Between infinite lives, the chance of ever failing decides."""
        if other.mttf < math.inf:
            return self.mttf >= other.mttf * (1 - share)
        return self.mttf == math.inf and self.failure_probability <= other.failure_probability * (1 + share)

    @staticmethod
    def of(lifetime: Lifetime) -> "Worth":
        """The best that a lifetime allows."""
        return Worth(lifetime.mttf(), lifetime.failure_probability())


@dataclass(frozen=True)
class Candidate:
    """Machines, and what the whole tree attains under them."""

    machines: tuple[Machine, ...]
    worth: Worth

    @property
    def size(self) -> tuple[int, int]:
        """The states beyond each machine's first, then the transitions."""
        automata = [machine.automaton for machine in self.machines]
        return sum(a.states - 1 for a in automata), sum(len(a.transitions) for a in automata)


def strategy_of(machines: Sequence[Machine]) -> Strategy:
    """The strategy that is saved. A machine that never claims only has declines to tell."""
    return Strategy(tuple(machine.automaton for machine in machines if machine.automaton.transitions))


class Search:
    """After construction, `best` is the strategy, `fixed` the fixed order's worth and `bound` the upper bound."""

    def __init__(self, tree: FaultTree, options: Options, scope: Scope, exact: bool, tolerance: float) -> None:
        self.options, self.exact = options, exact
        self.warnings: list[str] = []
        self._tree = tree
        self._parts, self._designer = Parts(reductions(options)), Designer(reductions(options), exact)
        written = system_of(tree, options.semantics)
        Structure(written.piece(written.outputs)).check_claims_are_free()
        self._system = prepare(tree, options, events=True)
        self._evaluated: dict[Strategy, Worth] = {}
        self.scope: Scope = "whole" if exact or not options.reduce else scope
        if exact:
            self.fixed = self._exact_worth(self._system)
        else:
            self._lifetime = Lifetime(split_if_allowed(self._system, options), self._parts)
            self.fixed = Worth.of(self._lifetime)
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
        self.best, self.bound = self._candidate(design.machines), Worth(design.mttf, design.failure_probability)
        if not self.best.worth.reaches(self.bound, 0 if self.exact else _AGREEMENT):
            raise _disagreement(self.best.worth, "not Storm's optimum", self.bound)

    def _solve_by_parts(self) -> None:
        plan = ByParts(self._lifetime, self._parts)
        self._systems = plan.systems()
        self.best, self.bound = self._designed(self._systems, "free"), Worth.of(plan.bound)
        wanted = self.scope == "auto" and not self.best.worth.reaches(self.bound, MET)
        self.scope = "parts"
        if wanted and self._whole_is_affordable():
            by_parts, systems = self.best, self._systems
            self._solve_whole()
            if by_parts.worth.reaches(self.best.worth, MET / 10) and by_parts.size <= self.best.size:
                self.best, self._systems = by_parts, systems
        elif plan.too_large:
            self.warnings.append(
                f"the module around {listed(plan.too_large)} cannot be solved as one: these gates choose with little "
                "context, and the upper bound takes them never to fail"
            )

    def _whole_is_affordable(self) -> bool:
        if any(event.law or event.phases > 1 for event in self._system.events):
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
            c for c in candidates if c.worth.reaches(goal, share) and c.worth.reaches(self.fixed, share and _ROUNDING)
        ]
        self.best = min(enough or candidates[-1:], key=lambda candidate: candidate.size)

    def _alternatives(self, tolerance: float, fixed_will_do: bool) -> Iterator[Candidate]:
        for slack in (min(tolerance * factor, 0.99) for factor in (16, 4, 1, 1 / 4) if tolerance):
            yield self._designed(self._systems, "free", slack)
        if fixed_will_do:
            parts = split_if_allowed(self._system, self.options).parts
            yield self._designed([part for part in parts if part.gates([Kind.SPARE])], "given")

    def _designed(self, systems: Sequence[System], claims: Claims, slack: float = 0) -> Candidate:
        designs = self._designer.designs(systems, claims, slack)
        return self._candidate([machine for design in designs for machine in design.machines])

    def _candidate(self, machines: Sequence[Machine]) -> Candidate:
        """The machines with the worth of the whole tree under them, found as `analyze --strategy` finds it."""
        strategy = strategy_of(machines)
        if strategy not in self._evaluated:
            worker.report("checking the strategy")
            system = prepare(self._tree, self.options, strategy)
            self._evaluated[strategy] = (
                self._exact_worth(system)
                if self.exact
                else Worth.of(Lifetime(split_if_allowed(system, self.options), self._parts))
            )
        return Candidate(tuple(machines), self._evaluated[strategy])

    def _exact_worth(self, system: System) -> Worth:
        solution = Solution(system, "given", reductions(self.options), exact=True)
        return Worth(solution.mttf, solution.failure_probability)


def _disagreement(found: Worth, what: str, expected: Worth) -> InternalError:
    if found.mttf == expected.mttf:
        found, expected = (replace(worth, mttf=worth.failure_probability) for worth in (found, expected))
    return InternalError(
        f"the synthesized strategy attains {float(found.mttf):.12g}, "
        f"which is {what} {float(expected.mttf):.12g}; nothing was saved"
    )
