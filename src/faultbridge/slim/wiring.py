"""The ways that events take: along event connections, and as error propagations."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from faultbridge.encode.expr import FALSE, Expr
from faultbridge.runtime.errors import InputError, quoted
from faultbridge.slim.data import DataModel
from faultbridge.slim.instances import EventPort, Instance
from faultbridge.slim.modes import ModeConditions
from faultbridge.slim.syntax import Connection
from faultbridge.slim.transitions import LocalTransition

_CONNECTION_RULE = (
    "an event connection leads from a subcomponent's output to a subcomponent's input or an own "
    "output, or from an own input to a subcomponent's input"
)


@dataclass(frozen=True)
class EventLink:
    """An event at the port `source` goes on to the port `target` while `is_open` holds."""

    source: EventPort
    target: EventPort
    is_open: Expr


@dataclass(frozen=True)
class EventWiring:
    """Where the events of a model go, and which transitions wait for them.

    Attributes:
        links: The links that leave each port that has any.
        receivers: The transitions that wait on each port that has any.
        unconnected_inputs: The components' input ports that no link and no transition sends to.
    """

    links: Mapping[EventPort, list[EventLink]]
    receivers: Mapping[EventPort, list[LocalTransition]]
    unconnected_inputs: list[EventPort]

    def ports_reached(self, origin: EventPort, condition: Expr) -> dict[EventPort, Expr]:
        """Each port that an event gets to, and when, if it occurs at `origin` under `condition`."""
        reached = {origin: condition}
        arrivals = [(origin, condition)]
        for port, has_arrived in arrivals:  # links lead up, across and then down, so this ends
            for link in self.links.get(port, ()):
                goes_on = has_arrived & link.is_open
                arrivals.append((link.target, goes_on))
                reached[link.target] = reached.get(link.target, FALSE) | goes_on
        return reached


def wire_events(data: DataModel, transitions: Sequence[LocalTransition]) -> EventWiring:
    """The event wiring of a model with these transitions."""
    links = defaultdict(list)
    sent_to = set()
    for instance in data.instances:
        for link in chain(_connections(instance, data.modes), _propagations(instance, data.modes)):
            links[link.source].append(link)
            sent_to.add(link.target)
    receivers = defaultdict(list)
    for transition in transitions:
        port = transition.trigger.port
        if port and transition.is_receiver:
            receivers[port].append(transition)
        elif port:
            sent_to.add(port)
    unconnected = [port for port in _component_inputs(data.instances) if port not in sent_to]
    return EventWiring(dict(links), dict(receivers), unconnected)


def _component_inputs(instances: list[Instance]) -> Iterator[EventPort]:
    for instance in instances:
        if not instance.is_error_model:
            yield from (port for port in instance.members_of(EventPort) if port.is_input)


def _connections(instance: Instance, modes: ModeConditions) -> Iterator[EventLink]:
    for connection in instance.items_of(Connection):
        source = instance.find_visible(connection.source)
        target = instance.find_visible(connection.target)
        if isinstance(source, EventPort) and isinstance(target, EventPort):
            if not _may_connect(source, target, instance):
                raise InputError(_CONNECTION_RULE, connection.source.place)
            is_open = modes.active[target.owner] & modes.is_in(instance, *connection.modes)
            yield EventLink(source, target, is_open)


def _may_connect(source: EventPort, target: EventPort, instance: Instance) -> bool:
    to_input_of_child = target.owner is not instance and target.is_input
    to_own_output = target.owner is instance and not target.is_input
    if source.owner is instance:
        return source.is_input and to_input_of_child
    return not source.is_input and (to_input_of_child or to_own_output)


def _propagations(component: Instance, modes: ModeConditions) -> Iterator[EventLink]:
    """The links, in both directions, between a component's error model and its neighbours'."""
    for neighbour in _neighbours(component):
        if component.error_model is None or neighbour.error_model is None:
            continue
        for own in component.error_model.members_of(EventPort):
            namesake = neighbour.error_model.members.get(own.declared.name.text)
            if isinstance(namesake, EventPort) and namesake.is_input != own.is_input:
                source, target = (namesake, own) if own.is_input else (own, namesake)
                yield EventLink(source, target, modes.active[target.owner])


def _neighbours(component: Instance) -> list[Instance]:
    """A subcomponent's parent, and the other subcomponents that it `accesses`."""
    if component.subcomponent is None or component.parent is None:
        return []
    neighbours = [component.parent]
    for name in component.subcomponent.accesses:
        accessed = component.parent.find(name)
        if not isinstance(accessed, Instance) or accessed is component:
            raise InputError(f"{quoted(name.text)} is not another subcomponent", name.place)
        neighbours.append(accessed)
    return neighbours
