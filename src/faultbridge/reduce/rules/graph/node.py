"""A node of the graph that the rules edit."""

from enum import Enum, auto

from faultbridge.tree.model import Event, Gate, Kind

# What may lie at or below a node. A mark can outlast its cause, so only its absence proves anything.
SPARE_BELOW = 1
RACE_BELOW = 2  # a spare gate that shares a unit with another
DYNAMIC_BELOW = 4
EARLY_BELOW = 8  # an event that can fail in the first round

# What may lie above a node.
DYNAMIC_ABOVE = 1
SPARE_ABOVE = 2
RESTRICTION_ABOVE = 4
FORWARDING_ABOVE = 8  # the node is, or is below, the trigger of an fdep or pdep


class Zone(Enum):
    """How activation reaches a module: a connected piece of the gates, cut below each spare gate."""

    AWAKE = auto()  # active from the start however its gates are wired
    SEALED = auto()  # one unit and nothing else
    TANGLED = auto()  # overlapping units, or side trees that wake with a unit


class Node:
    """An event, gate, restriction or dependency. A dependency's only child is its trigger.

    `parents` counts how often each lists the node, `causes` are the dependencies on an event, and `source` has the
    attributes that no rule changes. A `pinned` name survives and keeps its moment of failure.
    """

    __slots__ = (
        "above", "alive", "below", "causes", "dependents", "heir", "inclusive", "k", "kind", "listed", "name",
        "number", "parents", "pinned", "position", "rank", "source", "stale", "zone",
    )  # fmt: skip

    def __init__(self, source: Event | Gate, number: int) -> None:
        self.source = source
        self.name = source.name
        self.kind: Kind | None = source.kind
        self.k = source.k if isinstance(source, Gate) else 0
        self.inclusive = source.inclusive if isinstance(source, Gate) else None
        self.number = self.position = self.rank = number
        self.listed: list[Node] = []
        self.parents: dict[Node, int] = {}
        self.causes: dict[Node, None] = {}
        self.dependents: dict[Node, None] = {}
        self.heir: Node | None = None
        self.stale = self.pinned = False
        self.alive = True
        self.below = self.above = 0
        self.zone = Zone.TANGLED

    @property
    def children(self) -> list["Node"]:
        """The inputs. Replaced ones are looked up only now, so that a wide gate is not searched for each."""
        if self.stale:
            self.stale = False
            for index, child in enumerate(self.listed):
                while child.heir:
                    child = self.listed[index] = child.heir
        return self.listed

    @property
    def event(self) -> Event:
        """The attributes of a node that is known to be an event."""
        assert isinstance(self.source, Event)
        return self.source

    @property
    def threshold(self) -> int:
        """How many failed children fail a static gate."""
        return len(self.listed) if self.kind is Kind.AND else 1 if self.kind is Kind.OR else self.k

    @property
    def used(self) -> bool:
        """Whether anything looks at the node."""
        return self.pinned or bool(self.parents)

    @property
    def is_unit(self) -> bool:
        """Whether a spare gate lists the node."""
        return bool(self.above & SPARE_ABOVE) and any(
            parent.kind is Kind.SPARE for parent in self.parents
        )
