"""The effect matrix and FMEA of a tree, or of its subsystems if the whole has too many states."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

from faultbridge.jobs.effects import EffectsResult
from faultbridge.jobs.fmea import FmeaResult, tree_effects
from faultbridge.jobs.pipeline import Pipeline
from faultbridge.recovery.automaton import Strategy
from faultbridge.reduce.modules.signature import signature
from faultbridge.runtime.errors import LimitError
from faultbridge.tree.model import DYNAMIC, NO_OUTPUT, Kind
from faultbridge.tree.semantics.system import System

MAX_EFFECT_STATES = 20_000
MAX_EFFECT_EVENTS = 300  # the matrix is quadratic in the events, however few states there are

_MAX_SUBSYSTEM_EVENTS = 12
_MAX_KINDS_OF_SUBSYSTEM = 6


@dataclass(frozen=True)
class SubsystemEffects:
    """The effects and the FMEA of a subsystem, whose top event is the first of `nodes`.

    The other `nodes` are the tops of subsystems that differ from it in their names alone.
    `events` are the basic events of them all.
    """

    nodes: tuple[str, ...]
    events: frozenset[str]
    effects: EffectsResult
    fmea: FmeaResult


@dataclass(frozen=True)
class ReviewedEffects:
    """The subsystems whose effects a report shows. With `is_whole_tree` there is one: the tree.

    `in_fixed_order` says that they were analysed in fixed order although there is a strategy.
    """

    subsystems: tuple[SubsystemEffects, ...]
    is_whole_tree: bool = False
    in_fixed_order: bool = False

    @property
    def covered_events(self) -> set[str]:
        """The basic events that are in one of the subsystems."""
        covered: set[str] = set()
        for subsystem in self.subsystems:
            covered |= subsystem.events
        return covered


def review_effects(
    pipeline: Pipeline, strategy: Strategy | None, warnings: list[str]
) -> ReviewedEffects:
    """The effects under `strategy`, or in fixed order if that is the only way to get any.

    What the analyses have to say is added to `warnings`.
    """
    found = _effects_in(pipeline.check(strategy))
    if strategy is not None and not found.subsystems:
        # One machine that watches the whole tree ties all of it together; the fixed order does not.
        found = replace(_effects_in(pipeline.check()), in_fixed_order=True)
    for subsystem in found.subsystems:
        warnings.extend(subsystem.effects.warnings)
        warnings.extend(subsystem.fmea.warnings)
    return found


def _effects_in(system: System) -> ReviewedEffects:
    """The whole tree if it is small enough, or else one of each kind of subsystem."""
    if system.is_markovian and len(system.events) <= MAX_EFFECT_EVENTS:
        whole = _analyse_first([system])
        if whole is not None:
            return ReviewedEffects((whole,), is_whole_tree=True)

    kinds: dict[Hashable, list[System]] = {}
    for subsystem in _highest_small_subsystems(system):
        kinds.setdefault(signature(subsystem), []).append(subsystem)
    chosen = sorted(kinds.values(), key=_interest, reverse=True)[:_MAX_KINDS_OF_SUBSYSTEM]
    analysed = map(_analyse_first, chosen)
    return ReviewedEffects(tuple(found for found in analysed if found is not None))


def _analyse_first(alike: Sequence[System]) -> SubsystemEffects | None:
    """The effects in the first of some like subsystems; None if it has too many states."""
    try:
        effects, fmea = tree_effects(alike[0], MAX_EFFECT_STATES)
    except LimitError:
        return None
    tops = tuple(subsystem.outputs[0] for subsystem in alike)
    events: set[str] = set()
    for subsystem in alike:
        events.update(event.name for event in subsystem.events)
    return SubsystemEffects(tops, frozenset(events), effects, fmea)


def _interest(alike: Sequence[System]) -> tuple[bool, bool, int]:
    """A sort key: spare gates count most, then anything dynamic, then the events covered."""
    first = alike[0]
    has_spare_gate = bool(first.gates([Kind.SPARE]))
    is_dynamic = bool(first.gates(DYNAMIC | NO_OUTPUT))
    events_covered = len(first.events) * len(alike)
    return has_spare_gate, is_dynamic, events_covered


def _highest_small_subsystems(system: System) -> list[System]:
    """The small subsystems that are not directly below another small one."""
    small = _small_subsystems(system)
    highest = []
    for name, subsystem in small.items():
        if not any(user.name in small for user in system.users[name]):
            highest.append(subsystem)
    return highest


def _small_subsystems(system: System) -> dict[str, System]:
    """For each gate below the top that depends on few events: the gate with all it depends on."""
    small: dict[str, System] = {}
    for gate in system.gates(set(Kind) - NO_OUTPUT):  # children come before their parents
        child_gates = [child for child in gate.children if system.nodes[child].children]
        if gate.name in system.outputs or not all(child in small for child in child_gates):
            continue
        subsystem = system.subsystem([gate.name])
        if subsystem.is_markovian and len(subsystem.events) <= _MAX_SUBSYSTEM_EVENTS:
            small[gate.name] = subsystem
    return small
