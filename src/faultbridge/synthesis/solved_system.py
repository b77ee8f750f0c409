"""The Markov automaton of a system, built by Storm and solved for the longest life."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultbridge.encode.evaluate import Indices
from faultbridge.encode.tree import CommandMeaning, Effect, Encoding, Reductions, encode
from faultbridge.measures.part import Claims
from faultbridge.reduce.modules.state_estimate import states_by_shape
from faultbridge.runtime import progress
from faultbridge.runtime.errors import listed
from faultbridge.storm.matrix import Number
from faultbridge.storm.space import StateSpace, explore
from faultbridge.synthesis.event_sets import EventSets
from faultbridge.synthesis.performance import Performance
from faultbridge.tree.semantics.symmetry import Symmetry
from faultbridge.tree.semantics.system import System

# A number for each state: floats, or fractions where the solution is exact.
StateValues = NDArray[Any]


@dataclass(frozen=True)
class BranchEdges:
    """The edges that one branch of a command makes: from each source to the target at its index.

    `step` says what the command stands for, and `effect` what fails and is claimed on this branch.
    """

    step: CommandMeaning
    effect: Effect
    sources: Indices
    targets: Indices

    def where(self, kept: NDArray[np.bool_]) -> "BranchEdges":
        """Only the edges for which `kept` is true."""
        return BranchEdges(self.step, self.effect, self.sources[kept], self.targets[kept])


@dataclass(frozen=True)
class SolvedSystem:
    """A system's state space. Storm solves it when a value is first asked for."""

    event_sets: EventSets
    encoding: Encoding
    space: StateSpace

    @cached_property
    def mttfs(self) -> StateValues:
        """The greatest mean time to failure from each state."""
        some_events = listed(self.event_sets.bit, 2)
        progress.report(f"solving the {self.space.size:,} states over {some_events}")
        return self._as_array(self.space.times_to_failure("max"))

    @cached_property
    def failure_probabilities(self) -> StateValues | None:
        """The least probability of ever failing from each state, if the MTTF is infinite."""
        if self.mttfs[self.space.initial] < math.inf:
            return None
        return self._as_array(self.space.failure_probabilities("min"))

    @property
    def optimum(self) -> Performance:
        """The value of the initial state."""
        initial = self.space.initial
        if self.failure_probabilities is None:
            return Performance(self.mttfs[initial])
        return Performance(self.mttfs[initial], self.failure_probabilities[initial])

    @cached_property
    def edges(self) -> list[BranchEdges]:
        """All edges of the state space, in the order of the model's commands."""
        table = self.space.table
        edges = []
        for command, step in zip(self.encoding.model.commands, self.encoding.steps):
            enabled = table.where(command.guard)
            if len(enabled) == 0:
                continue
            for branch, effect in zip(command.branches, step.effects):
                (occurs,) = table.evaluate([effect.occurs], enabled)
                sources = enabled[occurs]
                edges.append(BranchEdges(step, effect, sources, table.successors(branch, sources)))
        return edges

    @cached_property
    def choices(self) -> list[BranchEdges]:
        """The edges on which a gate decides."""
        return [edges for edges in self.edges if edges.step.kind == "decision"]

    @cached_property
    def other_edges(self) -> list[BranchEdges]:
        """The edges that no scheduler has a say in."""
        return [edges for edges in self.edges if edges.step.kind != "decision"]

    def _as_array(self, values: list[Number]) -> StateValues:
        return np.array(values, dtype=object if self.space.exact else float)


def solve_system(
    system: System,
    claims: Claims,
    reductions: Reductions,
    exact: bool = False,
    symmetry: Symmetry = (),
) -> SolvedSystem:
    """Have Storm build and solve a system, in rational numbers if `exact` (the paper's 4.2).

    "free" claims are choices. "given" ones are those of the system's machines or the fixed order.
    The copies of a `symmetry` are counted.
    """
    event_sets = EventSets(system)
    some_events = listed(event_sets.bit, 2)
    progress.report(f"building the state space over {some_events}")
    progress.forecast(states_by_shape(system, symmetry))
    encoding = encode(system, claims, reductions, symmetry=symmetry)
    return SolvedSystem(event_sets, encoding, explore(encoding.model, exact, valuations=True))
