"""What the user is told with a translation: what the file leaves open, and what was assumed."""

from collections.abc import Sequence

from faultbridge.runtime.errors import listed
from faultbridge.slim.data import DataModel
from faultbridge.slim.instances import DataElement
from faultbridge.slim.options import SlimOptions
from faultbridge.slim.transitions import LocalTransition
from faultbridge.slim.variables import has_default
from faultbridge.slim.wiring import EventWiring


def data_warnings(data: DataModel) -> list[str]:
    """Warnings about missing defaults and drivers, for what has been read in compiling so far."""
    was_read = data.values.read_so_far()
    read = [element for element in data.elements if element in was_read]
    without_default = []
    undriven = []
    for element in read:
        if element in data.stored and _lacks_default(element):
            without_default.append(element.path)
        if element.is_input and element not in data.drivers:
            undriven.append(element.path)
    first_values = "false, the first literal, the lower bound or 0"
    return [
        *_warning(f"no default, so they start at {first_values}", without_default),
        *_warning("inputs that nothing drives keep their first value", undriven),
    ]


def event_warnings(wiring: EventWiring, options: SlimOptions) -> list[str]:
    """A warning about the inputs below the root that something waits on, but nothing sends to."""
    if options.open_inputs:
        return []
    below_root = [port for port in wiring.unconnected_inputs if port.owner.parent]
    in_use = [port.path for port in below_root if port in wiring.receivers or port in wiring.links]
    finding = "input events that nothing is connected to never occur (--open-inputs lets them)"
    return _warning(finding, in_use)


def rate_warnings(transitions: Sequence[LocalTransition]) -> list[str]:
    """A warning if the rates of the error events are not all in one unit."""
    labels = [transition.label for transition in transitions]
    units = dict.fromkeys(label.unit for label in labels if label.rate is not None)
    if len(units) <= 1:
        return []
    names = [unit or "none" for unit in units]
    return _warning("rates are shown as written, in different units", names)


def blocking_assumptions(wiring: EventWiring, options: SlimOptions) -> list[str]:
    """The rule for an event that no receiver is ready for, if the model sends any event."""
    only_from_environment = all(port in wiring.unconnected_inputs for port in wiring.receivers)
    if not wiring.links and only_from_environment:
        return []
    if options.blocking:
        return ["a sender waits until a receiver is ready"]
    return ["an event that nobody is ready for is lost"]


def _lacks_default(element: DataElement) -> bool:
    is_clock = element.declared.type.kind == "clock"  # everybody expects a clock to start at 0
    return not is_clock and not has_default(element)


def _warning(finding: str, names: list[str]) -> list[str]:
    return [f"{finding}: {listed(names)}"] if names else []
