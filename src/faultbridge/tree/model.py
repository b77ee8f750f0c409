"""The immutable fault tree."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Literal

from faultbridge.runtime.errors import Place
from faultbridge.tree.formula import Formula

Semantics = Literal["nddft", "dft"]


class Kind(StrEnum):
    """What a gate does."""

    AND = "and"
    OR = "or"
    VOT = "vot"
    PAND = "pand"
    POR = "por"
    SPARE = "spare"
    FDEP = "fdep"
    PDEP = "pdep"
    RDEP = "rdep"
    SEQ = "seq"
    MUTEX = "mutex"


STATIC = frozenset({Kind.AND, Kind.OR, Kind.VOT})
PRIORITY = frozenset({Kind.PAND, Kind.POR})
DYNAMIC = PRIORITY | {Kind.SPARE}
FORWARDING = frozenset({Kind.FDEP, Kind.PDEP})
DEPENDENCY = FORWARDING | {Kind.RDEP}
RESTRICTION = frozenset({Kind.SEQ, Kind.MUTEX})
NO_OUTPUT = DEPENDENCY | RESTRICTION


@dataclass(frozen=True, slots=True)
class Distribution:
    """A lifetime that is not Markovian: Weibull (shape, scale), or log-normal (mean, stddev of the logarithm)."""

    name: Literal["weibull", "lognormal"]
    first: Fraction
    second: Fraction


@dataclass(frozen=True, slots=True)
class Event:
    """A basic event. One with `prob` is drawn at time 0 and has no rate; `dorm` is None where the file gave none.

    `formulas` maps "rate", "dorm" or "prob" to an expression over parameters that have no value yet.
    The number in that field is then a stand-in.
    """

    name: str
    rate: Fraction = Fraction(0)
    dorm: Fraction | None = None
    prob: Fraction | None = None
    phases: int = 1
    distribution: Distribution | None = None
    formulas: tuple[tuple[str, Formula], ...] = ()
    place: Place | None = field(default=None, compare=False)

    @property
    def children(self) -> tuple[str, ...]:
        """An event has none."""
        return ()

    @property
    def kind(self) -> None:
        """An event is no kind of gate."""
        return None


@dataclass(frozen=True, slots=True)
class Gate:
    """A gate, dependency or restriction. The first child is a spare gate's primary, or a dependency's trigger.

    `k` is a voting gate's threshold, `inclusive` a priority gate's tie rule (None where the file gave none),
    `value` a pdep's probability or an rdep's factor, and `spelling` a spare gate's keyword.
    """

    name: str
    kind: Kind
    children: tuple[str, ...]
    k: int = 0
    inclusive: bool | None = None
    value: Fraction = Fraction(1)
    spelling: str = "wsp"
    formulas: tuple[tuple[str, Formula], ...] = ()
    place: Place | None = field(default=None, compare=False)

    @property
    def threshold(self) -> int:
        """How many failed children fail a static gate."""
        return {Kind.AND: len(self.children), Kind.OR: 1}.get(self.kind, self.k)


Node = Event | Gate


@dataclass(frozen=True)
class FaultTree:
    """A fault tree with its nodes in file order. No gate lists a node without an output as a child.

    `parameters` are those without a value; `warnings` are what the reader had to say.
    """

    top: str
    nodes: Mapping[str, Node]
    parameters: tuple[str, ...] = ()
    warnings: tuple[str, ...] = field(default=(), compare=False)

    @cached_property
    def events(self) -> tuple[Event, ...]:
        """The basic events."""
        return tuple(n for n in self.nodes.values() if isinstance(n, Event))

    def gates(self, kinds: Iterable[Kind] = Kind) -> list[Gate]:
        """The gates of some kinds, in file order."""
        wanted = frozenset(kinds)
        return [n for n in self.nodes.values() if isinstance(n, Gate) and n.kind in wanted]

    @cached_property
    def order(self) -> tuple[str, ...]:
        """All nodes, children first: a left-to-right walk from the top, then from the other gates in file order.

        Racing spare gates are served in this order. Nodes without an output come last.
        """
        outputs = [n.name for n in self.nodes.values() if n.kind not in NO_OUTPUT]
        return tuple(children_first(self.nodes, [self.top, *outputs, *self.nodes]))


def children_first(nodes: Mapping[str, Node], roots: Iterable[str]) -> list[str]:
    """The roots and all that is below them, in the order in which a depth-first walk leaves them."""
    seen: set[str] = set()
    order: list[str] = []
    stack = [("", iter(roots))]
    while stack:
        for child in stack[-1][1]:
            if child not in seen:
                seen.add(child)
                stack.append((child, iter(nodes[child].children)))
                break
        else:
            order.append(stack.pop()[0])
    return order[:-1]


def users(nodes: Mapping[str, Node]) -> dict[str, list[Gate]]:
    """For each node the gates, dependencies and restrictions that list it, each once."""
    result: dict[str, list[Gate]] = {name: [] for name in nodes}
    for node in nodes.values():
        if isinstance(node, Gate):
            for child in dict.fromkeys(node.children):
                result[child].append(node)
    return result
