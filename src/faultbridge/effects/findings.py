"""The effect matrix in the user's names: its cells, their witnesses, and the entangled effects."""

from collections.abc import Iterable
from dataclasses import dataclass

Trace = tuple[tuple[str, ...], ...]  # each step is the transitions that fire together


@dataclass(frozen=True)
class Relation:
    """In how many `states` an ordered pair stands in a relation.

    On request, `witness` is a shortest trace to one of them, and `valuations` are the variables of them all.
    """

    first: str
    second: str
    relation: str
    states: int
    witness: Trace | None = None
    valuations: tuple[dict[str, str], ...] | None = None


@dataclass(frozen=True)
class Entanglement:
    """A pair that stands in one relation here and in another there.

    `prefix` leads to the last state that both cases have in common, and `paths` from there to each.
    `differences` are the variables whose values differ at the ends.
    """

    first: str
    second: str
    relations: tuple[str, str]
    prefix: Trace
    paths: tuple[Trace, Trace]
    differences: dict[str, tuple[str, str]]


def spelt(trace: Iterable[tuple[str, ...]]) -> list[str]:
    """Each step of a trace as text."""
    return [" + ".join(step) for step in trace]
