"""The written transitions of every instance: their names, guards, assignments and roles."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal

from faultbridge.encode.expr import TRUE, Expr, const
from faultbridge.runtime.errors import InputError, Place, quoted, suggestion
from faultbridge.runtime.graphs import reachable
from faultbridge.slim import syntax
from faultbridge.slim.data import DataModel
from faultbridge.slim.instances import EventPort, Instance, flag, unique
from faultbridge.slim.terms import BOOL, sort_of

RESET = "reset"
Role = Literal["nominal", "fault", "recovery", "time"]


@dataclass(frozen=True)
class Written:
    """A transition as results name it; a fault has the `rate` of its error event, in its `unit`, if that is given."""

    name: str
    role: Role = "nominal"
    rate: float | None = None
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Move:
    """A transition of one instance. `port` is its trigger if that is a port; `updates` include the mode."""

    written: Written
    place: Place
    instance: Instance
    port: EventPort | None
    resets: bool
    guard: Expr
    updates: dict[str, Expr]
    target: str

    @property
    def receives(self) -> bool:
        """Whether it waits for a sender."""
        if self.port is None:
            return self.resets and self.instance.is_error_model
        return (self.port.declared.direction == "in") == (self.port.owner is self.instance)


def moves_of(instance: Instance, data: DataModel) -> list[Move]:
    """The transitions of an instance, in the order of the file."""
    transitions = instance.all(syntax.Transition)
    events = unique((event.name, event) for event in instance.all(syntax.ErrorEvent))
    moves = []
    for transition, name in zip(transitions, _names(instance, transitions)):
        guard = (
            TRUE
            if transition.guard is None
            else data.terms.compile(transition.guard, instance, BOOL)
        )
        guard = data.active[instance] & data.in_modes(instance, (transition.source,)) & guard
        updates = _assignments(instance, transition, data)
        number = instance.mode_number(transition.target)
        if transition.target.text != transition.source.text:
            updates[data.slots[instance].name] = const(number)
        trigger = transition.trigger.text if transition.trigger else ""
        resets = trigger == RESET and RESET not in instance.members and RESET not in events
        port = None
        if transition.trigger and not resets and trigger not in events:
            port = _port(instance, transition.trigger, list(events))
        written = Written(
            name, "recovery" if resets or _recovers(instance, transition) else "nominal"
        )
        if (
            instance.is_error_model
            and not resets
            and (port is None or port.declared.direction == "out")
        ):
            event = events.get(trigger)
            if event and event.rate == 0:
                guard = ~TRUE
            rate = float(event.rate) if event and event.rate is not None else None
            written = Written(
                name,
                _error_role(instance, transition, bool(event)),
                rate,
                event.unit if event else "",
            )
        place, target = transition.source.place, transition.target.text
        moves.append(Move(written, place, instance, port, resets, guard, updates, target))
    return moves


def _names(instance: Instance, transitions: list[syntax.Transition]) -> list[str]:
    """`path: source -[trigger]-> target`, with the line, or line and column, only where that is ambiguous."""
    names = [
        f"{instance.path}: {t.source.text} -[{t.trigger.text if t.trigger else ''}]-> {t.target.text}"
        for t in transitions
    ]
    places = [transition.source.place for transition in transitions]
    uses, lines = Counter(names), Counter((name, place.line) for name, place in zip(names, places))
    return [
        name
        if uses[name] == 1
        else f"{name} (line {place.line}{f':{place.column}' * (lines[name, place.line] > 1)})"
        for name, place in zip(names, places)
    ]


def _port(instance: Instance, name: syntax.Name, events: list[str]) -> EventPort:
    if instance.is_error_model and name.text not in instance.members:
        hint = suggestion(name.text, [*events, *instance.members, RESET])
        raise InputError(
            f"{quoted(name.text)} is no error event or propagation of this error model{hint}",
            name.place,
        )
    port = instance.visible(name)
    if not isinstance(port, EventPort):
        raise InputError(
            f"{quoted(name.text)} is data, not an event port; a condition follows `when`",
            name.place,
        )
    return port


def _assignments(
    instance: Instance, transition: syntax.Transition, data: DataModel
) -> dict[str, Expr]:
    updates = {}
    for name, term in transition.assignments:
        element = instance.element(name)
        if element.owner is not instance or element.declared.direction == "in":
            raise InputError(
                f"{quoted(name.text)} cannot be assigned: only own outputs and data can", name.place
            )
        if element not in data.slots:
            line = data.drivers[element][0][1].target.place.line
            raise InputError(
                f"{quoted(name.text)} cannot be assigned: it is driven in line {line}", name.place
            )
        if data.slots[element].name in updates:
            raise InputError(f"{quoted(name.text)} is assigned twice in one transition", name.place)
        updates[data.slots[element].name] = data.terms.compile(term, instance, sort_of(element))
    return updates


def _recovers(instance: Instance, transition: syntax.Transition) -> bool:
    """Whether it is in a component marked FDIR, or switches subcomponents or connections."""
    if instance.is_error_model:
        return False
    for item in instance.items:
        if isinstance(item, syntax.Subcomponent | syntax.Connection):
            modes = {mode.text for mode in item.modes}
            if (transition.source.text in modes) != (transition.target.text in modes):
                return True
    return flag(instance.properties, "FDIR", False)


def _error_role(model: Instance, transition: syntax.Transition, by_event: bool) -> Role:
    """A repair leads back to a state that had to be passed on the way, or starts where only a reset leads."""
    assert model.start is not None
    start, source, target = model.start.name.text, transition.source.text, transition.target.text
    onward = [t for t in model.all(syntax.Transition) if not t.trigger or t.trigger.text != RESET]

    def reached(avoiding: str | None) -> dict[str, None]:
        return reachable(
            [start], lambda s: [t.target.text for t in onward if t.source.text == s != avoiding]
        )

    if source not in reached(None if target == source else target):
        return "recovery"
    return "fault" if by_event or source == start else "nominal"
