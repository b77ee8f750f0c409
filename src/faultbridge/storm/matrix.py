"""The transitions that Storm has built, as arrays. Using them does not load Storm."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from faultbridge.encode.evaluate import Indices

Number = float | Fraction
Goal = Literal["min", "max"]  # whether open choices are resolved for the least or greatest value


@dataclass(frozen=True)
class Matrix:
    """The transitions of a Markov automaton: each state has choices, and each choice has entries.

    State s has the choices from `first_choice[s]` up to `first_choice[s + 1]`. Entry i belongs to
    `choice[i]`, in rising order, and leads to the state `target[i]`. Its `weight` is a rate if its
    state is `timed`, and a probability otherwise. A timed state has one choice.
    """

    timed: NDArray[np.bool_]
    first_choice: Indices
    choice: Indices
    target: Indices
    weight: NDArray[np.float64]

    @cached_property
    def state_of_choice(self) -> Indices:
        """For each choice, the state that has it."""
        return np.repeat(np.arange(len(self.timed)), np.diff(self.first_choice))

    def among(self, states: Indices) -> "Matrix":
        """The transitions of some states, in rising order, which no transition leaves."""
        is_kept = np.isin(self.state_of_choice, states)
        entries = is_kept[self.choice]
        choice_counts = np.diff(self.first_choice)[states]
        return Matrix(
            self.timed[states],
            first_choice=np.append(0, np.cumsum(choice_counts)),
            choice=np.searchsorted(np.flatnonzero(is_kept), self.choice[entries]),
            target=np.searchsorted(states, self.target[entries]),
            weight=self.weight[entries],
        )
