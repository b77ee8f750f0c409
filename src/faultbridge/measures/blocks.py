"""The independent blocks below the static top, which are the parts and the plain events."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import NamedTuple, Protocol, TypeVar

from faultbridge.encode.tree import Reductions
from faultbridge.measures.diagram import Pattern
from faultbridge.measures.grid import Floats, Grid, TimeScales
from faultbridge.measures.part import Claims, Part, solve_part
from faultbridge.reduce.modules.signature import signature
from faultbridge.runtime import worker
from faultbridge.storm.space import Goal
from faultbridge.tree.semantics.system import System

Key = TypeVar("Key")
T = TypeVar("T")

LARGE_PART = 12  # events from which a process of its own pays for a part


class Block(Protocol):
    """A piece of the tree that is stochastically independent of all others.

    The static top sees only its pattern: which of its outputs have failed. Each array has a row for
    each of the `patterns`. Where choices are open, the goal "max" resolves them for the longest
    life, and "min" for the shortest.
    """

    @property
    def patterns(self) -> list[Pattern]:
        """The patterns that it can show."""

    @property
    def time_scales(self) -> TimeScales:
        """How fast and for how long its curves change."""

    def curves(self, grid: Grid, goal: Goal) -> Floats:
        """The probability of each pattern over time."""

    def final(self, goal: Goal) -> Floats:
        """The probability of each pattern in the long run."""

    def fewest_failures(self) -> Floats:
        """For each pattern, the fewest spontaneous failures that lead to it, or infinity."""


class _PartKey(NamedTuple):
    """All that a solved part depends on."""

    signature: Hashable
    claims: Claims
    with_mttf: bool


class PartSolver:
    """Solves parts and remembers them, so that parts that differ only in names are solved once."""

    def __init__(self, reductions: Reductions | None = None) -> None:
        self.reductions = reductions or Reductions()
        self._solved: dict[_PartKey, Part] = {}

    def solve(self, jobs: Sequence[tuple[System, Claims]], with_mttf: bool = False) -> list[Part]:
        """Each system as a solved part. Large ones are built side by side."""
        keys = []
        unsolved = {}
        for system, claims in jobs:
            key = _PartKey(signature(system), claims, with_mttf)
            keys.append(key)
            if key not in self._solved:
                unsolved[key] = system

        def solve_one(key: _PartKey) -> Part:
            return solve_part(unsolved[key], key.claims, self.reductions, with_mttf)

        self._solved |= side_by_side(unsolved, solve_one)
        return [self._solved[key] for key in keys]


def side_by_side(systems: Mapping[Key, System], work: Callable[[Key], T]) -> dict[Key, T]:
    """The result of `work` for each key. Those of large systems are dealt out over the cores."""
    large = [key for key, system in systems.items() if len(system.events) >= LARGE_PART]
    results = dict(zip(large, worker.in_parallel(work, large)))
    for key in systems:
        if key not in results:
            results[key] = work(key)
    return results
