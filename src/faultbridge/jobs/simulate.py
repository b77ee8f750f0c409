"""Monte Carlo runs of the plain interpreter."""

import math
import statistics
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from faultbridge.jobs.analyze import checked_times
from faultbridge.jobs.inputs import load_strategy
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.results import json_number
from faultbridge.jobs.running import in_worker
from faultbridge.measures.simulation import lifetimes
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import PathLike, read_source

_Z = statistics.NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Estimate:
    """A value with its 95 % confidence interval."""

    value: float
    low: float
    high: float

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {key: json_number(number) for key, number in vars(self).items()}


@dataclass(frozen=True)
class SimulationResult:
    """What `runs` runs gave. The MTTF is infinite if one of them came to rest without failing."""

    runs: int
    seed: int
    mttf: Estimate
    unreliability: tuple[tuple[float, Estimate], ...]
    failure_probability: Estimate
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {
            "runs": self.runs,
            "seed": self.seed,
            "mttf": self.mttf.to_json(),
            "unreliability": [
                {"time": time, **estimate.to_json()} for time, estimate in self.unreliability
            ],
            "failure_probability": self.failure_probability.to_json(),
            "warnings": list(self.warnings),
        }


def simulate(
    model: PathLike,
    *,
    strategy: Strategy | PathLike | None = None,
    runs: int = 10_000,
    seed: int = 0,
    times: Sequence[float] = (),
    top: str | None = None,
    options: Options | None = None,
) -> SimulationResult:
    """Estimate the measures from seeded runs of the step rule; no state space is built and nothing is rewritten.

    Under `dft`, each order of pending dependents is equally likely. The intervals are the normal one for the mean
    and Wilson's for probabilities.
    """
    chosen, source, machines = options or Options(), read_source(model), load_strategy(strategy)
    times = checked_times(times)
    if runs < 2:
        raise InputError("a confidence interval needs at least 2 runs")

    def job() -> SimulationResult:
        tree = load_tree(source, chosen)
        lives = sorted(lifetimes(Pipeline(tree, chosen).check(machines, top), runs, seed))
        mean = Estimate(math.inf, math.inf, math.inf)
        if lives[-1] < math.inf:
            value, margin = statistics.fmean(lives), _Z * statistics.stdev(lives) / math.sqrt(runs)
            mean = Estimate(value, max(value - margin, 0.0), value + margin)
        shares = tuple((time, _wilson(bisect_right(lives, time), runs)) for time in times)
        return SimulationResult(
            runs, seed, mean, shares, _wilson(runs - lives.count(math.inf), runs), tree.warnings
        )

    return in_worker(chosen, job)


def _wilson(hits: int, runs: int) -> Estimate:
    centre = (hits + _Z**2 / 2) / (runs + _Z**2)
    margin = _Z * math.sqrt(hits * (runs - hits) / runs + _Z**2 / 4) / (runs + _Z**2)
    return Estimate(
        hits / runs, centre - margin if hits else 0.0, centre + margin if hits < runs else 1.0
    )
