"""The best of a few simple strategies for a module that is too large to solve.

Each is a guess, made on a smaller model. Seeded runs of the true module decide between them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from faultbridge.measures.estimation.runs import Sampler, can_be_sampled
from faultbridge.measures.grid import Floats
from faultbridge.measures.part_solver import PartSolver
from faultbridge.reduce.modules.symmetry.pools import simple_pools
from faultbridge.synthesis.local_machines import LocalSynthesizer
from faultbridge.synthesis.machine import SynthesizedMachine, strategy_of
from faultbridge.synthesis.module_synthesis import ModuleSynthesizer
from faultbridge.synthesis.pool_machine import counted_pool
from faultbridge.synthesis.spare_order import with_better_orders
from faultbridge.tree.model import Event
from faultbridge.tree.semantics.system import System

_STATUSES_IN_A_TRIAL = 2**22  # runs times nodes
_MOST_RUNS = 50_000
_FEWEST_RUNS = 2_000
_MOST_STATES_OF_A_POOL = 50_000
_ERRORS_OF_A_CLEAR_GAIN = 2

_Machines = list[SynthesizedMachine]


class _Trial(NamedTuple):
    """Machines, and the mean life that runs have shown for them, with its standard error.

    For a mission, a run's life counts as 1 if it survives, and else as 0.
    """

    machines: _Machines
    life: float
    error: float

    def is_level_with(self, best: "_Trial") -> bool:
        return self.life >= best.life - math.hypot(self.error, best.error)


def improved(
    usual: _Machines, module: System, local: LocalSynthesizer, solver: PartSolver, horizon: float
) -> _Machines:
    """The smallest machines that do as well as any up to the `horizon`; it may be the `usual`."""
    if not can_be_sampled(module) or _runs(module) < _FEWEST_RUNS:
        return usual
    trials = [_trial(usual, module, horizon)]
    if not 0 < trials[0].life < math.inf:
        return usual
    failure_rate = Fraction(f"{1 / trials[0].life:.2g}")
    for machines in _guesses(module, local, solver, failure_rate):
        if all(machines != trial.machines for trial in trials):
            trials.append(_trial(machines, module, horizon))
    best = max(trials, key=lambda trial: trial.life)
    good = [trial.machines for trial in trials if trial.is_level_with(best)]
    return min(good, key=lambda machines: strategy_of(machines).transitions)


def improved_for_mission(
    usual: _Machines, module: System, local: LocalSynthesizer, solver: PartSolver, time: float
) -> _Machines:
    """The machines with which most runs survive the mission, if they clearly beat the `usual`."""
    if not can_be_sampled(module) or _runs(module) < _FEWEST_RUNS:
        return usual
    of_usual = _mission_trial(usual, module, time)
    if not of_usual.error:  # all runs ended alike, so they cannot tell strategies apart
        return usual
    guesses = _guesses(module, local, solver, Fraction(0), time)
    trials = [_mission_trial(machines, module, time) for machines in guesses]
    best = max(trials, key=lambda trial: trial.life)
    doubt = _ERRORS_OF_A_CLEAR_GAIN * math.hypot(best.error, of_usual.error)
    return best.machines if best.life > of_usual.life + doubt else usual


def _guesses(
    module: System,
    local: LocalSynthesizer,
    solver: PartSolver,
    failure_rate: Fraction,
    mission_time: float | None = None,
) -> Iterator[_Machines]:
    reordered = with_better_orders(module, failure_rate, solver, mission_time)
    yield local.machines(reordered)
    yield local.machines(reordered, tracking=False)
    evened = _with_equal_primaries(module)
    pool = counted_pool(evened, "free")
    if pool and pool.counted.expected_states <= _MOST_STATES_OF_A_POOL:
        yield ModuleSynthesizer(solver.reductions).machines([evened], "free", 0, mission_time)


def _with_equal_primaries(module: System) -> System:
    """The module in which a pool's primaries have their mean rate, and so can be counted."""
    nodes = dict(module.nodes)
    for pool in simple_pools(module):
        primaries = [event for event in module.events if event.name in pool.gate_of]
        mean_rate = sum((event.rate for event in primaries), Fraction(0)) / len(primaries)
        nodes |= {each.name: Event(each.name, mean_rate, dorm=Fraction(1)) for each in primaries}
    return replace(module, nodes=nodes)


def _trial(machines: _Machines, module: System, horizon: float) -> _Trial:
    lives = np.minimum(_times_of_failure(machines, module, horizon), horizon)
    if not np.isfinite(lives).all():
        return _Trial(machines, math.inf, 0)
    return _with_mean_of(lives, machines)


def _mission_trial(machines: _Machines, module: System, time: float) -> _Trial:
    survives = _times_of_failure(machines, module, time) > time
    return _with_mean_of(survives.astype(float), machines)


def _times_of_failure(machines: _Machines, module: System, horizon: float) -> Floats:
    sampler = Sampler(replace(module, machines=strategy_of(machines).automata))
    return sampler.run(_runs(module), np.random.default_rng(0), horizon).times


def _with_mean_of(lives: Floats, machines: _Machines) -> _Trial:
    return _Trial(machines, float(lives.mean()), float(lives.std()) / math.sqrt(len(lives)))


def _runs(module: System) -> int:
    return min(_STATUSES_IN_A_TRIAL // len(module.nodes), _MOST_RUNS)
