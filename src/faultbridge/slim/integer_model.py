"""The last stage of the translation: the steps as commands over Booleans and bounded integers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm

from faultbridge.encode.expr import Expr, var
from faultbridge.encode.model import Branch, Command, Model, Variable
from faultbridge.runtime.errors import Place
from faultbridge.slim.domains import find_domains
from faultbridge.slim.ranges import RangeCheck
from faultbridge.slim.scaling import ScaledExpr, scale_expressions
from faultbridge.slim.steps import GuardedStep, expressions_in
from faultbridge.slim.variables import StateVariable


@dataclass(frozen=True)
class VariableLegend:
    """How a variable of the guarded-command model reads in the SLIM model's own terms.

    Attributes:
        path: Its name in the SLIM model.
        value_names: For a mode or an enumeration, the name that each number stands for.
        scale: The variable holds the SLIM model's number times this.
    """

    path: str
    value_names: Mapping[int, str] | None
    scale: int

    def text(self, value: bool | int) -> str:
        """A value of the variable as the SLIM model would write it."""
        if self.value_names:
            return self.value_names[value]
        if self.scale == 1:
            return str(value).lower()
        return f"{value / self.scale:.12g}"

    @property
    def note(self) -> str:
        """The comment on the variable in an exported model."""
        note = self.path if self.scale == 1 else f"{self.path} times {self.scale}"
        for number, name in (self.value_names or {}).items():
            note += f", {number} = {name}"
        return note


@dataclass(frozen=True)
class IntegerModel:
    """A decision process, the legend of each of its variables, and the range checks over them."""

    model: Model
    legends: Mapping[str, VariableLegend]
    checks: tuple[RangeCheck, ...]


def integer_model(
    variables: Sequence[StateVariable],
    initial: Mapping[str, Expr],
    steps: Sequence[GuardedStep],
    checks: Sequence[RangeCheck],
    place: Place,
) -> IntegerModel:
    """The model with one command for each step, and with every fraction scaled to an integer."""
    domains = find_domains({variable.name: variable for variable in variables}, initial, steps)
    declarations = []
    legends = {}
    numbers = {}
    for variable in variables:
        name = variable.name
        values = _numeric_values(variable, domains)
        scale = lcm(*(value.denominator for value in values))
        legends[name] = VariableLegend(variable.path, variable.value_names, scale)
        numerators = [int(value * scale) for value in values]
        declarations.append(_declaration(name, initial[name], numerators, legends[name]))
        if numerators:
            numbers[name] = ScaledExpr(var(name, "int"), scale, max(map(abs, numerators)))

    conditions = [check.condition for check in checks]
    scaled = scale_expressions(expressions_in(steps) + conditions, numbers, place)
    commands = tuple(_command(step, scaled, numbers) for step in steps)
    scaled_checks = [replace(check, condition=scaled[check.condition].expr) for check in checks]
    return IntegerModel(Model("mdp", tuple(declarations), commands), legends, tuple(scaled_checks))


def _numeric_values(
    variable: StateVariable, domains: Mapping[str, list[Expr]]
) -> Sequence[int | Fraction]:
    """The numbers that a variable can hold. Of a range these are its ends; a Boolean has none."""
    if variable.name in domains:
        return [constant.value for constant in domains[variable.name]]
    if variable.bounds:
        return variable.bounds
    return list(variable.value_names or ())


def _declaration(
    name: str, initial: Expr, numerators: list[int], legend: VariableLegend
) -> Variable:
    if not numerators:
        return Variable(name, initial.value, note=legend.note)
    low = min(numerators)
    high = max(*numerators, low + 1)  # no variable is declared with only one value
    return Variable(name, int(initial.value * legend.scale), (low, high), legend.note)


def _command(
    step: GuardedStep, scaled: Mapping[Expr, ScaledExpr], numbers: Mapping[str, ScaledExpr]
) -> Command:
    updates = {}
    for name, value in step.updates.items():
        if name in numbers:
            updates[name] = scaled[value].at_scale(numbers[name].scale)
        else:
            updates[name] = scaled[value].expr
    label = " + ".join(label.name for label in step.labels)
    return Command(label, scaled[step.guard].expr, (Branch(updates),))
