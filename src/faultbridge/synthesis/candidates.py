"""Strategies that the search can choose from, each evaluated on the whole tree."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from faultbridge.measures.lifetime import Lifetime
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError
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
    def strategy(self) -> Strategy:
        """The machines as they are saved."""
        return strategy_of(self.machines)

    @property
    def size(self) -> StrategySize:
        """The size of all machines together."""
        automata = [machine.automaton for machine in self.machines]
        extra_states = sum(automaton.states - 1 for automaton in automata)
        transitions = sum(len(automaton.transitions) for automaton in automata)
        return StrategySize(extra_states, transitions)


@dataclass(frozen=True)
class CandidateMaker:
    """Makes the candidates of one tree: for a mission if there is a `mission_time`.

    With `exact`, it computes in rational numbers. A strategy is evaluated as it will be saved, in
    the way of `analyze --strategy`. So the figure does not rest on the reading back, the
    minimising, or the division into modules.
    """

    pipeline: PipelineLike
    synthesizer: ModuleSynthesizer
    exact: bool = False
    mission_time: float | None = None
    _lifetimes: dict[Strategy, Lifetime] = field(default_factory=dict)
    _evaluated: dict[tuple[Strategy, float | None], Performance] = field(default_factory=dict)

    def best_for(self, systems: Sequence[System], tie_tolerance: float = 0) -> Candidate:
        """The best machines of these systems; a claim within `tie_tolerance` counts as best."""
        try:
            machines = self.synthesizer.machines(systems, "free", tie_tolerance, self.mission_time)
        except InputError:
            if self.mission_time is None:
                raise
            # These claims depend on a draw that no machine sees. Those for the MTTF may not.
            machines = self.synthesizer.machines(systems, "free", tie_tolerance)
        return self.candidate(systems, machines)

    def fixed_order_for(self, systems: Sequence[System]) -> Candidate:
        """The machines that claim in fixed order in these systems."""
        return self.candidate(systems, self.synthesizer.machines(systems, "given"))

    def candidate(
        self, systems: Sequence[System], machines: Sequence[SynthesizedMachine]
    ) -> Candidate:
        """These machines, with what they attain."""
        strategy = strategy_of(machines)
        key = (strategy, self.mission_time)
        if key not in self._evaluated:
            self._evaluated[key] = self._evaluate(strategy)
        return Candidate(tuple(systems), tuple(machines), self._evaluated[key])

    def performance(self, lifetime: Lifetime) -> Performance:
        """The best that a lifetime allows."""
        return Performance.of(lifetime, self.mission_time)

    def lifetime_under(self, strategy: Strategy) -> Lifetime:
        """The time until the top fails under a strategy."""
        if strategy not in self._lifetimes:
            self._lifetimes[strategy] = self.pipeline.run(strategy)
        return self._lifetimes[strategy]

    def exact_performance(self, system: System) -> Performance:
        """What a system attains under its own machines or the fixed order, in rational numbers."""
        return solve_system(system, "given", self.pipeline.reductions, exact=True).optimum

    def _evaluate(self, strategy: Strategy) -> Performance:
        progress.report("checking the strategy")
        if self.exact:
            return self.exact_performance(self.pipeline.rewrite(strategy))
        return self.performance(self.lifetime_under(strategy))
