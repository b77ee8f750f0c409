"""The tree of component instances that a file describes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from faultbridge.runtime.errors import InputError, LimitError, Place, listed, quoted, suggestion
from faultbridge.slim import syntax
from faultbridge.slim.parse import ERROR_MODEL
from faultbridge.slim.syntax import Association, Declaration, Name, Value

T = TypeVar("T")

_MOST_INSTANCES = 10_000
_OTHER_ANALYSES = ("Alarm", "Observable", "Patterns", "GenericProperties")


@dataclass(eq=False)
class Element:
    """A data port or a data subcomponent of one instance."""

    owner: "Instance"
    declared: syntax.Data
    properties: dict[str, Value] = field(default_factory=dict)

    @property
    def path(self) -> str:
        """Its name from the root."""
        return self.owner.prefix + self.declared.name.text


@dataclass(eq=False)
class EventPort:
    """An event port or an error propagation of one instance."""

    owner: "Instance"
    declared: syntax.Port
    properties: dict[str, Value] = field(default_factory=dict)


@dataclass(eq=False)
class Instance:
    """A component, or the error model of its `parent`. Both are automata with ports and data."""

    name: str
    parent: "Instance | None"
    declared: Declaration
    items: tuple[syntax.Item, ...]
    slot: syntax.Subcomponent | None = None
    members: dict[str, "Element | EventPort | Instance"] = field(default_factory=dict)
    modes: dict[str, syntax.Mode] = field(default_factory=dict)
    properties: dict[str, Value] = field(default_factory=dict)
    error: "Instance | None" = None

    @property
    def prefix(self) -> str:
        """What the paths of its members start with."""
        return f"{self.parent.prefix}{self.name}." if self.parent else ""

    @property
    def path(self) -> str:
        """Its name from the root; the root has the name of its type."""
        return (
            f"{self.parent.path}.error"
            if self.parent and self.is_error_model
            else self.prefix[:-1] or self.name
        )

    @property
    def is_error_model(self) -> bool:
        """Whether it is an error model."""
        return self.declared.category == ERROR_MODEL

    @property
    def children(self) -> list["Instance"]:
        """Its subcomponents."""
        return [member for member in self.members.values() if isinstance(member, Instance)]

    @property
    def start(self) -> syntax.Mode | None:
        """Its starting mode, if it has modes."""
        return next((mode for mode in self.modes.values() if mode.start), None)

    def all(self, kind: type[T]) -> list[T]:
        """The items of one kind in its type and its implementation."""
        return [item for item in self.items if isinstance(item, kind)]

    def walk(self) -> list["Instance"]:
        """Itself and all instances within it, parents first."""
        inner = [*([self.error] if self.error else []), *self.children]
        return [self, *(found for instance in inner for found in instance.walk())]

    def mode_number(self, name: Name) -> int:
        """The position of one of its modes."""
        if name.text not in self.modes:
            problem = f"{quoted(self.declared.name.text)} has no mode or state {quoted(name.text)}"
            raise InputError(problem + suggestion(name.text, self.modes), name.place)
        return list(self.modes).index(name.text)

    def find(self, name: Name) -> "Element | EventPort | Instance":
        """The member at a path."""
        found: Element | EventPort | Instance = self
        for part in name.text.split("."):
            known = found.members if isinstance(found, Instance) else {}
            if part not in known:
                problem = f"{quoted(self.declared.name.text)} has no port, data or subcomponent {quoted(name.text)}"
                raise InputError(problem + suggestion(part, known), name.place)
            found = known[part]
        return found

    def visible(self, name: Name) -> Element | EventPort:
        """One of its own ports or data, or a port of one of its subcomponents."""
        found = self.find(name)
        if isinstance(found, Instance):
            raise InputError(
                f"{quoted(name.text)} is a subcomponent, not a port or data", name.place
            )
        if found.owner is not self and (
            found.owner.parent is not self or not found.declared.direction
        ):
            raise InputError(
                f"{quoted(name.text)} is hidden: only a subcomponent's own ports are visible",
                name.place,
            )
        return found

    def element(self, name: Name) -> Element:
        """Visible data."""
        found = self.visible(name)
        if not isinstance(found, Element):
            raise InputError(f"{quoted(name.text)} is an event port, not data", name.place)
        return found


def flag(properties: Mapping[str, Value], name: str, default: bool) -> bool:
    """The value of a Boolean property."""
    return properties[name].text == "true" if name in properties else default


def instantiate(declarations: list[Declaration], root: str | None, file: str) -> Instance:
    """The root instance: the one named, or else the only implementation that no other uses."""
    library = _Library(declarations)
    implementations = [name for name in library.components if "." in name]
    if not implementations:
        raise InputError("the file has no component implementation", Place(file))
    if root is None:
        slots = (
            item for d in declarations for item in d.items if isinstance(item, syntax.Subcomponent)
        )
        used = {
            library.implementation(slot.implementation, library.components).name.text
            for slot in slots
        }
        free = [name for name in implementations if name not in used]
        for name in (
            () if free else implementations
        ):  # one of them contains itself, and is refused here
            library.instance(name, None, library.components[name], None)
        if len(free) > 1:
            raise InputError(
                f"any of {listed(free)} could be the root; choose one with --root", Place(file)
            )
        root = free[0]
    declared = library.implementation(Name(root, Place(file)), library.components)
    instance = library.instance(declared.name.text.partition(".")[0], None, declared, None)
    for component in instance.walk():
        if value := component.properties.get("ErrorModel"):
            model = library.implementation(Name(value.text, value.place), library.errors)
            component.error = library.instance("error", component, model, None)
    return instance


def unique(named: Iterable[tuple[Name, T]]) -> dict[str, T]:
    """Things by their names, none of which may be used twice."""
    found: dict[str, T] = {}
    lines: dict[str, int] = {}
    for name, thing in named:
        if name.text in found:
            raise InputError(
                f"{quoted(name.text)} is already declared in line {lines[name.text]}", name.place
            )
        found[name.text], lines[name.text] = thing, name.place.line
    return found


class _Library:
    def __init__(self, declarations: list[Declaration]) -> None:
        self.components = unique((d.name, d) for d in declarations if d.category != ERROR_MODEL)
        self.errors = unique((d.name, d) for d in declarations if d.category == ERROR_MODEL)
        self.count = 0

    def implementation(self, name: Name, among: Mapping[str, Declaration]) -> Declaration:
        """The implementation of this name, or the only one of the type of this name."""
        known = [n for n in among if "." in n]
        fitting = [n for n in known if name.text in (n, n.partition(".")[0])]
        if len(fitting) != 1:
            hint = f"; name one of {listed(fitting)}" if fitting else suggestion(name.text, known)
            raise InputError(f"there is no implementation {quoted(name.text)}{hint}", name.place)
        return among[fitting[0]]

    def instance(
        self,
        name: str,
        parent: Instance | None,
        declared: Declaration,
        slot: syntax.Subcomponent | None,
    ) -> Instance:
        self.count += 1
        if self.count > _MOST_INSTANCES:
            raise LimitError(f"the model has more than {_MOST_INSTANCES:,} component instances")
        instance = Instance(
            name, parent, declared, self._type(declared).items + declared.items, slot
        )
        members = (
            item
            for item in instance.items
            if isinstance(item, syntax.Port | syntax.Data | syntax.Subcomponent)
        )
        instance.members = unique((item.name, self._member(instance, item)) for item in members)
        instance.modes = unique((mode.name, mode) for mode in instance.all(syntax.Mode))
        starts = [mode for mode in instance.modes.values() if mode.start]
        if instance.modes and len(starts) != 1:
            problem = f"{quoted(declared.name.text)} needs exactly one initial or activation mode, not {len(starts)}"
            raise InputError(problem, starts[1].name.place if starts else declared.name.place)
        # From the inside out, so that the outer value of a property wins.
        for items in (self._type(declared).items, declared.items):
            _apply(instance, [item for item in items if isinstance(item, Association)])
        return instance

    def _type(self, declared: Declaration) -> Declaration:
        among = self.errors if declared.category == ERROR_MODEL else self.components
        name = declared.name.text.partition(".")[0]
        if name not in among or among[name].category != declared.category:
            hint = "" if name in among else suggestion(name, (n for n in among if "." not in n))
            raise InputError(
                f"there is no {declared.category} type {quoted(name)}{hint}", declared.name.place
            )
        return among[name]

    def _member(
        self, owner: Instance, item: syntax.Port | syntax.Data | syntax.Subcomponent
    ) -> Element | EventPort | Instance:
        member: Element | EventPort | Instance
        if isinstance(item, syntax.Subcomponent):
            declared = self.implementation(item.implementation, self.components)
            outer: Instance | None = owner
            while outer is not None:
                if outer.declared is declared:
                    raise InputError(
                        f"{quoted(declared.name.text)} contains itself", item.name.place
                    )
                outer = outer.parent
            member = self.instance(item.name.text, owner, declared, item)
        else:
            member = (
                EventPort(owner, item) if isinstance(item, syntax.Port) else Element(owner, item)
            )
        _apply(member, item.properties)
        return member


# For each property: what it is for, and the kinds of value that it takes.
_PROPERTIES: dict[str, tuple[type, str, tuple[str, ...]]] = {
    "Default": (Element, "data", ("string", "number", "truth")),
    "Blocking": (EventPort, "an event port", ("truth",)),
    "ErrorModel": (Instance, "a component", ("classifier",)),
    "FaultEffects": (Instance, "a component", ("list", "record")),
    "FDIR": (Instance, "a component", ("truth",)),
}


def _apply(holder: Element | EventPort | Instance, associations: Iterable[Association]) -> None:
    given: dict[tuple[object, str], Value] = {}
    for association in associations:
        name, value, place = association.name.text, association.value, association.name.place
        if name in _OTHER_ANALYSES:
            continue
        if name not in _PROPERTIES:
            hint = suggestion(name, [*_PROPERTIES, *_OTHER_ANALYSES])
            raise InputError(f"the property {quoted(name)} is not supported{hint}", place)
        kind, what, forms = _PROPERTIES[name]
        if value.kind not in forms:
            raise InputError(f"{name} cannot be a {value.kind}", place)
        targets = [holder]
        if association.applies_to:
            if not isinstance(holder, Instance):
                raise InputError("applies to needs a component around it", place)
            targets = [holder.find(target) for target in association.applies_to]
        for target in targets:
            if not isinstance(target, kind):
                raise InputError(f"{name} is a property of {what}", place)
            earlier = given.get((target, name))
            if earlier and name == "FaultEffects":
                value = Value("list", place, items=records(earlier) + records(association.value))
            elif earlier and earlier.text != value.text:
                raise InputError(f"{name} has another value in line {earlier.place.line}", place)
            given[target, name] = value
    for (target, name), value in given.items():  # type: ignore[assignment]
        target.properties[name] = value


def records(value: Value) -> tuple[Value, ...]:
    """The items of a list; one value alone counts as a list."""
    return value.items if value.kind == "list" else (value,)
