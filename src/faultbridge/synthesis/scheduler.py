"""The scheduler of a solved Markov automaton: the one claim that each state makes.

Storm's own scheduler breaks ties arbitrarily, which is what makes recovery automata large. So the
scheduler is derived from Storm's values here, and a tie always goes to the first choice: spares in
the order of the file, and declining last.
"""

import math

import numpy as np

from faultbridge.synthesis.solved_system import BranchEdges, SolvedSystem, StateValues

# Choices whose values differ by less, relatively, are equally good: Storm's solution is rounded.
_ROUNDING = 1e-13


def longest_life_choices(solved: SolvedSystem, tie_tolerance: float = 0) -> list[BranchEdges]:
    """For each state, the first of the choices with the greatest MTTF.

    A choice counts as best if it is within the relative `tie_tolerance` of the best one.
    """
    tolerance = tie_tolerance or (0 if solved.space.exact else _ROUNDING)
    choices = solved.choices
    if not choices:
        return []
    if solved.failure_probabilities is not None:
        # Infinite MTTFs all look alike, so the probability of ever failing is compared first.
        choices = _nearly_best(choices, -solved.failure_probabilities, 1 + tolerance)
    choices = _nearly_best(choices, solved.mttfs, 1 - tolerance)
    return first_in_each_state(choices, solved.space.size)


def _nearly_best(
    choices: list[BranchEdges], values: StateValues, factor: float
) -> list[BranchEdges]:
    """The choices that lead to at least `factor` times the best value on offer in their state."""
    best = np.full(len(values), -math.inf, dtype=values.dtype)
    for edges in choices:
        best[edges.sources] = np.maximum(best[edges.sources], values[edges.targets])
    return [edges.where(values[edges.targets] >= best[edges.sources] * factor) for edges in choices]


def first_in_each_state(choices: list[BranchEdges], state_count: int) -> list[BranchEdges]:
    """Of these choices, the first that each state has."""
    has_chosen = np.zeros(state_count, bool)
    chosen = []
    for edges in choices:
        chosen.append(edges.where(~has_chosen[edges.sources]))
        has_chosen[edges.sources] = True
    return chosen
