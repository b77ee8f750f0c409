"""The transitions of each instance on its own, compiled into guards and updates."""

from collections.abc import Mapping
from dataclasses import dataclass

from faultbridge.encode.expr import FALSE, TRUE, Expr, const
from faultbridge.runtime.errors import InputError, Place, quoted, suggestion
from faultbridge.slim.data import DataModel
from faultbridge.slim.instances import EventPort, Instance, by_unique_name
from faultbridge.slim.labels import RESET, SlimLabel, component_role, error_label, transition_names
from faultbridge.slim.syntax import ErrorEvent, ModeTransition, Name
from faultbridge.slim.terms import BOOL, type_of
from faultbridge.slim.variables import StateVariable


@dataclass(frozen=True)
class Trigger:
    """What a transition fires on: an event port, an error event, `reset`, or none of them."""

    port: EventPort | None = None
    error_event: ErrorEvent | None = None
    is_reset: bool = False


@dataclass(frozen=True, eq=False)
class LocalTransition:
    """A transition of one instance, before it is synchronised with those of others.

    Attributes:
        guard: The instance is active and in the source mode, and the `when` condition holds.
        updates: The new value of each variable that it sets, the instance's mode included.
    """

    label: SlimLabel
    place: Place
    instance: Instance
    trigger: Trigger
    guard: Expr
    updates: dict[str, Expr]
    target_mode: str

    @property
    def is_receiver(self) -> bool:
        """Whether it fires only together with a transition that sends its trigger."""
        return _is_received(self.trigger, self.instance)


def local_transitions(instance: Instance, data: DataModel) -> list[LocalTransition]:
    """The transitions of an instance, in the order of the file."""
    transitions = instance.items_of(ModeTransition)
    error_events = by_unique_name((event.name, event) for event in instance.items_of(ErrorEvent))
    names = transition_names(instance, transitions)
    return [
        _compile(transition, name, instance, error_events, data)
        for transition, name in zip(transitions, names)
    ]


def _compile(
    transition: ModeTransition,
    name: str,
    instance: Instance,
    error_events: Mapping[str, ErrorEvent],
    data: DataModel,
) -> LocalTransition:
    guard = _guard(transition, instance, data)
    updates = _updates(transition, instance, data)
    trigger = _trigger(transition.trigger, instance, error_events)
    if trigger.error_event and trigger.error_event.rate == 0:
        guard = FALSE
    return LocalTransition(
        label=_label(name, transition, instance, trigger),
        place=transition.source.place,
        instance=instance,
        trigger=trigger,
        guard=guard,
        updates=updates,
        target_mode=transition.target.text,
    )


def _guard(transition: ModeTransition, instance: Instance, data: DataModel) -> Expr:
    condition = TRUE
    if transition.guard is not None:
        condition = data.values.compiler(instance).compile(transition.guard, BOOL)
    return data.modes.is_active_in(instance, transition.source) & condition


def _updates(transition: ModeTransition, instance: Instance, data: DataModel) -> dict[str, Expr]:
    compiler = data.values.compiler(instance)
    updates = {}
    for assignment in transition.assignments:
        target = assignment.target
        variable = _assigned_variable(target, instance, data)
        if variable.name in updates:
            problem = f"{quoted(target.text)} is assigned twice in one transition"
            raise InputError(problem, target.place)
        target_type = type_of(instance.find_data(target))
        updates[variable.name] = compiler.compile(assignment.value, target_type)
    target_mode = instance.mode_number(transition.target)
    if transition.target.text != transition.source.text:
        updates[data.modes.variables[instance].name] = const(target_mode)
    return updates


def _assigned_variable(target: Name, instance: Instance, data: DataModel) -> StateVariable:
    element = instance.find_data(target)
    refusal = f"{quoted(target.text)} cannot be assigned"
    if element.owner is not instance or element.is_input:
        raise InputError(f"{refusal}: only own outputs and data can", target.place)
    if element in data.drivers:
        line = data.drivers[element][0].line
        raise InputError(f"{refusal}: it is driven in line {line}", target.place)
    return data.stored[element]


def _trigger(
    name: Name | None, instance: Instance, error_events: Mapping[str, ErrorEvent]
) -> Trigger:
    if name is None:
        return Trigger()
    if name.text in error_events:
        return Trigger(error_event=error_events[name.text])
    is_member = name.text in instance.members
    if name.text == RESET and not is_member:
        return Trigger(is_reset=True)
    if instance.is_error_model and not is_member:
        problem = f"{quoted(name.text)} is no error event or propagation of this error model"
        hint = suggestion(name.text, [*error_events, *instance.members, RESET])
        raise InputError(problem + hint, name.place)
    port = instance.find_visible(name)
    if not isinstance(port, EventPort):
        problem = f"{quoted(name.text)} is data, not an event port; a condition follows `when`"
        raise InputError(problem, name.place)
    return Trigger(port=port)


def _is_received(trigger: Trigger, instance: Instance) -> bool:
    """Own inputs and children's outputs are received, and in an error model so is `reset`."""
    port = trigger.port
    if port is None:
        return trigger.is_reset and instance.is_error_model
    return port.is_input if port.owner is instance else not port.is_input


def _label(
    name: str, transition: ModeTransition, instance: Instance, trigger: Trigger
) -> SlimLabel:
    if trigger.is_reset:
        return SlimLabel(name, "recovery")
    if not instance.is_error_model:
        return SlimLabel(name, component_role(instance, transition))
    if _is_received(trigger, instance):
        return SlimLabel(name, "nominal")  # it only follows a fault elsewhere
    return error_label(name, instance, transition, trigger.error_event)
