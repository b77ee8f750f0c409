"""Expected rewards on the graph of a tree's rounds.

The graph is a Markov decision process, whose choices are the orders of dependents. Nothing is
repaired, so it has no cycles, and one pass from the last states back to the first solves it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from faultbridge.effects.arrays import Flags, Numbers, differs_from_previous, offsets, ranges
from faultbridge.effects.sources.rounds import TreeRoundGraph

Rewards = NDArray[np.float64]  # a column for each of several questions that are solved at once


class _StateLayer(NamedTuple):
    """States whose successors all lie in later layers, with their `choices`.

    `successors` has a row of probabilities for each of these choices, and `first_choice` is where
    the rows of each state start.
    """

    states: Numbers
    choices: Numbers
    successors: csr_array
    first_choice: Numbers


@dataclass(frozen=True)
class RoundProcess:
    """The decision process. For each edge it has its `choice`, and its `probability` in that."""

    rounds: TreeRoundGraph
    initial: int
    choice: Numbers
    probability: NDArray[np.float64]
    choice_count: int
    has_real_choices: bool
    layers: list[_StateLayer]

    def reward_on(self, edges: Numbers, gains: Rewards) -> Rewards:
        """For each choice, the expected gain of one step, given the `gains` on some edges."""
        rewards = np.zeros((self.choice_count, gains.shape[1]))
        np.add.at(rewards, self.choice[edges], self.probability[edges, None] * gains)
        return rewards

    def expected(self, rewards: Rewards, best: np.ufunc, within: Flags | None = None) -> Rewards:
        """For each state, the expected sum of the rewards, where `best` picks among the choices.

        With `within`, a run ends as soon as it leaves these states.
        """
        values = np.zeros((self.rounds.size, rewards.shape[1]))
        for layer in reversed(self.layers):
            of_choices = layer.successors @ values + rewards[layer.choices]
            values[layer.states] = best.reduceat(of_choices, layer.first_choice)
            if within is not None:
                values[layer.states[~within[layer.states]]] = 0
        return values


def round_process(rounds: TreeRoundGraph) -> RoundProcess:
    """The process in which timed edges race, and each instantaneous command is a choice."""
    is_new_command = rounds.is_instantaneous[rounds.source] & differs_from_previous(rounds.command)
    starts_choice = differs_from_previous(rounds.source) | is_new_command
    choice = np.cumsum(starts_choice) - 1
    choice_count = int(starts_choice.sum())
    probability = rounds.weight / np.bincount(choice, rounds.weight)[choice]
    successors = csr_array((probability, (choice, rounds.target)), (choice_count, rounds.size))
    first_choice = offsets(rounds.source[starts_choice], rounds.size)
    ordered = list(_topological_layers(rounds))
    layers = [_layer_of(states, first_choice, successors) for states in ordered]
    return RoundProcess(
        rounds=rounds,
        initial=int(ordered[0][0]),
        choice=choice,
        probability=probability,
        choice_count=choice_count,
        has_real_choices=bool((np.diff(first_choice) > 1).any()),
        layers=[layer for layer in layers if len(layer.states)],
    )


def _topological_layers(rounds: TreeRoundGraph) -> Iterator[Numbers]:
    """Kahn's algorithm: each layer has the states whose predecessors all lie in earlier ones."""
    edges_to_come = np.bincount(rounds.target, minlength=rounds.size)
    states: Numbers = np.flatnonzero(edges_to_come == 0)
    while len(states):
        yield states
        reached, edges = np.unique(rounds.target[rounds.edges_from(states)], return_counts=True)
        edges_to_come[reached] -= edges
        states = reached[edges_to_come[reached] == 0]


def _layer_of(states: Numbers, first_choice: Numbers, successors: csr_array) -> _StateLayer:
    """The layer of those of the states that have a successor."""
    states = states[first_choice[states + 1] > first_choice[states]]
    starts = first_choice[states]
    stops = first_choice[states + 1]
    choices = ranges(starts, stops)
    counts = stops - starts
    return _StateLayer(states, choices, successors[choices], np.cumsum(counts) - counts)
