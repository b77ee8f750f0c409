"""`simulate`: the measures of a tree, estimated from random runs of the plain interpreter."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from faultbridge.jobs.inputs import ModelInput, StrategyInput, load_strategy, read_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.results import Result, json_number, json_time_unit
from faultbridge.jobs.running import in_worker
from faultbridge.jobs.times import Times, checked_times
from faultbridge.measures.confidence import mean_interval, wilson_interval
from faultbridge.measures.simulation import lifetimes
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import Source


@dataclass(frozen=True)
class Estimate:
    """A value with its 95 % confidence interval."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        if self.value == math.inf:
            return "infinite"
        return f"{self.value:.5g} (95 % interval {self.low:.5g} to {self.high:.5g})"

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints for it."""
        return {key: json_number(number) for key, number in vars(self).items()}


@dataclass(frozen=True)
class SimulationResult(Result):
    """Estimates from `runs` runs. The MTTF is infinite if one of them ended without a failure."""

    runs: int
    seed: int
    mttf: Estimate
    unreliability: tuple[tuple[float, Estimate], ...]
    failure_probability: Estimate
    warnings: tuple[str, ...]
    time_unit: str | None = None

    def to_json(self) -> dict[str, Any]:
        """What `simulate --json` prints."""
        unreliability = [{"time": time, **value.to_json()} for time, value in self.unreliability]
        return {
            "runs": self.runs,
            "seed": self.seed,
            "mttf": self.mttf.to_json(),
            "unreliability": unreliability,
            "failure_probability": self.failure_probability.to_json(),
            **json_time_unit(self.time_unit),
            "warnings": list(self.warnings),
        }


def simulate(
    model: ModelInput,
    *,
    strategy: StrategyInput | None = None,
    runs: int = 10_000,
    seed: int = 0,
    times: Times = (),
    top: str | None = None,
    options: Options | None = None,
) -> SimulationResult:
    """Estimate the measures from seeded runs of the step rule, with no state space or rewriting.

    Under `dft`, each order of pending dependents is equally likely. The intervals are the normal
    one for the mean and Wilson's for probabilities. The cost is linear in `runs`.

    >>> mttf = simulate("models/cold_spare.dft", runs=1000).mttf
    >>> mttf.low < 2 < mttf.high
    True
    """
    options = options or Options()
    source = read_model(model)
    machines = load_strategy(strategy)
    horizons = checked_times(times, options.time_unit)
    if runs < 2 or not float(runs).is_integer():
        raise InputError(f"a confidence interval needs at least 2 runs, and whole ones, not {runs}")
    job = partial(_simulate, source, options, machines, top, int(runs), seed, horizons)
    return in_worker(options, job)


def _simulate(
    source: Source,
    options: Options,
    strategy: Strategy | None,
    top: str | None,
    runs: int,
    seed: int,
    times: Sequence[float],
) -> SimulationResult:
    tree = load_tree(source, options, top=top, strategy=strategy)
    system = Pipeline(tree, options).check(strategy, top)
    lives = sorted(lifetimes(system, runs, seed))
    unreliability = [(time, _probability(bisect_right(lives, time), runs)) for time in times]
    return SimulationResult(
        runs=runs,
        seed=seed,
        mttf=Estimate(*mean_interval(lives)),
        unreliability=tuple(unreliability),
        failure_probability=_probability(runs - lives.count(math.inf), runs),
        warnings=tree.warnings,
        time_unit=options.time_unit,
    )


def _probability(failures: int, runs: int) -> Estimate:
    return Estimate(*wilson_interval(failures, runs))
