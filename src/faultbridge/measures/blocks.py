"""The independent blocks below the static top: what each can do, and how likely over time."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Literal, Protocol, TypeVar

import numpy as np

from faultbridge.encode.tree import Reductions, encode
from faultbridge.measures.bdd import Pattern
from faultbridge.measures.chain import Chain
from faultbridge.measures.grid import Floats, Grid
from faultbridge.measures.lumping import lumped
from faultbridge.reduce.modules.signature import signature
from faultbridge.runtime import progress, worker
from faultbridge.runtime.errors import InputError, listed, quoted
from faultbridge.storm.space import Goal, StateSpace
from faultbridge.tree.model import Event
from faultbridge.tree.semantics.system import System

K = TypeVar("K")
T = TypeVar("T")
Claims = Literal["given", "free"]

_BINARY: list[Pattern] = [(False,), (True,)]
_TAIL = 60  # after this many mean lives, the chance of still running is below 1e-24
LARGE_PART = 12  # events from which a part is worth a process of its own


class Block(Protocol):
    """Rows are patterns. Where choices are open, the goal "max" asks for the longest life and "min" the shortest."""

    @property
    def patterns(self) -> list[Pattern]: ...
    @property
    def is_determined(self) -> bool: ...
    @property
    def span(self) -> tuple[float, float]:
        """Its highest rate, and a time after which it no longer changes."""

    def curves(self, grid: Grid, goal: Goal) -> Floats: ...
    def final(self, goal: Goal) -> Floats: ...
    def fewest_failures(self) -> Floats: ...


class PlainEvent:
    """A basic event with only static gates above it."""

    patterns = _BINARY
    is_determined = True

    def __init__(self, event: Event) -> None:
        self.event = event
        self._ages = bool(event.rate or event.distribution)

    @property
    def span(self) -> tuple[float, float]:
        rate, law = float(self.event.rate), self.event.distribution
        if law is None:
            return rate, _TAIL / rate if rate else 0.0
        first, second = float(law.first), float(law.second)
        if law.name == "weibull":  # the tail is weighed by time, which shifts it by 1 / shape
            early, late = (
                math.log(second) - 16 / max(first, 1),
                math.log(second) + math.log(_TAIL + 3 / first) / first,
            )
        else:
            early, late = first - 7 * second, first + second**2 + 10 * second
        if max(-early, late) > 500:
            raise InputError(
                f"the lifetime of {quoted(self.event.name)} lies beyond 1e217 or so",
                self.event.place,
            )
        return math.exp(-early), math.exp(late)

    def curves(self, grid: Grid, goal: Goal) -> Floats:
        law = self.event.distribution
        if not self._ages:
            return np.repeat(self.final(goal)[:, None], len(grid.times), axis=1)
        with np.errstate(divide="ignore", over="ignore"):
            if law and law.name == "lognormal":
                scores = (np.log(grid.times) - float(law.first)) / (
                    float(law.second) * math.sqrt(2)
                )
                return np.array([[math.erfc(sign * z) / 2 for z in scores] for sign in (1, -1)])
            hazard = (
                (grid.times / float(law.second)) ** float(law.first)
                if law
                else grid.times * float(self.event.rate)
            )
        return np.array([np.exp(-hazard), -np.expm1(-hazard)])

    def final(self, goal: Goal) -> Floats:
        fails = 1 if self._ages else self.event.prob or 0
        return np.array([float(1 - fails), float(fails)])

    def fewest_failures(self) -> Floats:
        return np.array([0.0, 1.0]) if self._ages else np.where(self.final("max") > 0, 0.0, np.inf)


class Part:
    """A dynamic part, as Storm built it. `mttf` is Storm's least and greatest value, if that was asked for."""

    def __init__(
        self, system: System, claims: Claims, reductions: Reductions, solve: bool = False
    ) -> None:
        names = [event.name for event in system.events]
        progress.report(f"building the state space over {listed(names, 2)}")
        encoding = encode(system, claims, reductions)
        space = StateSpace(encoding.model, valuations=True)
        progress.report(f"solving the {space.size:,} states over {listed(names, 2)}")
        *failed, phases = space.table.evaluate(
            [*(encoding.failed[name] for name in system.outputs), encoding.phases]
        )
        self.patterns, pattern = _BINARY, failed[0].astype(np.intp)
        if len(failed) > 1:
            found, pattern = np.unique(np.array(failed).T, axis=0, return_inverse=True)
            self.patterns = [tuple(row) for row in found.tolist()]
        self.states = space.size
        pattern = pattern.ravel()
        matrix, class_of, members = lumped(space.matrix(), pattern + len(self.patterns) * phases)
        self.chain = Chain(
            matrix,
            int(class_of[space.initial]),
            pattern[members],
            len(self.patterns),
            phases[members],
        )
        self.is_determined = self.chain.is_determined
        self.mttf: dict[Goal, float] = {}
        if solve:
            self.mttf["max"] = float(space.times_to_failure("max")[space.initial])
            self.mttf["min"] = (
                self.mttf["max"]
                if self.is_determined
                else float(space.times_to_failure("min")[space.initial])
            )
        self._curves: dict[Hashable, Floats] = {}

    @cached_property
    def span(self) -> tuple[float, float]:
        return float(self.chain.exit[self.chain.timed].max()), _TAIL * self.chain.longest_mean

    def curves(self, grid: Grid, goal: Goal) -> Floats:
        key = (grid.key, self.is_determined or goal)
        if key not in self._curves:
            if self.is_determined:
                self._curves[key] = self.chain.distribution(grid)
            else:
                self._curves[key] = np.array(
                    [self.chain.extreme(p, best, grid) for p, best in _directions(goal)]
                )
        return self._curves[key]

    def final(self, goal: Goal) -> Floats:
        if self.is_determined:
            return self.chain.final_distribution()
        return np.array([self.chain.final_extreme(p, best) for p, best in _directions(goal)])

    def fewest_failures(self) -> Floats:
        return self.chain.fewest_failures()


def _directions(goal: Goal) -> list[tuple[int, np.ufunc]]:
    """Survival and failure are each computed on their own, so that both keep their digits when they are tiny."""
    return (
        [(0, np.maximum), (1, np.minimum)] if goal == "max" else [(0, np.minimum), (1, np.maximum)]
    )


def side_by_side(systems: Mapping[K, System], work: Callable[[K], T]) -> dict[K, T]:
    """`work` on each key. The large systems are dealt out over the cores; for the others a fork would not pay."""
    large = [key for key, system in systems.items() if len(system.events) >= LARGE_PART]
    done = dict(zip(large, worker.in_parallel(work, large)))
    return done | {key: work(key) for key in systems if key not in done}


class PartSolver:
    """Solves equal parts once."""

    def __init__(self, reductions: Reductions | None = None) -> None:
        self.reductions = reductions or Reductions()
        self._known: dict[tuple[Hashable, Claims, bool], Part] = {}

    def solve(self, jobs: Sequence[tuple[System, Claims]], with_mttf: bool = False) -> list[Part]:
        """Each system as a part; large ones are built side by side."""
        keys = [(signature(system), claims, with_mttf) for system, claims in jobs]
        new = {key: system for key, (system, _) in zip(keys, jobs) if key not in self._known}
        self._known |= side_by_side(
            new, lambda key: Part(new[key], key[1], self.reductions, with_mttf)
        )
        return [self._known[key] for key in keys]
