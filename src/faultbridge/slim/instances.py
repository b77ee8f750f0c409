"""Component instances with their ports and data, and how names are looked up in them.

An implementation that is used as a subcomponent three times has three instances.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeVar

from faultbridge.runtime.errors import InputError, quoted, suggestion
from faultbridge.slim import syntax
from faultbridge.slim.syntax import ERROR_MODEL, Declaration, Name, PropertyValue

T = TypeVar("T")


@dataclass(eq=False)
class DataElement:
    """A data port or a data subcomponent of one instance."""

    owner: "Instance"
    declared: syntax.DataDeclaration
    properties: dict[str, PropertyValue] = field(default_factory=dict)

    @property
    def path(self) -> str:
        """Its name as seen from the root."""
        return self.owner.prefix + self.declared.name.text

    @property
    def is_input(self) -> bool:
        """Whether it is an `in` port."""
        return self.declared.direction == "in"


@dataclass(eq=False)
class EventPort:
    """An event port or an error propagation of one instance."""

    owner: "Instance"
    declared: syntax.EventPortDeclaration
    properties: dict[str, PropertyValue] = field(default_factory=dict)

    @property
    def path(self) -> str:
        """Its name as seen from the root."""
        return self.owner.prefix + self.declared.name.text

    @property
    def is_input(self) -> bool:
        """Whether it is an `in` port."""
        return self.declared.direction == "in"


@dataclass(eq=False)
class Instance:
    """A component, or the error model of its `parent`. Both are automata with ports and data.

    Attributes:
        declared: Its implementation.
        items: All that its type and its implementation declare.
        subcomponent: The line of its parent that declares it. The root and error models have none.
        members: Its ports, data and subcomponents, by name.
        modes: Its modes or error states, by name.
    """

    name: str
    parent: "Instance | None"
    declared: Declaration
    items: tuple[syntax.Item, ...]
    subcomponent: syntax.Subcomponent | None = None
    members: dict[str, "Member"] = field(default_factory=dict)
    modes: dict[str, syntax.Mode] = field(default_factory=dict)
    properties: dict[str, PropertyValue] = field(default_factory=dict)
    error_model: "Instance | None" = None

    @property
    def prefix(self) -> str:
        """What the paths of its members start with."""
        return f"{self.parent.prefix}{self.name}." if self.parent else ""

    @property
    def path(self) -> str:
        """Its name as seen from the root. The root itself has the name of its type."""
        if self.parent is None:
            return self.name
        if self.is_error_model:
            return f"{self.parent.path}.error"
        return self.parent.prefix + self.name

    @property
    def is_error_model(self) -> bool:
        """Whether it is an error model and not a component."""
        return self.declared.category == ERROR_MODEL

    @property
    def starting_mode(self) -> syntax.Mode | None:
        """Its `initial` or `activation` mode, if it has modes."""
        return next((mode for mode in self.modes.values() if mode.start), None)

    def items_of(self, kind: type[T]) -> list[T]:
        """The items of one kind in its type and its implementation."""
        return [item for item in self.items if isinstance(item, kind)]

    def members_of(self, kind: type[T]) -> list[T]:
        """Its members of one kind, in the order of their declarations."""
        return [member for member in self.members.values() if isinstance(member, kind)]

    def walk(self) -> list["Instance"]:
        """Itself and all instances within it, error models included, parents first."""
        instances = [self]
        if self.error_model:
            instances.append(self.error_model)
        for child in self.members_of(Instance):
            instances += child.walk()
        return instances

    def mode_number(self, name: Name) -> int:
        """The position of one of its modes among them."""
        if name.text not in self.modes:
            problem = f"{quoted(self.declared.name.text)} has no mode or state {quoted(name.text)}"
            raise InputError(problem + suggestion(name.text, self.modes), name.place)
        return list(self.modes).index(name.text)

    def find(self, path: Name) -> "Member":
        """The member at a path such as `a.b.port`, however deep it lies."""
        found: Member = self
        for name in path.text.split("."):
            members = found.members if isinstance(found, Instance) else {}
            if name not in members:
                own_name = quoted(self.declared.name.text)
                problem = f"{own_name} has no port, data or subcomponent {quoted(path.text)}"
                raise InputError(problem + suggestion(name, members), path.place)
            found = members[name]
        return found

    def find_visible(self, path: Name) -> DataElement | EventPort:
        """What it may refer to: its own port or data, or a port of one of its subcomponents."""
        found = self.find(path)
        if isinstance(found, Instance):
            problem = f"{quoted(path.text)} is a subcomponent, not a port or data"
            raise InputError(problem, path.place)
        is_port_of_child = found.owner.parent is self and found.declared.direction != ""
        if found.owner is not self and not is_port_of_child:
            problem = f"{quoted(path.text)} is hidden: only a subcomponent's own ports are visible"
            raise InputError(problem, path.place)
        return found

    def find_data(self, path: Name) -> DataElement:
        """The data port or data subcomponent that it refers to by a path."""
        found = self.find_visible(path)
        if not isinstance(found, DataElement):
            raise InputError(f"{quoted(path.text)} is an event port, not data", path.place)
        return found


Member = DataElement | EventPort | Instance


def by_unique_name(named: Iterable[tuple[Name, T]]) -> dict[str, T]:
    """Declared things by their names. A name that is declared twice is refused."""
    things: dict[str, T] = {}
    lines: dict[str, int] = {}
    for name, thing in named:
        if name.text in things:
            problem = f"{quoted(name.text)} is already declared in line {lines[name.text]}"
            raise InputError(problem, name.place)
        things[name.text] = thing
        lines[name.text] = name.place.line
    return things
