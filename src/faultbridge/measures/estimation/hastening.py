"""How much to hasten each event, so that a rare failure is seen often and its weights vary little.

This is the cross-entropy method (de Boer, Kroese, Mannor and Rubinstein, "A tutorial on the
cross-entropy method", 2005): an event is hastened to the rate that it has in the runs that fail.
"""

import math

import numpy as np

from faultbridge.measures.estimation.runs import RunOutcomes, Sampler
from faultbridge.measures.grid import Floats

_COMMON = 0.2  # a failure that this share of the runs sees needs no hastening
_FEW_FAILURES = 20
_ENOUGH_FAILURES = 100
_MOST_FAILURES_EXPECTED = 16  # of one event within the horizon, in the search for a start
_REFINEMENTS = 6
_LEAST_TELLING_SHARE = 0.2  # of a trial's failed runs; its weights are evened out until then
_MOST_EVENINGS = 10


def hastening_factors(
    sampler: Sampler, horizon: float, runs: int, generator: np.random.Generator
) -> Floats:
    """Sets of factors on the hazards, indexed [set, event], from trials of this many `runs`.

    One set hastens nothing, so no weight exceeds the number of sets. For a rare failure, two make
    all events equally likely (balanced failure biasing), so that a way to fail is still seen which
    the trials have missed.
    """
    plain = np.ones(len(sampler.rates))

    def trial_with(sets: list[Floats]) -> RunOutcomes:
        return sampler.run(runs, generator, horizon, np.array(sets), record=True)

    trial = trial_with([plain])
    if _failures(trial) >= _COMMON * runs:
        return np.array([plain])
    fixed_sets = [plain]
    hazards = _hazards_within(sampler, horizon)
    expected = 1 / len(hazards)
    needed = _FEW_FAILURES
    while _failures(trial) < needed and expected <= _MOST_FAILURES_EXPECTED:
        fixed_sets = [plain, _balanced(hazards, expected), _balanced(hazards, 2 * expected)]
        trial = trial_with(fixed_sets[1:])
        expected *= 2
        needed = _ENOUGH_FAILURES
    trials = [trial]
    learnt = plain
    for _ in range(_REFINEMENTS if _failures(trial) else 0):
        learnt = _factors_in_failed_runs(trials[-3:])
        trials.append(trial_with([learnt] * 3 + fixed_sets))
    return np.array([learnt] * 3 + fixed_sets)


def _balanced(hazards: Floats, expected: float) -> Floats:
    """The factors with which each event is expected to fail so many times, or more."""
    factors = np.divide(expected, hazards, out=np.ones_like(hazards), where=hazards > 0)
    return np.maximum(factors, 1)


def _hazards_within(sampler: Sampler, horizon: float) -> Floats:
    """About how many times each event would fail within the horizon; 0 if it cannot be hastened."""
    is_drawn = (sampler.probabilities > 0) & (sampler.probabilities < 1)
    of_draws = -np.log1p(-np.where(is_drawn, sampler.probabilities, 0))
    of_rates = sampler.rates * horizon / sampler.phases if horizon < math.inf else 0
    return np.asarray(of_draws + of_rates)


def _failures(trial: RunOutcomes) -> int:
    return int(trial.has_failed.sum())


def _factors_in_failed_runs(trials: list[RunOutcomes]) -> Floats:
    """Each event's steps for each unit of its hazard, in the weighted runs that failed.

    What chance alone could explain is taken off. Hastening many events for nothing would make the
    weights useless.
    """
    steps: Floats | float = 0.0
    exposure: Floats | float = 0.0
    for trial in trials:
        assert trial.steps is not None and trial.exposure is not None
        has_failed = trial.has_failed
        weights = _as_counts(trial.weights[has_failed])
        steps = steps + trial.steps[:, has_failed] @ weights
        exposure = exposure + trial.exposure[:, has_failed] @ weights
    beyond_chance = np.asarray(steps - np.sqrt(exposure))
    factors = np.divide(
        beyond_chance, exposure, out=np.ones_like(beyond_chance), where=exposure > 0
    )
    return np.maximum(factors, 1)


def _as_counts(weights: Floats) -> Floats:
    """Weights that add up to the number of equal runs that would tell as much.

    If a few outweigh all others, they are evened out first.
    """
    if not weights.any():
        return weights
    weights = weights / weights.max()
    for _ in range(_MOST_EVENINGS):
        if weights.sum() ** 2 >= _LEAST_TELLING_SHARE * len(weights) * (weights @ weights):
            break
        weights = np.sqrt(weights)
    return np.asarray(weights * weights.sum() / (weights @ weights))
