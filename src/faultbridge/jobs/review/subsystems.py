"""The effects in a tree, or in its subsystems where the whole has too many states."""

import contextlib
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from faultbridge.jobs.effects import EffectsResult
from faultbridge.jobs.fmea import FmeaResult, tree_effects
from faultbridge.reduce.modules.signature import signature
from faultbridge.runtime.errors import LimitError
from faultbridge.tree.model import DYNAMIC, NO_OUTPUT, Kind
from faultbridge.tree.semantics.system import System

MOST_EFFECT_STATES = 20_000
_MOST_WHOLE_EVENTS = 300  # the matrix is quadratic in them, however few states there are
_SUBSYSTEM_EVENTS = 12
_MOST_SUBSYSTEMS = 6


@dataclass(frozen=True)
class Subsystem:
    """The effects until the first of `nodes` fails. The others stand for subsystems that differ in names alone."""

    nodes: tuple[str, ...]
    effects: EffectsResult
    fmea: FmeaResult


def subsystems_of(system: System) -> tuple[tuple[Subsystem, ...], int]:
    """The whole tree if it is small, else one of each kind of subsystem; and how many events they cover."""
    if _is_markovian(system) and len(system.events) <= _MOST_WHOLE_EVENTS:
        with contextlib.suppress(LimitError):
            return (Subsystem(system.outputs, *tree_effects(system, MOST_EFFECT_STATES)),), len(
                system.events
            )
    kinds: dict[Hashable, list[System]] = {}
    for piece in _largest_small_pieces(system):
        kinds.setdefault(signature(piece), []).append(piece)

    def interest(pieces: list[System]) -> tuple[bool, bool, int]:
        first = pieces[0]
        return (
            not first.gates([Kind.SPARE]),
            not first.gates(DYNAMIC | NO_OUTPUT),
            -len(first.events) * len(pieces),
        )

    found, covered = [], set()
    for pieces in sorted(kinds.values(), key=interest)[:_MOST_SUBSYSTEMS]:
        with contextlib.suppress(LimitError):
            found.append(
                Subsystem(
                    tuple(p.outputs[0] for p in pieces),
                    *tree_effects(pieces[0], MOST_EFFECT_STATES),
                )
            )
            covered |= {event.name for piece in pieces for event in piece.events}
    return tuple(found), len(covered)


def _is_markovian(system: System) -> bool:
    return not any(event.distribution for event in system.events)


def _largest_small_pieces(system: System) -> Iterator[System]:
    """The gates that depend on few events and have no parent that does, each with all that it depends on."""
    small: dict[str, System] = {}
    for gate in system.gates(set(Kind) - NO_OUTPUT):
        if gate.name not in system.outputs and all(
            c in small or not system.nodes[c].children for c in gate.children
        ):
            piece = system.subsystem([gate.name])
            if _is_markovian(piece) and len(piece.events) <= _SUBSYSTEM_EVENTS:
                small[gate.name] = piece
    return (
        piece
        for name, piece in small.items()
        if not any(user.name in small for user in system.users[name])
    )
