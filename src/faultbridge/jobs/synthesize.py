"""The optimal recovery strategy of a tree."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.results import json_number
from faultbridge.jobs.running import in_worker
from faultbridge.recovery.automaton import Automaton, Guard, Strategy
from faultbridge.recovery.file import strategy_text
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.file_kinds import FileKind
from faultbridge.runtime.files import PathLike, read_source
from faultbridge.runtime.output import check_output, write_whole
from faultbridge.synthesis.search import MET, Scope, Search, strategy_of
from faultbridge.tree.model import FaultTree


@dataclass(frozen=True)
class Rule:
    """One line of a strategy: in `state`, when exactly `guard` fails."""

    state: int
    guard: tuple[str, ...]
    claims: tuple[tuple[str, str], ...]
    declines: tuple[str, ...]
    target: int

    def answer(self) -> str:
        """What the gates do, in words."""
        words = [
            *(f"{gate} claims {spare}" for gate, spare in self.claims),
            *(f"{g} declines" for g in self.declines),
        ]
        return ", ".join(words)


def rules(
    automaton: Automaton, declines: Mapping[tuple[int, Guard], tuple[str, ...]]
) -> tuple[Rule, ...]:
    """A machine's transitions, and the inputs on which it declines without moving."""
    found = []
    for state, guard in {(t.source, t.guard) for t in automaton.transitions} | set(declines):
        target, actions = automaton.step(state, guard)
        claims = tuple((claim.gate, claim.spare) for claim in actions)
        declined = tuple(
            gate for gate in declines.get((state, guard), ()) if gate not in dict(claims)
        )
        found.append(Rule(state, tuple(sorted(guard)), claims, declined, target))
    return tuple(sorted(found, key=lambda rule: (rule.state, len(rule.guard), rule.guard)))


@dataclass(frozen=True)
class SynthesisResult:
    """`mttf` is that of the whole tree under `strategy`; no strategy exceeds `mttf_upper_bound`.

    Where the MTTF is infinite, the strategy has the least `failure_probability` (of ever failing) instead.
    `scope` says whether the bound is the whole tree's optimum or comes from its parts.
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
    _rules: tuple[tuple[Rule, ...], ...] = field(repr=False)

    @property
    def gap(self) -> float:
        """The share by which the strategy may fall short of the best one."""
        if self.mttf == math.inf:
            return (
                1 - self.failure_probability_lower_bound / self.failure_probability
                if self.failure_probability
                else 0
            )
        return 1 - self.mttf / self.mttf_upper_bound if self.mttf_upper_bound else 0

    @property
    def verdict(self) -> str:
        """The gap in words."""
        if self.gap <= MET:
            return "optimal"
        if self.mttf < self.mttf_upper_bound == math.inf:
            return "no finite bound is known"
        step = 10 ** (math.floor(math.log10(100 * self.gap)) - 1)
        percent = f"{math.ceil(100 * self.gap / step) * step:.10f}".rstrip("0").rstrip(".")
        return f"within {percent} % of optimal"

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        measures = ("mttf", "mttf_fixed_order", "mttf_upper_bound", "failure_probability")
        return {
            **{name: json_number(getattr(self, name)) for name in measures},
            **({} if self.mttf_exact is None else {"mttf_exact": str(self.mttf_exact)}),
            "verdict": self.verdict,
            "scope": self.scope,
            "machines": len(self.strategy.automata),
            "states": self.strategy.states,
            "transitions": self.strategy.transitions,
            "largest_machine": max(
                (automaton.states for automaton in self.strategy.automata), default=0
            ),
            "states_before": self.states_before,
            "transitions_before": self.transitions_before,
            "warnings": list(self.warnings),
        }


def synthesize(
    model: PathLike,
    output: PathLike | None = None,
    *,
    scope: Scope = "auto",
    exact: bool = False,
    tolerance: float = 0,
    options: Options | None = None,
) -> SynthesisResult:
    """The recovery automata with the greatest MTTF, saved to `output` if that is given (Müller et al., 2020).

    `scope` "parts" solves each module with a choice on its own, "whole" the tree at once, and "auto" the whole
    tree where the parts miss their bound and it is small. `exact` solves the whole tree in rationals.
    `tolerance` gives up at most that share of the MTTF for fewer states.

    >>> synthesize("models/memory.dft", exact=True).mttf_exact
    Fraction(52, 35)
    """
    chosen, source = options or Options(), read_source(model)
    if output is not None:
        check_output(output, FileKind.RECOVERY, [model])
    result = in_worker(
        chosen, lambda: synthesize_tree(load_tree(source, chosen), chosen, scope, exact, tolerance)
    )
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
    """What `synthesize` does within the worker."""
    if options.semantics != "nddft":
        raise InputError(
            "synthesis needs --semantics nddft: under dft claims are in fixed order, so there is no choice"
        )
    if scope not in ("auto", "whole", "parts"):
        raise InputError(f"the scope is auto, whole or parts, not {scope!r}")
    if scope == "parts" and (exact or not options.reduce):
        raise InputError(
            f"--{'exact' if exact else 'no-reduce'} solves the whole tree, so it excludes --scope parts"
        )
    if not 0 <= tolerance < 1:
        raise InputError(
            f"the tolerance is a share of the MTTF, from 0 to below 1, not {tolerance}"
        )
    search = Search(Pipeline(tree, options), scope, exact, tolerance)
    best, fixed, bound = search.best.worth, search.fixed, search.bound
    saved = [machine for machine in search.best.machines if machine.automaton.transitions]
    unsaved = [machine for machine in search.best.machines if not machine.automaton.transitions]
    # The three come from separate computations, whose last digits must not put them out of order.
    return SynthesisResult(
        strategy_of(saved),
        mttf=float(best.mttf),
        mttf_fixed_order=float(min(fixed.mttf, best.mttf)),
        mttf_upper_bound=float(max(bound.mttf, best.mttf)),
        mttf_exact=best.mttf if exact else None,
        failure_probability=float(best.failure_probability),
        failure_probability_fixed_order=float(fixed.failure_probability),
        failure_probability_lower_bound=float(
            min(bound.failure_probability, best.failure_probability)
        ),
        scope="whole" if search.scope == "whole" else "parts",
        states_before=sum(machine.raw_states for machine in saved),
        transitions_before=sum(machine.raw_transitions for machine in saved),
        warnings=(*tree.warnings, *search.warnings),
        _rules=tuple(rules(machine.automaton, machine.declines) for machine in [*saved, *unsaved]),
    )
