"""Having Storm build the parts of a tree: each kind once, and many side by side."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from faultbridge.encode.tree import Reductions
from faultbridge.measures.block import Block
from faultbridge.measures.counted import CountedSystem, counted
from faultbridge.measures.grid import ACCURACY
from faultbridge.measures.part import Claims, Part, solve_part
from faultbridge.reduce.modules.signature import signature
from faultbridge.runtime import progress, worker
from faultbridge.tree.semantics.system import System

Key = TypeVar("Key")
T = TypeVar("T")

LARGE_PART = 12  # events from which a process of its own pays for a part
_MANY_PARTS = 20  # and small parts from which it pays for half of them
# Parts that differ only in their rates are built as one model.
_FEWEST_SIMILAR_PARTS = 4
_MOST_SIMILAR_PARTS = 128
_MOST_STATES_OF_SIMILAR_PARTS = 500


class _PartKey(NamedTuple):
    """All that a solved part depends on."""

    signature: Hashable
    claims: Claims
    with_mttf: bool


class PartSolver:
    """Solves parts and remembers them, so that parts that differ only in names are solved once.

    Their curves are integrated to the relative `accuracy`. `known_modules` is where the modules
    are remembered that have been tried by conditioning.
    """

    def __init__(self, reductions: Reductions | None = None, accuracy: float = ACCURACY) -> None:
        self.reductions = reductions or Reductions()
        self.accuracy = accuracy
        self.known_modules: dict[Hashable, Block | None] = {}
        self._known_counted: dict[tuple[int, Claims], tuple[System, CountedSystem]] = {}
        self._solved: dict[_PartKey, Part] = {}

    def expected_states(self, system: System, claims: Claims = "given") -> float:
        """About how many states Storm would build for a system."""
        return self._counted(system, claims).expected_states

    def _counted(self, system: System, claims: Claims) -> CountedSystem:
        key = (id(system), claims)
        if key not in self._known_counted:  # the system is kept too, so that its id stays its own
            self._known_counted[key] = (system, counted(system, claims, self.reductions))
        return self._known_counted[key][1]

    def solve(self, jobs: Sequence[tuple[System, Claims]], with_mttf: bool = False) -> list[Part]:
        """Each system as a solved part. Large ones are built side by side."""
        keys = []
        unsolved = {}
        for system, claims in jobs:
            key = _PartKey(signature(system), claims, with_mttf)
            keys.append(key)
            if key not in self._solved:
                unsolved[key] = system

        for key, system in unsolved.items():
            if len(system.events) >= LARGE_PART:
                progress.forecast(self.expected_states(system, key.claims))

        def solve_one(key: _PartKey) -> Part:
            part = solve_part(
                self._counted(unsolved[key], key.claims), key.claims, self.reductions, with_mttf
            )
            return replace(part, accuracy=self.accuracy)

        self._solved |= self._solve_similar(unsolved)
        others = {key: system for key, system in unsolved.items() if key not in self._solved}
        self._solved |= side_by_side(others, solve_one)
        return [self._solved[key] for key in keys]

    def _solve_similar(self, systems: Mapping[_PartKey, System]) -> dict[_PartKey, Part]:
        """Those of the parts that are small, and differ from several others only in their rates."""
        if len(systems) < _FEWEST_SIMILAR_PARTS:
            return {}
        from faultbridge.measures.similar_parts import shape, solve_similar_parts

        by_shape: dict[Hashable, list[_PartKey]] = {}
        for key, system in systems.items():
            is_plain = key.claims == "given" and not key.with_mttf
            if is_plain and self.expected_states(system) <= _MOST_STATES_OF_SIMILAR_PARTS:
                by_shape.setdefault(shape(system), []).append(key)
        solved = {}
        for keys in by_shape.values():
            while len(keys) >= _FEWEST_SIMILAR_PARTS:
                batch, keys = keys[:_MOST_SIMILAR_PARTS], keys[_MOST_SIMILAR_PARTS:]
                parts = solve_similar_parts([systems[key] for key in batch], self.reductions)
                for key, part in zip(batch, parts):
                    solved[key] = replace(part, accuracy=self.accuracy)
        return solved


def side_by_side(systems: Mapping[Key, System], work: Callable[[Key], T]) -> dict[Key, T]:
    """The result of `work` for each key. Large systems, or many, are dealt out over the cores."""
    if len(systems) >= _MANY_PARTS:
        by_size = sorted(systems, key=lambda key: -len(systems[key].events))
        smallest = by_size.pop()
        first_result = {smallest: work(smallest)}  # it loads the libraries once for all processes
        return first_result | dict(zip(by_size, worker.in_parallel(work, by_size)))
    large = [key for key, system in systems.items() if len(system.events) >= LARGE_PART]
    results = dict(zip(large, worker.in_parallel(work, large)))
    for key in systems:
        if key not in results:
            results[key] = work(key)
    return results
