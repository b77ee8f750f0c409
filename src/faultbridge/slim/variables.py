"""The state variables of a model: one for each instance's mode, and one for each stored value."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from faultbridge.encode.expr import TRUE, Expr, binary, const, operands_first, var
from faultbridge.encode.model import identifier
from faultbridge.runtime.errors import InputError, Place, quoted
from faultbridge.slim.instances import DataElement, Instance
from faultbridge.slim.parse import parse_property_term
from faultbridge.slim.syntax import Mode, Term
from faultbridge.slim.terms import BOOL, INT, REAL, TermCompiler, type_of

TIMED_KINDS = ("clock", "continuous")
LARGEST_NUMBER = 2**31  # data, and the denominators of its fractions, must stay below this


class DeclaredRange(NamedTuple):
    """The type `[low .. high]`."""

    low: int
    high: int

    def holds(self, value: Expr) -> Expr:
        """The condition that a number lies in the range."""
        return binary("<=", const(self.low), value) & binary("<=", value, const(self.high))


@dataclass(frozen=True, eq=False)
class StateVariable:
    """One variable of the state. Its numbers are still exact fractions, and may lack bounds.

    Attributes:
        path: Its name in the model's own terms.
        expr: The variable as an expression.
        kind: "mode", or the kind of its declared type.
        value_names: For a mode or an enumeration, the name that each number stands for.
    """

    path: str
    place: Place
    expr: Expr
    default: Expr
    kind: str
    bounds: DeclaredRange | None = None
    value_names: Mapping[int, str] | None = None

    @property
    def name(self) -> str:
        """Its identifier in expressions."""
        return str(self.expr.value)


def variables_in(*expressions: Expr) -> set[str]:
    """The identifiers of the variables that some expressions read."""
    return {node.value for node in operands_first(expressions) if node.op == "var"}


def mode_variable(instance: Instance, starting_mode: Mode, number: int) -> StateVariable:
    """The variable for the mode of an instance. `number` makes its identifier unique."""
    path = instance.path if instance.is_error_model else instance.prefix + "mode"
    return StateVariable(
        path=path,
        place=starting_mode.name.place,
        expr=var(identifier("m", number, path), "int"),
        default=const(instance.mode_number(starting_mode.name)),
        kind="mode",
        value_names=dict(enumerate(instance.modes)),
    )


def data_variable(element: DataElement, number: int, literals: Mapping[str, int]) -> StateVariable:
    """The variable for stored data. `number` makes its identifier unique."""
    name = identifier("d", number, element.path)
    data_type = type_of(element)
    if data_type == BOOL:
        expr = var(name, "bool")
    else:
        expr = var(name, "real" if data_type == REAL else "int")
    value_names = {literals[literal]: literal for literal in data_type.literals}
    return StateVariable(
        path=element.path,
        place=element.declared.name.place,
        expr=expr,
        default=default_value(element, literals),
        kind=element.declared.type.kind,
        bounds=declared_range(element, literals),
        value_names=value_names or None,
    )


def declared_range(element: DataElement, literals: Mapping[str, int]) -> DeclaredRange | None:
    """The range of a port or of data, if its type is one."""
    if element.declared.type.bounds is None:
        return None
    constants = TermCompiler(literals)
    low, high = (int(constants.compile(bound, INT).value) for bound in element.declared.type.bounds)
    if low > high:
        problem = f"the range of {quoted(element.path)} is empty"
        raise InputError(problem, element.declared.name.place)
    return DeclaredRange(low, high)


def has_default(element: DataElement) -> bool:
    """Whether the file gives the first value of a port or of data."""
    return "Default" in element.properties or element.declared.default is not None


def default_value(element: DataElement, literals: Mapping[str, int]) -> Expr:
    """The declared default, or else false, the first literal, the lower bound or 0."""
    bounds = declared_range(element, literals)
    data_type = type_of(element)
    if term := _default_term(element):
        value = TermCompiler(literals).compile(term, data_type)
        if bounds and bounds.holds(value) is not TRUE:
            problem = f"the default of {quoted(element.path)} is outside its range"
            raise InputError(problem, term.place)
        return value
    if data_type == BOOL:
        return const(False)
    if data_type.literals:
        return const(literals[data_type.literals[0]])
    return const(bounds.low if bounds else 0)


def _default_term(element: DataElement) -> Term | None:
    if "Default" in element.properties:
        return parse_property_term(element.properties["Default"])
    return element.declared.default
