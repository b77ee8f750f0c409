"""A SLIM file as it is written."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from faultbridge.runtime.errors import Place


@dataclass(frozen=True)
class Name:
    """A name, or a path of names with dots between."""

    text: str
    place: Place


@dataclass(frozen=True, eq=False)
class Term:
    """An expression: `op` is "const", "name" or "derivative" with a `value`, or an operator over `args`."""

    op: str
    place: Place
    args: tuple["Term", ...] = ()
    value: bool | int | Fraction | str = ""


@dataclass(frozen=True)
class DataType:
    """bool, int, real, clock or continuous; an enum with `literals`; or a range with `bounds`."""

    kind: str
    literals: tuple[str, ...] = ()
    bounds: tuple[Term, Term] | None = None


@dataclass(frozen=True)
class Value:
    """A property's value: a list has `items`, a record `fields`, and the others `text`."""

    kind: Literal["string", "number", "truth", "classifier", "reference", "list", "record"]
    place: Place
    text: str = ""
    items: tuple["Value", ...] = ()
    fields: tuple["Association", ...] = ()


@dataclass(frozen=True)
class Association:
    """A property with its value, for the enclosing item or for those that it `applies_to`."""

    name: Name
    value: Value
    applies_to: tuple[Name, ...]


@dataclass(frozen=True)
class Port:
    """An event port, or an error propagation."""

    name: Name
    direction: str
    properties: tuple[Association, ...] = ()


@dataclass(frozen=True)
class Data:
    """A data port, or with no `direction` a data subcomponent."""

    name: Name
    direction: str
    type: DataType
    default: Term | None
    properties: tuple[Association, ...]


@dataclass(frozen=True)
class Subcomponent:
    """A part of an implementation; it is present in its `modes`, or without any always."""

    name: Name
    category: str
    implementation: Name
    accesses: tuple[Name, ...]
    modes: tuple[Name, ...]
    properties: tuple[Association, ...]


@dataclass(frozen=True)
class Connection:
    """A connection between ports; `kind` is "event" or "data" where the file says so."""

    kind: str
    source: Name
    target: Name
    modes: tuple[Name, ...]


@dataclass(frozen=True)
class Flow:
    """An expression that drives a data port."""

    source: Term
    target: Name
    modes: tuple[Name, ...]


@dataclass(frozen=True)
class Mode:
    """A mode or a state; `start` is "initial", "activation" or empty."""

    name: Name
    start: str
    invariant: Term | None


@dataclass(frozen=True)
class Transition:
    """A transition between modes or error states."""

    source: Name
    trigger: Name | None
    guard: Term | None
    assignments: tuple[tuple[Name, Term], ...]
    target: Name


@dataclass(frozen=True)
class ErrorEvent:
    """An error event, with its rate and that rate's unit if they are given."""

    name: Name
    rate: Fraction | None
    unit: str


Item = Port | Data | Subcomponent | Connection | Flow | Mode | Transition | ErrorEvent | Association


@dataclass(frozen=True)
class Declaration:
    """A type, or with a dot in its name an implementation. The category of an error model is "error model"."""

    category: str
    name: Name
    items: tuple[Item, ...]
