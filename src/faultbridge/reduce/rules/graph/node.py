"""A node of the mutable graph that the rewrite rules edit."""

from enum import Enum, auto

from faultbridge.tree.model import Event, Gate, Kind

# The bits of `Node.below`: what may lie at or below the node.
# A bit stays set when a rule removes its cause, so only a clear bit proves anything.
SPARE_BELOW = 1  # a spare gate
RACE_BELOW = 2  # a spare gate that has a unit in common with another, and so races with it
DYNAMIC_BELOW = 4  # a spare or priority gate
EARLY_BELOW = 8  # an event that can fail in the first round, at time 0

# The bits of `Node.above`: what may lie above the node.
DYNAMIC_ABOVE = 1  # a spare or priority gate
SPARE_ABOVE = 2  # a spare gate
RESTRICTION_ABOVE = 4  # a seq or mutex
FORWARDING_ABOVE = 8  # an fdep or pdep: the node is its trigger, or lies below its trigger


class ModuleKind(Enum):
    """How the nodes of a module get activated.

    A module is here, as in the paper, a piece of the tree that stays connected when the
    dependencies, the restrictions and the edges from spare gates to their units are taken away.
    """

    ALWAYS_ACTIVE = auto()  # from the start, however its gates are wired
    ONE_UNIT = auto()  # it is one unit of a spare gate and nothing else
    MIXED = auto()  # overlapping units, or gates outside the top that are activated with a unit


class Node:
    """An event, gate, restriction or dependency. A dependency's only child is its trigger.

    Dicts whose values are None serve as ordered sets, so that rewriting is deterministic.
    """

    __slots__ = (
        "above", "alive", "below", "dependencies", "dependents", "inclusive", "k", "kept", "kind",
        "listed", "lists_replaced_node", "module_kind", "name", "number", "parents", "position",
        "rank", "replacement", "source",
    )  # fmt: skip

    def __init__(self, source: Event | Gate, number: int) -> None:
        self.source = source  # has the attributes that no rule changes, such as a rate
        self.name = source.name
        self.kind: Kind | None = source.kind  # None for an event
        self.k = source.k if isinstance(source, Gate) else 0
        self.inclusive = source.inclusive if isinstance(source, Gate) else None
        self.kept = False  # the name has to survive, and to fail when it did before

        self.number = number  # the index in `Graph.nodes`
        self.position = number  # the place in the rewritten file
        self.rank = number  # nodes of lower rank are visited first

        self.listed: list[Node] = []  # like `children`, but it may still list replaced nodes
        self.lists_replaced_node = False
        self.parents: dict[Node, int] = {}  # how often each parent lists this node
        self.dependencies: dict[Node, None] = {}  # of an event: the dependencies that act on it
        self.dependents: dict[Node, None] = {}  # of a dependency: the events on which it acts

        self.alive = True
        self.replacement: Node | None = None  # the node that has taken this one's place

        self.below = 0
        self.above = 0
        self.module_kind = ModuleKind.MIXED

    @property
    def children(self) -> list["Node"]:
        """The inputs, from left to right.

        Replacements are looked up only here, so that a wide gate is not searched once for each.
        """
        if self.lists_replaced_node:
            self.lists_replaced_node = False
            for index, child in enumerate(self.listed):
                while child.replacement:
                    child = child.replacement
                self.listed[index] = child
        return self.listed

    @property
    def trigger(self) -> "Node":
        """The trigger of a node that is known to be a dependency."""
        return self.children[0]

    @property
    def event(self) -> Event:
        """The attributes of a node that is known to be an event."""
        assert isinstance(self.source, Event)
        return self.source

    @property
    def threshold(self) -> int:
        """How many failed children fail a static gate."""
        if self.kind is Kind.AND:
            return len(self.listed)
        if self.kind is Kind.OR:
            return 1
        return self.k

    @property
    def first_parent(self) -> "Node":
        """The oldest parent of a node that is known to have one."""
        return next(iter(self.parents))

    @property
    def used(self) -> bool:
        """Whether the node is kept, or is the input of a gate, restriction or dependency."""
        return self.kept or bool(self.parents)

    @property
    def is_unit(self) -> bool:
        """Whether the node is the primary or a spare of a spare gate."""
        if not self.above & SPARE_ABOVE:
            return False
        return any(parent.kind is Kind.SPARE for parent in self.parents)
