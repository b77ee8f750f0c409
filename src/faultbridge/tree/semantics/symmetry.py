"""Pieces of a system that can be swapped without changing how it behaves, and so be counted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from faultbridge.tree.semantics.system import ClaimLike, TransitionLike

_FREE = "\x1ffree "


class Copy(NamedTuple):
    """One of several equal pieces: its nodes, the topmost first, and its machines by number."""

    nodes: tuple[str, ...]
    machines: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Interchangeable:
    """Copies whose nodes at equal positions correspond.

    If they are equal spares, each is one event, and `gates` are the spare gates that list them.
    """

    copies: tuple[Copy, ...]
    gates: tuple[str, ...] = ()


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
