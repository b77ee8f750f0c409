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
_KEPT_FROM_BEFORE = 0.3
_MOST_FAILURES_EXPECTED = 16  # of one event within the horizon, in the search for a start


def hastening_factors(
    sampler: Sampler, horizon: float, runs: int, generator: np.random.Generator
) -> Floats:
    """Sets of factors on the hazards, indexed [set, event], from trials of this many `runs`.

    Half of the runs keep factors that make all events equally likely (balanced failure biasing).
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
    expected = 1 / len(hazards)
    while True:
        factors = np.array([balanced(expected * times) for times in (1, 1, 1, 2)])
        trial = sampler.run(runs, generator, horizon, factors, record=True)
        if _failures(trial) >= _ENOUGH_FAILURES or expected > _MOST_FAILURES_EXPECTED:
            break
        expected *= 2
    for _ in range(_REFINEMENTS if _failures(trial) else 0):
        as_in_failures = _factors_in_failed_runs(trial, otherwise=factors[0])
        mixed = _KEPT_FROM_BEFORE * factors[0] + (1 - _KEPT_FROM_BEFORE) * as_in_failures
        factors[:2] = np.maximum(mixed, 1)
        trial = sampler.run(runs, generator, horizon, factors, record=True)
    return factors


def _hazards_within(sampler: Sampler, horizon: float) -> Floats:
    """About how many times each event would fail within the horizon; 0 if it cannot be hastened."""
    is_drawn = (sampler.probabilities > 0) & (sampler.probabilities < 1)
    of_draws = -np.log1p(-np.where(is_drawn, sampler.probabilities, 0))
    of_rates = sampler.rates * horizon / sampler.phases if horizon < math.inf else 0
    return np.asarray(of_draws + of_rates)


def _failures(trial: RunOutcomes) -> int:
    return int(np.isfinite(trial.times).sum())


def _factors_in_failed_runs(trial: RunOutcomes, otherwise: Floats) -> Floats:
    """Each event's steps for each unit of its hazard, in the weighted runs that failed."""
    assert trial.steps is not None and trial.exposure is not None
    weights = np.where(np.isfinite(trial.times), trial.weights, 0)
    exposure = trial.exposure @ weights
    return np.asarray(
        np.divide(trial.steps @ weights, exposure, otherwise.copy(), where=exposure > 0)
    )
