"""The flows and data connections of a model. Each *drives* a data port: it gives it its value."""

from collections.abc import Iterable
from dataclasses import dataclass

from faultbridge.runtime.errors import InputError, quoted
from faultbridge.slim.instances import DataElement, EventPort, Instance
from faultbridge.slim.syntax import Connection, Flow, Term


@dataclass(frozen=True)
class PortDriver:
    """A flow and the instance that declares it. A data connection is a flow from a plain name."""

    instance: Instance
    flow: Flow

    @property
    def line(self) -> int:
        """The line that declares it."""
        return self.flow.target.place.line


def find_drivers(instances: Iterable[Instance]) -> dict[DataElement, list[PortDriver]]:
    """The drivers of each port that has any. A port may have only one in each mode."""
    drivers: dict[DataElement, list[PortDriver]] = {}
    for instance in instances:
        for flow in instance.items_of(Flow) + _connections_as_flows(instance):
            earlier = drivers.setdefault(_driven_port(instance, flow), [])
            _check_modes_are_disjoint(flow, earlier)
            earlier.append(PortDriver(instance, flow))
    return drivers


def _connections_as_flows(instance: Instance) -> list[Flow]:
    flows = []
    for connection in instance.items_of(Connection):
        name = connection.source
        source = instance.find_visible(name)
        target = instance.find_visible(connection.target)
        kind = _kind_of(source)
        if _kind_of(target) != kind or connection.kind not in ("", kind):
            raise InputError("a connection joins two event ports or two data ports", name.place)
        if kind == "event":
            continue
        if source.is_input and source.owner is not instance:
            problem = f"{quoted(name.text)} is a subcomponent's input and cannot be a source"
            raise InputError(problem, name.place)
        source_term = Term("name", name.place, value=name.text)
        flows.append(Flow(source_term, connection.target, connection.modes))
    return flows


def _kind_of(port: DataElement | EventPort) -> str:
    return "event" if isinstance(port, EventPort) else "data"


def _driven_port(instance: Instance, flow: Flow) -> DataElement:
    port = instance.find_data(flow.target)
    needed_direction = "out" if port.owner is instance else "in"
    if port.declared.direction != needed_direction:
        rule = "only an own output or a subcomponent's input can"
        raise InputError(f"{quoted(flow.target.text)} cannot be driven: {rule}", flow.target.place)
    return port


def _check_modes_are_disjoint(flow: Flow, others: list[PortDriver]) -> None:
    modes = {mode.text for mode in flow.modes}
    for other in others:
        other_modes = {mode.text for mode in other.flow.modes}
        one_is_always_on = not modes or not other_modes
        if one_is_always_on or modes & other_modes:
            problem = f"{quoted(flow.target.text)} is also driven in line {other.line}"
            raise InputError(f"{problem}, in the same mode", flow.target.place)
