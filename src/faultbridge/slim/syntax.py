"""The syntax tree of a SLIM file: what it declares, before any name is looked up."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from faultbridge.runtime.errors import Place

ERROR_MODEL = "error model"  # the category of the declarations that are not components


@dataclass(frozen=True)
class Name:
    """A name, or a path of names with dots between, and where it stands in the file."""

    text: str
    place: Place


@dataclass(frozen=True, eq=False)
class Term:
    """An expression as it is written.

    A leaf has a `value`, and its `op` is "const", "name" or "derivative".
    Any other term applies the operator `op` to its `args`.
    """

    op: str
    place: Place
    args: tuple["Term", ...] = ()
    value: bool | int | Fraction | str = ""

    @property
    def name(self) -> Name:
        """The name that a "name" or "derivative" term refers to."""
        return Name(str(self.value), self.place)


@dataclass(frozen=True)
class DataType:
    """The declared type of data.

    The `kind` is "bool", "int", "real", "clock" or "continuous"; or "enum", with `literals`;
    or "range", with a lower and an upper bound in `bounds`.
    """

    kind: str
    literals: tuple[str, ...] = ()
    bounds: tuple[Term, Term] | None = None


@dataclass(frozen=True)
class PropertyValue:
    """The value of a property. A list has `items`, a record `fields`, and the others `text`."""

    kind: Literal["string", "number", "truth", "classifier", "reference", "list", "record"]
    place: Place
    text: str = ""
    items: tuple["PropertyValue", ...] = ()
    fields: tuple["PropertyAssociation", ...] = ()

    @property
    def name(self) -> Name:
        """Its text as the name of something else in the model."""
        return Name(self.text, self.place)

    def as_list(self) -> tuple["PropertyValue", ...]:
        """The items of a list. Any other value counts as a list of itself."""
        return self.items if self.kind == "list" else (self,)


@dataclass(frozen=True)
class PropertyAssociation:
    """`NAME => VALUE`: a property of the enclosing item, or of those that it `applies_to`."""

    name: Name
    value: PropertyValue
    applies_to: tuple[Name, ...]


@dataclass(frozen=True)
class EventPortDeclaration:
    """An event port, or an error propagation. Its `direction` is "in" or "out"."""

    name: Name
    direction: str
    properties: tuple[PropertyAssociation, ...] = ()


@dataclass(frozen=True)
class DataDeclaration:
    """A data port, whose `direction` is "in" or "out", or a data subcomponent, which has none."""

    name: Name
    direction: str
    type: DataType
    default: Term | None
    properties: tuple[PropertyAssociation, ...]


@dataclass(frozen=True)
class Subcomponent:
    """A component inside another. It is active in its `modes`, or always if none are listed."""

    name: Name
    category: str
    implementation: Name
    accesses: tuple[Name, ...]
    modes: tuple[Name, ...]
    properties: tuple[PropertyAssociation, ...]


@dataclass(frozen=True)
class Connection:
    """A connection between two ports. Its `kind` is "event" or "data" where the file says so."""

    kind: str
    source: Name
    target: Name
    modes: tuple[Name, ...]


@dataclass(frozen=True)
class Flow:
    """An expression that gives a data port its value, in some `modes` or else always."""

    source: Term
    target: Name
    modes: tuple[Name, ...]


@dataclass(frozen=True)
class Mode:
    """A mode of a component, or a state of an error model.

    For the starting mode, `start` is "initial" or "activation". For the others it is empty.
    The `invariant` is the condition after `while`.
    """

    name: Name
    start: str
    invariant: Term | None


@dataclass(frozen=True)
class DataAssignment:
    """`target := value` in a transition."""

    target: Name
    value: Term


@dataclass(frozen=True)
class ModeTransition:
    """`source -[trigger when guard then assignments]-> target`, between modes or error states."""

    source: Name
    trigger: Name | None
    guard: Term | None
    assignments: tuple[DataAssignment, ...]
    target: Name

    @property
    def trigger_text(self) -> str:
        """The name of the trigger, or an empty text if there is none."""
        return self.trigger.text if self.trigger else ""


@dataclass(frozen=True)
class ErrorEvent:
    """A spontaneous event of an error model, with its rate and the rate's unit if it has them."""

    name: Name
    rate: Fraction | None
    unit: str


MemberDeclaration = EventPortDeclaration | DataDeclaration | Subcomponent
Item = (
    MemberDeclaration | Connection | Flow | Mode | ModeTransition | ErrorEvent | PropertyAssociation
)


@dataclass(frozen=True)
class Declaration:
    """A type (`TYPE`) or an implementation (`TYPE.NAME`) of a component or an error model."""

    category: str
    name: Name
    items: tuple[Item, ...]

    @property
    def is_implementation(self) -> bool:
        """Whether it is an implementation and not a type."""
        return "." in self.name.text

    @property
    def type_name(self) -> str:
        """The name of the type that it is, or that it implements."""
        return self.name.text.partition(".")[0]
