"""The AADL properties that are understood, and how they get to what they apply to."""

from collections.abc import Iterable
from dataclasses import dataclass

from faultbridge.runtime.errors import InputError, quoted, suggestion
from faultbridge.slim.instances import DataElement, EventPort, Instance, Member
from faultbridge.slim.syntax import PropertyAssociation, PropertyValue


@dataclass(frozen=True)
class _PropertyDefinition:
    """What a property may be given to, and the kinds of value that it takes."""

    holder: type[Member]
    holder_in_words: str
    value_kinds: tuple[str, ...]


_DEFINITIONS = {
    "Default": _PropertyDefinition(DataElement, "data", ("string", "number", "truth")),
    "Blocking": _PropertyDefinition(EventPort, "an event port", ("truth",)),
    "ErrorModel": _PropertyDefinition(Instance, "a component", ("classifier",)),
    "FaultEffects": _PropertyDefinition(Instance, "a component", ("list", "record")),
    "FDIR": _PropertyDefinition(Instance, "a component", ("truth",)),
}
# These serve other analyses of COMPASS and do not change a model's behaviour.
_IGNORED = ("Alarm", "Observable", "Patterns", "GenericProperties")


def boolean_property(holder: Member, name: str, default: bool) -> bool:
    """The value of a property that is true or false."""
    if name not in holder.properties:
        return default
    return holder.properties[name].text == "true"


def apply_properties(enclosing: Member, block: Iterable[PropertyAssociation]) -> None:
    """Set the properties of one block, on the item around it or on those after `applies to`.

    They replace the values from earlier blocks. Blocks are applied from the inside out,
    so the outermost value wins.
    """
    values: dict[tuple[Member, str], PropertyValue] = {}
    for association in block:
        name = association.name.text
        if name in _IGNORED:
            continue
        definition = _definition_of(association)
        for holder in _holders(enclosing, association):
            if not isinstance(holder, definition.holder):
                problem = f"{name} is a property of {definition.holder_in_words}"
                raise InputError(problem, association.name.place)
            values[holder, name] = _combined(values.get((holder, name)), association)
    for (holder, name), value in values.items():
        holder.properties[name] = value


def _definition_of(association: PropertyAssociation) -> _PropertyDefinition:
    name = association.name
    if name.text not in _DEFINITIONS:
        hint = suggestion(name.text, [*_DEFINITIONS, *_IGNORED])
        raise InputError(f"the property {quoted(name.text)} is not supported{hint}", name.place)
    definition = _DEFINITIONS[name.text]
    if association.value.kind not in definition.value_kinds:
        raise InputError(f"{name.text} cannot be a {association.value.kind}", name.place)
    return definition


def _holders(enclosing: Member, association: PropertyAssociation) -> list[Member]:
    if not association.applies_to:
        return [enclosing]
    if not isinstance(enclosing, Instance):
        raise InputError("applies to needs a component around it", association.name.place)
    return [enclosing.find(path) for path in association.applies_to]


def _combined(earlier: PropertyValue | None, association: PropertyAssociation) -> PropertyValue:
    """A property's value if its block may have set it before. Fault effects add up."""
    name = association.name
    value = association.value
    if earlier is None:
        return value
    if name.text == "FaultEffects":
        return PropertyValue("list", name.place, items=earlier.as_list() + value.as_list())
    if earlier.text != value.text:
        raise InputError(f"{name.text} has another value in line {earlier.place.line}", name.place)
    return value
