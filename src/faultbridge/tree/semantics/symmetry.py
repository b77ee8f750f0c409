"""Pieces of a system that can be swapped without changing how it behaves, and so be counted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from faultbridge.tree.model import Event, Kind
from faultbridge.tree.semantics.system import ClaimLike, System, TransitionLike

_FREE = "\x1ffree "


class Copy(NamedTuple):
    """One of several equal pieces: its nodes, the topmost first, and its machines by number."""

    nodes: tuple[str, ...]
    machines: tuple[int, ...] = ()

    def is_gate_with_primary(self, system: System) -> bool:
        """Whether it is only an always active spare gate and the event that is its primary."""
        gate = system.nodes[self.nodes[0]]
        if gate.kind is not Kind.SPARE or self.nodes[1:] != gate.children[:1] or self.machines:
            return False
        is_always_active = system.activating_units(gate.name) is None
        return is_always_active and isinstance(system.nodes[self.nodes[1]], Event)


@dataclass(frozen=True, eq=False)
class Interchangeable:
    """Copies whose nodes at equal positions correspond.

    If they are equal spares, each is one event, and `gates` are the spare gates that list them.
    """

    copies: tuple[Copy, ...]
    gates: tuple[str, ...] = ()

    @property
    def nodes(self) -> set[str]:
        """The nodes of all copies."""
        return {name for copy in self.copies for name in copy.nodes}


# Inner groups come before the groups whose copies contain them.
Symmetry = Sequence[Interchangeable]


def while_free(spare: str) -> str:
    """What the guard of a `CountingMachine` calls the failure of a spare that no gate holds."""
    return _FREE + spare


@dataclass(frozen=True)
class CountingMachine:
    """A recovery automaton that does not tell the `pooled` spares apart. Only the encoder runs it.

    It sees whether such a spare fails while free or while held. It claims all of them at once, and
    the gate takes any that is free.
    """

    events: tuple[str, ...]
    states: int
    initial: int
    transitions: tuple[TransitionLike, ...]
    pooled: frozenset[str]

    def step(self, state: int, failed: frozenset[str]) -> tuple[int, Sequence[ClaimLike]]:
        """The failed events alone do not tell its next state."""
        raise NotImplementedError
