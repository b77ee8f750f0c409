"""The effect matrix in the user's names: its cells, their witnesses, and the entangled effects."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

Trace = tuple[tuple[str, ...], ...]  # each step is the transitions that fire together


@dataclass(frozen=True)
class Relation:
    """In how many `states` an ordered pair of transitions stands in a relation.

    On request, `witness` is a shortest trace to one of these states, and `valuations` are the
    variables of them all.
    """

    first: str
    second: str
    relation: str
    states: int
    witness: Trace | None = None
    valuations: tuple[dict[str, str], ...] | None = None

    def to_json(self) -> dict[str, Any]:
        """What `effects --json` prints for it."""
        members: dict[str, Any] = {
            "first": self.first,
            "second": self.second,
            "relation": self.relation,
            "states": self.states,
        }
        if self.witness is not None:
            members["witness"] = _trace_json(self.witness)
        if self.valuations is not None:
            members["valuations"] = [dict(valuation) for valuation in self.valuations]
        return members


@dataclass(frozen=True)
class Entanglement:
    """A pair of transitions that stands in one relation in one state, and in another in another.

    `prefix` leads to the last state that the runs to both have in common, and `paths` from there
    to each. `differences` are the variables whose values differ in the two states.
    """

    first: str
    second: str
    relations: tuple[str, str]
    prefix: Trace
    paths: tuple[Trace, Trace]
    differences: dict[str, tuple[str, str]]

    def to_json(self) -> dict[str, Any]:
        """What `effects --explain --json` prints for it."""
        return {
            "first": self.first,
            "second": self.second,
            "relations": list(self.relations),
            "prefix": _trace_json(self.prefix),
            "paths": [_trace_json(path) for path in self.paths],
            "differences": {name: list(values) for name, values in self.differences.items()},
        }


def spelt(trace: Iterable[tuple[str, ...]]) -> list[str]:
    """Each step of a trace as text.

    >>> spelt([("send", "receive"), ("stop",)])
    ['send + receive', 'stop']
    """
    return [" + ".join(step) for step in trace]


def _trace_json(trace: Trace) -> list[list[str]]:
    return [list(step) for step in trace]
