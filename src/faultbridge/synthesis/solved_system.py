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
    """A system's state space with the best value of each state.

    `mttfs` are the greatest mean times to failure. `failure_probabilities` are the least
    probabilities of ever failing; they are computed only if the system's MTTF is infinite.
    """

    event_sets: EventSets
    encoding: Encoding
    space: StateSpace
    mttfs: StateValues
    failure_probabilities: StateValues | None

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
    space = explore(encoding.model, exact, valuations=True)

    progress.report(f"solving the {space.size:,} states over {some_events}")
    number_type = object if exact else float
    mttfs = np.array(space.times_to_failure("max"), dtype=number_type)
    probabilities = None
    if mttfs[space.initial] == math.inf:
        probabilities = np.array(space.failure_probabilities("min"), dtype=number_type)
    return SolvedSystem(event_sets, encoding, space, mttfs, probabilities)
