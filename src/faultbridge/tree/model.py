"""The immutable fault tree: basic events, gates, dependencies and restrictions."""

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
    """The type of a gate, a dependency or a restriction."""

    AND = "and"
    OR = "or"
    VOT = "vot"
    NOT = "not"
    PAND = "pand"
    POR = "por"
    SPARE = "spare"
    FDEP = "fdep"
    PDEP = "pdep"
    RDEP = "rdep"
    SEQ = "seq"
    MUTEX = "mutex"


# These are monotone, which a not is not.
STATIC = frozenset({Kind.AND, Kind.OR, Kind.VOT})
PRIORITY = frozenset({Kind.PAND, Kind.POR})
DYNAMIC = PRIORITY | {Kind.SPARE}
# These forward the failure of their trigger to their dependents. An rdep only changes rates.
FORWARDING = frozenset({Kind.FDEP, Kind.PDEP})
DEPENDENCY = FORWARDING | {Kind.RDEP}
RESTRICTION = frozenset({Kind.SEQ, Kind.MUTEX})
# These never fail themselves, so they are the input of no gate.
NO_OUTPUT = DEPENDENCY | RESTRICTION

SPARE_KEYWORDS = ("wsp", "csp", "hsp", "spare")


@dataclass(frozen=True, slots=True)
class Distribution:
    """A lifetime that is not Markovian, with its two parameters.

    These are `shape` and `scale` if it is Weibull, and `mean` and `stddev` if it is log-normal.
    """

    name: Literal["weibull", "lognormal"]
    first: Fraction
    second: Fraction

    @property
    def shape(self) -> Fraction:
        """The k of a Weibull lifetime, whose reliability is exp(-(t / scale)^k)."""
        return self.first

    @property
    def scale(self) -> Fraction:
        """The characteristic life of a Weibull lifetime."""
        return self.second

    @property
    def mean(self) -> Fraction:
        """The mean of the logarithm of a log-normal lifetime."""
        return self.first

    @property
    def stddev(self) -> Fraction:
        """The standard deviation of the logarithm of a log-normal lifetime."""
        return self.second


@dataclass(frozen=True, slots=True)
class Event:
    """A basic event. It has a `rate`, a `prob` or a `distribution`.

    `dorm` is the dormancy factor, or None where the file gave none. An event with `prob` is drawn
    at time 0. With several `phases` the lifetime is Erlang, and `rate` is that of each phase.

    `formulas` pairs "rate", "dorm" or "prob" with an expression over parameters that have no value
    yet. The number in that field is then a stand-in.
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
        """An event has no children. With this, a walk treats all nodes alike."""
        return ()

    @property
    def kind(self) -> None:
        """An event is no kind of gate."""
        return None

    @property
    def fails_over_time(self) -> bool:
        """Whether the event can fail of itself after time 0."""
        return bool(self.rate or self.distribution)


@dataclass(frozen=True, slots=True)
class Gate:
    """A gate, a dependency or a restriction.

    `k` is the threshold of a voting gate. `inclusive` says whether a tie fails a priority gate,
    and is None where the file does not say. `value` is the probability of a pdep or the factor of
    an rdep, with its expression in `formulas` as for an `Event`. `spelling` is the keyword of a
    spare gate.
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
        if self.kind is Kind.AND:
            return len(self.children)
        return 1 if self.kind is Kind.OR else self.k

    @property
    def primary(self) -> str:
        """The unit that a spare gate holds at the start."""
        return self.children[0]

    @property
    def spares(self) -> tuple[str, ...]:
        """The units that a spare gate can claim."""
        return self.children[1:]

    @property
    def trigger(self) -> str:
        """The node whose failure sets a dependency off."""
        return self.children[0]

    @property
    def dependents(self) -> tuple[str, ...]:
        """The events on which a dependency acts."""
        return self.children[1:]


Node = Event | Gate


@dataclass(frozen=True)
class FaultTree:
    """A fault tree with its nodes in file order. No gate lists a node that has no output.

    `parameters` are those without a value. `warnings` tell where the file may not mean what it
    seems to.
    """

    top: str
    nodes: Mapping[str, Node]
    parameters: tuple[str, ...] = ()
    warnings: tuple[str, ...] = field(default=(), compare=False)

    @cached_property
    def events(self) -> tuple[Event, ...]:
        """The basic events, in file order."""
        return tuple(node for node in self.nodes.values() if isinstance(node, Event))

    @cached_property
    def is_coherent(self) -> bool:
        """Whether the tree has no not gate, so that no failure can undo another."""
        return not self.gates([Kind.NOT])

    @cached_property
    def has_formulas(self) -> bool:
        """Whether some number still depends on a param without a value."""
        return any(node.formulas for node in self.nodes.values())

    def gates(self, kinds: Iterable[Kind] = Kind) -> list[Gate]:
        """The gates of some kinds, in file order."""
        return gates_among(self.nodes, kinds)

    @cached_property
    def order(self) -> tuple[str, ...]:
        """All nodes in the order of evaluation, in which racing spare gates are also served.

        It is that of a left-to-right walk, children first, from the top and then from the other
        gates in file order. Nodes without an output come last.
        """
        with_output = [node.name for node in self.nodes.values() if node.kind not in NO_OUTPUT]
        return tuple(children_first(self.nodes, [self.top, *with_output, *self.nodes]))


def gates_among(nodes: Mapping[str, Node], kinds: Iterable[Kind]) -> list[Gate]:
    """The nodes that are gates of these kinds."""
    wanted = frozenset(kinds)
    return [node for node in nodes.values() if isinstance(node, Gate) and node.kind in wanted]


def children_first(nodes: Mapping[str, Node], roots: Iterable[str]) -> list[str]:
    """The roots and all nodes below them, in depth-first post-order. It does not recurse."""
    seen: set[str] = set()
    order: list[str] = []
    path: list[str] = []
    unvisited = [iter(roots)]  # the roots, and the children of each node on the path
    while unvisited:
        for child in unvisited[-1]:
            if child not in seen:
                seen.add(child)
                path.append(child)
                unvisited.append(iter(nodes[child].children))
                break
        else:
            unvisited.pop()
            if path:
                order.append(path.pop())
    return order


def users(nodes: Mapping[str, Node]) -> dict[str, list[Gate]]:
    """For each node, the gates, dependencies and restrictions that list it, each once."""
    users_of: dict[str, list[Gate]] = {name: [] for name in nodes}
    for node in nodes.values():
        if isinstance(node, Gate):
            for child in dict.fromkeys(node.children):
                users_of[child].append(node)
    return users_of


def children_without_spares(node: Node) -> tuple[str, ...]:
    """The children that are in use from the start: all of them, or a spare gate's primary."""
    return node.children[:1] if node.kind is Kind.SPARE else node.children
