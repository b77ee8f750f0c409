"""How results speak of a transition: its name, and whether it is a fault or a recovery."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from faultbridge.runtime.graphs import reachable
from faultbridge.slim.instances import Instance
from faultbridge.slim.properties import boolean_property
from faultbridge.slim.syntax import Connection, ErrorEvent, ModeTransition, Subcomponent

RESET = "reset"  # the trigger by which a component asks its error model for a repair

Role = Literal["nominal", "fault", "recovery", "time"]


@dataclass(frozen=True)
class SlimLabel:
    """A transition as results show it. `rate` and `unit` are those of its error event, if any."""

    name: str
    role: Role = "nominal"
    rate: float | None = None
    unit: str = ""


def transition_names(instance: Instance, transitions: Sequence[ModeTransition]) -> list[str]:
    """`path: source -[trigger]-> target` for each transition, with its place if ambiguous."""
    plain_names = [_plain_name(instance, transition) for transition in transitions]
    places = [transition.source.place for transition in transitions]
    uses = Counter(plain_names)
    uses_in_line = Counter((name, place.line) for name, place in zip(plain_names, places))
    names = []
    for name, place in zip(plain_names, places):
        if uses[name] == 1:
            names.append(name)
        elif uses_in_line[name, place.line] == 1:
            names.append(f"{name} (line {place.line})")
        else:
            names.append(f"{name} (line {place.line}:{place.column})")
    return names


def component_role(component: Instance, transition: ModeTransition) -> Role:
    """A component's transition is a recovery if it reconfigures, or the component is FDIR."""
    is_fdir = boolean_property(component, "FDIR", default=False)
    return "recovery" if is_fdir or _reconfigures(component, transition) else "nominal"


def error_label(
    name: str, error_model: Instance, transition: ModeTransition, event: ErrorEvent | None
) -> SlimLabel:
    """The label of a transition that an error model takes of its own accord, on `event` or not."""
    assert error_model.starting_mode is not None
    start = error_model.starting_mode.name.text
    role: Role = "nominal"
    if _is_repair(error_model, start, transition):
        role = "recovery"
    elif event is not None or transition.source.text == start:
        role = "fault"
    if event is None or event.rate is None:
        return SlimLabel(name, role)
    return SlimLabel(name, role, float(event.rate), event.unit)


def _plain_name(instance: Instance, transition: ModeTransition) -> str:
    arrow = f"-[{transition.trigger_text}]->"
    return f"{instance.path}: {transition.source.text} {arrow} {transition.target.text}"


def _reconfigures(component: Instance, transition: ModeTransition) -> bool:
    """Whether a transition switches a subcomponent or a connection on or off."""
    for item in component.items:
        if isinstance(item, Subcomponent | Connection):
            modes = {mode.text for mode in item.modes}
            on_before = transition.source.text in modes
            on_after = transition.target.text in modes
            if on_before != on_after:
                return True
    return False


def _is_repair(error_model: Instance, start: str, transition: ModeTransition) -> bool:
    """Whether a transition's source is reached only by a reset, or only through its own target."""
    successors = defaultdict(list)
    for other in error_model.items_of(ModeTransition):
        if other.trigger_text != RESET:
            successors[other.source.text].append(other.target.text)
    if transition.target.text != transition.source.text:
        successors[transition.target.text].clear()
    return transition.source.text not in reachable([start], successors.__getitem__)
