"""The values in a tree file of either format: its parameters, and what each attribute may hold."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from faultbridge.runtime.errors import InputError, Place, listed, quoted, suggestion
from faultbridge.tree.dimensions import PURE_NUMBER, RATE, TIME
from faultbridge.tree.formula import Formula, Quantity, parse_quantity

# The values that the user gives to parameters, by name.
Settings = Mapping[str, str | float | Fraction]

# What a node holds in place of a formula. It is valid as a rate, a factor and a probability.
STAND_IN = Fraction(1, 2)

# All other attributes are pure numbers. `rate` is Storm's word for the Weibull scale.
_DIMENSION_OF = {"lambda": RATE, "mttf": TIME, "mtbf": TIME, "scale": TIME, "rate": TIME}
_WHAT_IT_TAKES = {
    RATE: "a rate, as in 1e-6, 1e-6/h or 1000 FIT",
    TIME: "a time, as in 1000 or 1000 h",
    PURE_NUMBER: "a number without a unit",
}
_TAKES_PERCENT = ("prob", "dorm", "pdep")


class AttributeText(NamedTuple):
    """One `key=text` as the file has it, under its Galileo key, with the place of the text."""

    key: str
    text: str
    place: Place


class Values:
    """Reads the values of one file. Its parameters are declared and assigned first."""

    def __init__(self, time_unit: str | None) -> None:
        self._time_unit = time_unit
        self._parameters: dict[str, Quantity] = {}
        self._parsed: dict[str, Quantity] = {}  # large trees repeat a few values

    def declare(self, name: str, place: Place) -> None:
        """Add a parameter, which has no value yet."""
        if not name.isidentifier():
            problem = f"the param {quoted(name)} needs a name of letters, digits and underscores"
            raise InputError(problem, place)
        if name in self._parameters:
            raise InputError(f"the param {quoted(name)} is declared twice", place)
        self._parameters[name] = Quantity(Formula(name))

    def assign(self, settings: Settings, file: str) -> None:
        """Give values to declared parameters."""
        for name, setting in settings.items():
            if name not in self._parameters:
                hint = suggestion(name, self._parameters)
                raise InputError(f"there is no param {quoted(name)}{hint}", Place(file))
            place = Place(f"the value of {quoted(name)}")
            self._parameters[name] = parse_setting(setting, self._time_unit, place)

    @property
    def unset(self) -> list[str]:
        """The parameters without a value."""
        values = self._parameters.items()
        return [name for name, quantity in values if isinstance(quantity.value, Formula)]

    @property
    def warnings(self) -> list[str]:
        """What there is to say about the values that have been read."""
        mixed = [text for text, quantity in self._parsed.items() if quantity.has_bare_term]
        if not mixed:
            return []
        return [
            f"in {listed(mixed)} a unit covers only the term before it; "
            "use brackets, as in (100 + 400) FIT, or give each term its unit"
        ]

    def value(self, attribute: AttributeText) -> Fraction | Formula:
        """A number, or a formula if it uses a parameter that has no value."""
        text = attribute.text
        if text not in self._parsed:
            time_unit = self._time_unit or "h"  # without one, a value that needs it is refused
            self._parsed[text] = parse_quantity(text, self._parameters, time_unit, attribute.place)
        quantity = self._parsed[text]
        if quantity.needs_time_unit or "%" in text:
            _check_unit_fits(attribute, quantity)
            _check_time_unit_is_known(text, quantity, self._time_unit, attribute.place)
        return quantity.value

    def number(self, attribute: AttributeText) -> Fraction:
        """A value that cannot stay a formula."""
        value = self.value(attribute)
        if isinstance(value, Formula):
            problem = f"{attribute.key} needs a number; give its param a value with --set"
            raise InputError(problem, attribute.place)
        return value

    def whole_number(self, attribute: AttributeText) -> int:
        """A value that counts something."""
        number = self.number(attribute)
        if number.denominator != 1:
            problem = f"{attribute.key} must be a whole number, not {quoted(attribute.text)}"
            raise InputError(problem, attribute.place)
        return number.numerator


def setting_as_number(
    setting: str | float | Fraction, time_unit: str | None, place: Place | None
) -> Fraction:
    """The number that a parameter gets from `--set`, with any unit converted to `time_unit`.

    >>> setting_as_number("500 FIT", "h", None)
    Fraction(1, 2000000)
    """
    value = parse_setting(setting, time_unit, place).value
    assert isinstance(value, Fraction)
    return value


def number_or_stand_in(value: Fraction | Formula) -> Fraction:
    """What a node's field holds for a value."""
    return STAND_IN if isinstance(value, Formula) else value


def formulas_among(**fields: Fraction | Formula | None) -> tuple[tuple[str, Formula], ...]:
    """The `formulas` of a node whose fields have these values."""
    return tuple((field, value) for field, value in fields.items() if isinstance(value, Formula))


def parse_setting(
    setting: str | float | Fraction, time_unit: str | None, place: Place | None
) -> Quantity:
    """The value of a `--set`, with the dimension that its unit gives it."""
    text = str(setting).strip()
    quantity = parse_quantity(text, {}, time_unit or "h", place)
    _check_time_unit_is_known(text, quantity, time_unit, place)
    return quantity


def _check_unit_fits(attribute: AttributeText, quantity: Quantity) -> None:
    key, text, place = attribute
    if "%" in text and key not in _TAKES_PERCENT:
        problem = f"{key}= takes no percentage, so write {quoted(text)} as a plain number"
        raise InputError(problem, place)
    dimension = _DIMENSION_OF.get(key, PURE_NUMBER)
    if quantity.dimension not in (PURE_NUMBER, dimension):
        subject = "rate= is the Weibull scale and" if key == "rate" else f"{key}="
        problem = f"{quoted(text)} has the wrong unit: {subject} takes {_WHAT_IT_TAKES[dimension]}"
        raise InputError(problem, place)


def _check_time_unit_is_known(
    text: str, quantity: Quantity, time_unit: str | None, place: Place | None
) -> None:
    if quantity.needs_time_unit and time_unit is None:
        problem = f"{quoted(text)} has a unit, but the tree's times have none"
        raise InputError(f"{problem}; pass --time-unit h if its other rates are per hour", place)
