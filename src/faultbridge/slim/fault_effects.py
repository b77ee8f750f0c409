"""The property `FaultEffects`: the values that error states inject into ports and data."""

from collections.abc import Iterable
from dataclasses import dataclass

from faultbridge.encode.expr import Expr
from faultbridge.runtime.errors import InputError, quoted
from faultbridge.slim.instances import DataElement, Instance
from faultbridge.slim.modes import ModeConditions
from faultbridge.slim.parse import parse_property_term
from faultbridge.slim.syntax import PropertyValue, Term

# The fields of one record of the property, each with the kinds of value that it takes.
_FIELDS = {
    "State": ("string",),
    "Target": ("reference",),
    "Effect": ("string", "number", "truth"),
}
_RECORD_FORM = '[ State => "NAME"; Target => reference (NAME); Effect => "EXPRESSION"; ]'


@dataclass(frozen=True)
class FaultEffect:
    """While the condition `in_error_state` holds, the target of the effect has this `value`."""

    in_error_state: Expr
    value: Term


def find_fault_effects(
    instances: Iterable[Instance], modes: ModeConditions
) -> dict[DataElement, list[FaultEffect]]:
    """The fault effects on each port or data that has any."""
    effects: dict[DataElement, list[FaultEffect]] = {}
    for instance in instances:
        if "FaultEffects" in instance.properties:
            effects |= _effects_of(instance, modes)
    return effects


def _effects_of(instance: Instance, modes: ModeConditions) -> dict[DataElement, list[FaultEffect]]:
    effects: dict[DataElement, list[FaultEffect]] = {}
    for record in instance.properties["FaultEffects"].as_list():
        if instance.error_model is None:
            raise InputError("FaultEffects needs an ErrorModel on the same component", record.place)
        fields = _fields_of(record)
        state = fields["State"].name
        target = fields["Target"].name
        element = instance.find_data(target)
        if element.owner is not instance:
            raise InputError("the Target must be the component's own port or data", target.place)
        in_error_state = modes.is_in(instance.error_model, state)
        earlier = effects.setdefault(element, [])
        if any(effect.in_error_state is in_error_state for effect in earlier):
            problem = f"{quoted(target.text)} has two effects in the state {quoted(state.text)}"
            raise InputError(problem, state.place)
        earlier.append(FaultEffect(in_error_state, parse_property_term(fields["Effect"])))
    return effects


def _fields_of(record: PropertyValue) -> dict[str, PropertyValue]:
    fields = {field.name.text: field.value for field in record.fields}
    has_each_once = len(record.fields) == len(_FIELDS) and fields.keys() == _FIELDS.keys()
    if not has_each_once or any(fields[name].kind not in _FIELDS[name] for name in fields):
        raise InputError(f"a fault effect is {_RECORD_FORM}", record.place)
    return fields
