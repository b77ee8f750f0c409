"""Strategies that the search can choose from, each evaluated on the whole tree."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from faultbridge.measures.part import Claims
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime import progress
from faultbridge.synthesis.machine import SynthesizedMachine, strategy_of
from faultbridge.synthesis.module_synthesis import ModuleSynthesizer
from faultbridge.synthesis.performance import Performance
from faultbridge.synthesis.pipeline_protocol import PipelineLike
from faultbridge.synthesis.solved_system import solve_system
from faultbridge.tree.semantics.system import System


class StrategySize(NamedTuple):
    """How large a strategy is; the states count first.

    `extra_states` leaves out each machine's first, since a machine of one state remembers nothing.
    """

    extra_states: int
    transitions: int


@dataclass(frozen=True)
class Candidate:
    """Machines, the systems that they were synthesized for, and what the whole tree attains."""

    systems: tuple[System, ...]
    machines: tuple[SynthesizedMachine, ...]
    performance: Performance

    @property
    def size(self) -> StrategySize:
        """The size of all machines together."""
        automata = [machine.automaton for machine in self.machines]
        extra_states = sum(automaton.states - 1 for automaton in automata)
        transitions = sum(len(automaton.transitions) for automaton in automata)
        return StrategySize(extra_states, transitions)


class CandidateMaker:
    """Makes the candidates of one tree. With `exact`, it computes in rational numbers.

    A strategy is evaluated as it will be saved, in the way of `analyze --strategy`. So the figure
    does not rest on the reading back, the minimising, or the division into modules.
    """

    def __init__(self, pipeline: PipelineLike, exact: bool) -> None:
        self.pipeline = pipeline
        self.exact = exact
        self.synthesizer = ModuleSynthesizer(pipeline.reductions, exact)
        self._evaluated: dict[Strategy, Performance] = {}

    def best_for(self, systems: Sequence[System], tie_tolerance: float = 0) -> Candidate:
        """The best machines of these systems; a claim within `tie_tolerance` counts as best."""
        return self._candidate(systems, "free", tie_tolerance)

    def fixed_order_for(self, systems: Sequence[System]) -> Candidate:
        """The machines that claim in fixed order in these systems."""
        return self._candidate(systems, "given")

    def exact_performance(self, system: System) -> Performance:
        """What a system attains under its own machines or the fixed order, in rational numbers."""
        return solve_system(system, "given", self.pipeline.reductions, exact=True).optimum

    def _candidate(
        self, systems: Sequence[System], claims: Claims, tie_tolerance: float = 0
    ) -> Candidate:
        machines = self.synthesizer.machines(systems, claims, tie_tolerance)
        strategy = strategy_of(machines)
        if strategy not in self._evaluated:
            self._evaluated[strategy] = self._evaluate(strategy)
        return Candidate(tuple(systems), tuple(machines), self._evaluated[strategy])

    def _evaluate(self, strategy: Strategy) -> Performance:
        progress.report("checking the strategy")
        if self.exact:
            return self.exact_performance(self.pipeline.rewrite(strategy))
        return Performance.of(self.pipeline.run(strategy))
