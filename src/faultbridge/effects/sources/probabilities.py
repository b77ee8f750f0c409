"""The probability that each failure of a tree, or each pair, takes part in the top's failure.

An event fails at most once on a run. So the probability that it fails and the top follows is an
expected reward: on each edge of the event, the probability that the top fails from there on.
All values come in pairs of columns, in the order of `TopFailure`.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from faultbridge.effects.arrays import Numbers
from faultbridge.effects.sources.explored import FaultProbabilities, TopFailure
from faultbridge.effects.sources.rewards import Rewards, RoundProcess, round_process
from faultbridge.effects.sources.rounds import TreeRoundGraph, drawn_events
from faultbridge.encode.tree import Encoding
from faultbridge.runtime.errors import listed

_SAME_UP_TO = 1e-9  # the relative difference that is put down to rounding
_CHOICES_AT_A_TIME = 1 << 18  # pairs are solved together as long as they have so few between them


def fault_probabilities(
    rounds: TreeRoundGraph, encoding: Encoding, order: int
) -> FaultProbabilities:
    """The probabilities of single faults, and with `order` 2 those of ordered pairs.

    Where the order of dependents matters, they are the greatest, with a warning.
    """
    process = round_process(rounds)
    fault_edges = _fault_edges(rounds, encoding)
    greatest = _ProbabilitySolver(process, fault_edges, np.maximum).run(order)
    if not process.has_real_choices:
        return FaultProbabilities(greatest, warnings=())
    least = _ProbabilitySolver(process, fault_edges, np.minimum).run(order)
    undecided = [
        ", then ".join(faults)
        for faults in greatest
        if not np.allclose(greatest[faults], least[faults], rtol=_SAME_UP_TO, atol=0)
    ]
    if not undecided:
        return FaultProbabilities(greatest, warnings=())
    problem = f"the order of dependents changes the probabilities of {listed(undecided)}"
    return FaultProbabilities(greatest, (f"{problem}; the greatest are shown",))


def _fault_edges(rounds: TreeRoundGraph, encoding: Encoding) -> dict[str, Numbers]:
    """For each event, the edges on which it fails of itself: in time, or by its draw."""
    edges: dict[str, Numbers] = {}
    for command, step in enumerate(encoding.steps):
        if step.kind == "failure":
            edges[step.name] = np.flatnonzero(rounds.command == command)
    drawn_in_set = [drawn_events(facts) for facts in rounds.fact_sets]
    for name in dict.fromkeys(chain.from_iterable(drawn_in_set)):
        is_in_set = np.array([name in drawn for drawn in drawn_in_set])
        edges[name] = np.flatnonzero(is_in_set[rounds.facts])
    return edges


class _ProbabilitySolver:
    """Solves for all faults, where `best` picks the order of dependents."""

    def __init__(
        self, process: RoundProcess, fault_edges: dict[str, Numbers], best: np.ufunc
    ) -> None:
        self._process = process
        self._rounds = process.rounds
        self._fault_edges = fault_edges
        self._best = best

    def run(self, order: int) -> dict[tuple[str, ...], TopFailure]:
        """The probabilities by the names of the faults."""
        top_fails = self._top_fails()
        found: dict[tuple[str, ...], TopFailure] = {}
        for fault, edges in self._fault_edges.items():
            rewards = self._process.reward_on(edges, top_fails[self._rounds.target[edges]])
            fault_then_top = self._process.expected(rewards, self._best)
            found[(fault,)] = TopFailure(*fault_then_top[self._process.initial].tolist())
            if order > 1:
                for first, figures in self._pairs_ending_in(fault, fault_then_top, top_fails):
                    found[first, fault] = figures
        return found

    def _top_fails(self) -> Rewards:
        """For each state, the probability that the top fails at all, and before time passes."""
        rounds = self._rounds
        last_edges = np.flatnonzero(rounds.has_ended[rounds.target])
        rewards = self._process.reward_on(last_edges, np.ones((len(last_edges), 1)))
        ever = self._process.expected(rewards, self._best)
        at_once = self._process.expected(rewards, self._best, within=rounds.is_instantaneous)
        both = np.hstack([ever, at_once])
        both[rounds.has_ended] = 1
        return both

    def _pairs_ending_in(
        self, second: str, second_then_top: Rewards, top_fails: Rewards
    ) -> Iterator[tuple[str, TopFailure]]:
        """Each other fault, with the probabilities that it comes first and `second` follows."""
        is_edge_of_second = np.zeros(len(self._rounds.source), dtype=bool)
        is_edge_of_second[self._fault_edges[second]] = True

        def rewards_of(first: str) -> Rewards:
            edges = self._fault_edges[first]
            targets = self._rounds.target[edges]
            both_at_once = is_edge_of_second[edges, None]
            gains = np.where(both_at_once, top_fails[targets], second_then_top[targets])
            return self._process.reward_on(edges, gains)

        for firsts in self._in_batches([name for name in self._fault_edges if name != second]):
            rewards = np.hstack([rewards_of(first) for first in firsts])
            values = self._process.expected(rewards, self._best)[self._process.initial]
            for first, figures in zip(firsts, values.reshape(len(firsts), -1).tolist()):
                yield first, TopFailure(*figures)

    def _in_batches(self, faults: list[str]) -> Iterator[list[str]]:
        size = 1 + _CHOICES_AT_A_TIME // (1 + self._process.choice_count)
        for start in range(0, len(faults), size):
            yield faults[start : start + size]
