"""With what probability each failure of a tree takes part in the top's failure."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from faultbridge.effects.sources.loaded import Shares
from faultbridge.effects.sources.rounds import Rounds
from faultbridge.effects.system import Numbers, offsets, ranges
from faultbridge.encode.tree import Encoding
from faultbridge.runtime.errors import listed

Values = NDArray[np.float64]


def shares_of(rounds: Rounds, encoding: Encoding, order: int) -> tuple[Shares, list[str]]:
    """Where the order of dependents matters, the greatest probabilities, and a warning."""
    edges: dict[str, Numbers] = {
        step.name: np.flatnonzero(rounds.command == number)
        for number, step in enumerate(encoding.steps)
        if step.kind == "failure"
    }
    for name in dict.fromkeys(name for deeds in rounds.deeds for gate, name in deeds if not gate):
        edges[name] = np.flatnonzero(
            np.array([("", name) in deeds for deeds in rounds.deeds])[rounds.deed]
        )
    process = _Process(rounds)
    most = process.shares(edges, order, np.maximum)
    least = process.shares(edges, order, np.minimum) if process.has_choices else most
    open_ = [
        ", then ".join(faults)
        for faults in most
        if not np.allclose(most[faults], least[faults], 1e-9, 0)
    ]
    warning = f"the order of dependents changes the probabilities of {listed(open_)}; the greatest are shown"
    return most, [warning] if open_ else []


class _Process:
    """The rounds as a decision process. It has no cycles, so one pass from the last states back solves it."""

    def __init__(self, rounds: Rounds) -> None:
        self.rounds, size = rounds, len(rounds.urgent)
        starts = np.diff(rounds.source, prepend=-1) != 0
        starts |= rounds.urgent[rounds.source] & (np.diff(rounds.command, prepend=-1) != 0)
        self.choice, self.choices = np.cumsum(starts) - 1, int(starts.sum())
        self.chance = rounds.weight / np.bincount(self.choice, rounds.weight)[self.choice]
        first = offsets(rounds.source[starts], size)
        self.has_choices = bool((np.diff(first) > 1).any())
        matrix = csr_array((self.chance, (self.choice, rounds.target)), (self.choices, size))
        self.layers = []
        waiting = np.bincount(rounds.target, minlength=size)
        layer: Numbers = np.flatnonzero(waiting == 0)
        self.initial = int(layer[0])
        while len(layer := layer[first[layer + 1] > first[layer]]):
            rows, counts = ranges(first[layer], first[layer + 1]), first[layer + 1] - first[layer]
            self.layers.append((layer, rows, matrix[rows], np.cumsum(counts) - counts))
            reached, times = np.unique(rounds.target[rounds.edges_from(layer)], return_counts=True)
            waiting[reached] -= times
            layer = reached[waiting[reached] == 0]

    def shares(self, edges: dict[str, Numbers], order: int, best: np.ufunc) -> Shares:
        rounds = self.rounds
        found: dict[tuple[str, ...], tuple[float, float]] = {}
        ending = self._reward(
            last := np.flatnonzero(rounds.ended[rounds.target]), np.ones((len(last), 1))
        )
        # For each state, the probability that the top fails at all, and that it fails before time passes.
        ends = np.hstack([self._solve(ending, best), self._solve(ending, best, rounds.urgent)])
        ends[rounds.ended] = 1
        for second, own in edges.items():
            later = self._solve(self._reward(own, ends[rounds.target[own]]), best)
            found[(second,)] = tuple(later[self.initial].tolist())
            for first, earlier in edges.items() if order > 1 else ():
                after = rounds.target[earlier]
                worth = np.where(np.isin(earlier, own)[:, None], ends[after], later[after])
                found[first, second] = tuple(
                    self._solve(self._reward(earlier, worth), best)[self.initial].tolist()
                )
        return found

    def _reward(self, edges: Numbers, worth: Values) -> Values:
        reward = np.zeros((self.choices, worth.shape[1]))
        np.add.at(reward, self.choice[edges], self.chance[edges, None] * worth)
        return reward

    def _solve(
        self, reward: Values, best: np.ufunc, through: NDArray[np.bool_] | None = None
    ) -> Values:
        """The expected reward from each state, on runs that pass only `through` some states if those are given."""
        values = np.zeros((len(self.rounds.urgent), reward.shape[1]))
        for states, rows, matrix, starts in reversed(self.layers):
            values[states] = best.reduceat(matrix @ values + reward[rows], starts)
            if through is not None:
                values[states[~through[states]]] = 0
        return values
