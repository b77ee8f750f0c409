"""How much to hasten each event, so that a rare failure is seen often and its weights vary little.

This is the cross-entropy method (de Boer, Kroese, Mannor and Rubinstein, "A tutorial on the
cross-entropy method", 2005): an event is hastened to the rate that it has in the runs that fail.
"""

import math

import numpy as np

from faultbridge.measures.estimation.runs import RunOutcomes, Sampler
from faultbridge.measures.grid import Floats

_COMMON = 0.2  # a failure that this share of the runs sees needs no hastening
_ENOUGH_FAILURES = 100
_REFINEMENTS = 4
_FEW_FAILURES = 20
_STEPS_OF_THE_PRIOR = 3
_MOST_FAILURES_EXPECTED = 16  # of one event within the horizon, in the search for a start


def hastening_factors(
    sampler: Sampler, horizon: float, runs: int, generator: np.random.Generator
) -> Floats:
    """Sets of factors on the hazards, indexed [set, event], from trials of this many `runs`.

    Some of the runs keep factors that make all events equally likely (balanced failure biasing).
    So a way to fail that the trials have missed is still seen, and gets no huge weight.
    """
    hazards = _hazards_within(sampler, horizon)

    def balanced(expected: float) -> Floats:
        factors = np.divide(expected, hazards, out=np.ones_like(hazards), where=hazards > 0)
        return np.maximum(factors, 1)

    factors = np.ones((1, len(hazards)))
    trial = sampler.run(runs, generator, horizon, factors, record=True)
    if _failures(trial) >= _COMMON * runs:
        return factors
    is_rare = _failures(trial) < _FEW_FAILURES
    expected = 1 / len(hazards)
    while True:
        factors = np.array([balanced(expected * times) for times in (1, 1, 1, 2)])
        trial = sampler.run(runs, generator, horizon, factors, record=True)
        if _failures(trial) >= _ENOUGH_FAILURES or expected > _MOST_FAILURES_EXPECTED:
            break
        expected *= 2
    at_first = factors[0].copy()
    trials = [trial]
    for _ in range(_REFINEMENTS if _failures(trial) else 0):
        factors[: 2 if is_rare else 3] = np.maximum(_factors_in_failed_runs(trials, at_first), 1)
        trials.append(sampler.run(runs, generator, horizon, factors, record=True))
    return factors


def _hazards_within(sampler: Sampler, horizon: float) -> Floats:
    """About how many times each event would fail within the horizon; 0 if it cannot be hastened."""
    is_drawn = (sampler.probabilities > 0) & (sampler.probabilities < 1)
    of_draws = -np.log1p(-np.where(is_drawn, sampler.probabilities, 0))
    of_rates = sampler.rates * horizon / sampler.phases if horizon < math.inf else 0
    return np.asarray(of_draws + of_rates)


def _failures(trial: RunOutcomes) -> int:
    return int(np.isfinite(trial.times).sum())


def _factors_in_failed_runs(trials: list[RunOutcomes], prior: Floats) -> Floats:
    """Each event's steps for each unit of its hazard, in the weighted runs that failed.

    An event that is seen too seldom to tell stays near its `prior` factor.
    """
    steps = np.zeros(len(prior))
    exposure = np.zeros(len(prior))
    for trial in filter(_failures, trials):
        assert trial.steps is not None and trial.exposure is not None
        weights = np.where(np.isfinite(trial.times), trial.weights, 0)
        weights /= weights.max() or 1
        # Scaled to add up to the number of equal runs that would tell as much.
        weights *= weights.sum() / (weights @ weights or 1)
        steps += trial.steps @ weights
        exposure += trial.exposure @ weights
    return (steps + _STEPS_OF_THE_PRIOR) / (exposure + _STEPS_OF_THE_PRIOR / prior)
