"""The values of a model's parameters, and the probability or the rate of each basic event."""

import math
from fractions import Fraction
from typing import NamedTuple

from faultbridge.runtime.errors import InputError, Place, listed, quoted, suggestion
from faultbridge.runtime.graphs import strongly_connected
from faultbridge.tree.dimensions import PURE_NUMBER, RATE, TIME
from faultbridge.tree.formats.mef.amounts import (
    NO_UNIT,
    UNITS,
    Amount,
    MefUnit,
    calculated,
    common_base,
    literal,
)
from faultbridge.tree.formats.mef.definitions import MefDefinition, MefNames
from faultbridge.tree.formats.mef.element import XmlElement
from faultbridge.tree.formats.values import Settings, parse_setting
from faultbridge.tree.model import Event

# From this product of rate and time on, a double holds the probability of failure as 1.
_SURE_EXPOSURE = Fraction(40)


class _MissionTime(NamedTuple):
    """The time at which the tree is looked at, which the file leaves open."""

    unit: MefUnit


class _ExponentialLife(NamedTuple):
    """The probability of failing by the mission time, at a rate in the tree's time unit."""

    rate: Fraction


_Value = Amount | _MissionTime | _ExponentialLife


class MefExpressions:
    """Works out the expressions of one model. `assign` comes first, since they use parameters."""

    def __init__(self, parameters: MefNames, time_unit: str | None) -> None:
        self._parameters = parameters
        self._time_unit = time_unit
        self._values: dict[str, _Value] = {}
        self._names_by_warning: dict[str, dict[str, None]] = {}

    @property
    def warnings(self) -> list[str]:
        """What there is to say about the units that have been met."""
        return [f"{listed(names)}: {text}" for text, names in self._names_by_warning.items()]

    def assign(self, settings: Settings, file: str) -> None:
        """Give each parameter its value: that in `settings`, or else that of its expression."""
        by_name = self._parameters.by_name
        for name in settings:
            if name not in by_name:
                problem = f"there is no parameter {quoted(name)}{suggestion(name, by_name)}"
                raise InputError(problem, Place(file))
        for parameter in self._in_order_of_use():
            value = self._evaluate(parameter)
            if parameter.name in settings:
                value = self._set_value(parameter, settings[parameter.name])
            self._values[parameter.name] = _in_declared_unit(value, parameter.element)

    def basic_event(self, event: MefDefinition) -> Event:
        """The event with its rate, or with its constant probability."""
        element = event.element
        if not element.children:
            problem = f"the basic event {quoted(event.name)} has no probability"
            raise element.error(f'{problem}; give it one, such as <float value="0.01"/>')
        value = self._evaluate(event)
        if isinstance(value, _MissionTime):
            raise _misplaced_mission_time(element)
        if isinstance(value, _ExponentialLife):
            return Event(event.name, rate=value.rate, place=element.place)
        if value.unit != NO_UNIT:
            self._warn(event, "a number with a unit of time is taken as a constant probability")
        return Event(event.name, prob=value.number, place=element.place)

    def _in_order_of_use(self) -> list[MefDefinition]:
        """The parameters, each after those that it uses."""
        by_name = self._parameters.by_name
        uses = {name: self._used_by(parameter) for name, parameter in by_name.items()}
        order = []
        for group in strongly_connected(uses, uses.__getitem__):
            parameter = by_name[group[-1]]
            if len(group) > 1 or parameter.name in uses[parameter.name]:
                problem = f"the parameters form a cycle: {listed(reversed(group))}"
                raise parameter.element.error(problem)
            order.append(parameter)
        return order

    def _used_by(self, user: MefDefinition) -> list[str]:
        references = [each for each in user.element.with_descendants() if each.tag == "parameter"]
        return [self._parameters.find(each, "parameter", user).name for each in references]

    def _set_value(self, parameter: MefDefinition, setting: str | float | Fraction) -> Amount:
        """As in any tree, a setting without a unit is in the tree's time unit."""
        place = Place(f"the value of {quoted(parameter.name)}")
        quantity = parse_setting(setting, self._time_unit, place)
        assert isinstance(quantity.value, Fraction)
        time_unit = self._time_unit or "h"
        declared = _unit_of(parameter.element)
        if declared is None:
            unit = MefUnit(quantity.dimension, time_unit) if quantity.dimension else NO_UNIT
            return Amount(quantity.value, unit)
        if quantity.dimension not in (PURE_NUMBER, declared.dimension):
            wanted = parameter.element.text_of("unit")
            raise InputError(f"{quoted(str(setting))} cannot be converted to {wanted}", place)
        size = declared.size_in(time_unit)
        if size != 1 and quantity.dimension == PURE_NUMBER:
            meaning = f"in terms of --time-unit {time_unit}, not in the file's unit"
            self._warn(parameter, f"the value that is set counts {meaning}")
        return Amount(quantity.value / size, declared)

    def _evaluate(self, owner: MefDefinition) -> _Value:
        """The value of a definition's expression, worked out from the innermost elements."""
        (expression,) = owner.element.children
        values: dict[XmlElement, _Value] = {}
        for element in reversed(expression.with_descendants()):
            operands = [values.pop(child) for child in element.children]
            values[element] = self._value_of(element, operands, owner)
        return values[expression]

    def _value_of(
        self, element: XmlElement, operands: list[_Value], owner: MefDefinition
    ) -> _Value:
        if element.tag == "parameter":
            return self._parameter_value(element, owner)
        if element.tag == "system-mission-time":
            return _MissionTime(_unit_of(element) or NO_UNIT)
        if element.tag == "exponential":
            return self._exponential(element, *operands)
        if not operands:
            return literal(element)
        result = calculated(element, [_as_amount(operand, element) for operand in operands])
        if result.unit.base in ("y", "FIT"):
            fact = f"the result counts in {result.unit.base}, as its operands do"
            self._warn(owner, f"{fact}, so the expression must not convert it to hours")
        return result

    def _parameter_value(self, reference: XmlElement, user: MefDefinition) -> _Value:
        parameter = self._parameters.find(reference, "parameter", user)
        expected = reference.choice("unit", UNITS)
        declared = parameter.element.choice("unit", UNITS)
        if expected not in (None, declared):
            problem = f"the parameter {quoted(parameter.name)} is used in {expected}"
            raise reference.error(f"{problem}, but is defined in {declared or 'no unit'}")
        return self._values[parameter.name]

    def _exponential(self, element: XmlElement, first: _Value, time: _Value) -> _Value:
        rate = _as_amount(first, element)
        if isinstance(time, _ExponentialLife):
            raise _misplaced_mission_time(element)
        is_rate = rate.unit.dimension in (PURE_NUMBER, RATE)
        is_time = time.unit.dimension in (PURE_NUMBER, TIME)
        if not (is_rate and is_time):
            raise element.error("<exponential> takes a rate and then a time; the units do not fit")
        if isinstance(time, Amount):
            return _probability_by(time, rate, element)
        base = rate.unit.base or time.unit.base
        if base not in (None, "h") and self._time_unit is None:
            problem = f"the rate counts in {base}, but the tree's times have no unit"
            raise element.error(f"{problem}; pass --time-unit h, or another unit for the results")
        per_base = Amount(rate.number, MefUnit(RATE, base))
        return _ExponentialLife(per_base.converted_to(self._time_unit or "h"))

    def _warn(self, definition: MefDefinition, text: str) -> None:
        self._names_by_warning.setdefault(text, {})[definition.name] = None


def _probability_by(time: Amount, rate: Amount, element: XmlElement) -> Amount:
    """1 - exp(-rate * time), to a double's digits. If one lacks a unit, it has the other's."""
    if rate.number < 0 or time.number < 0:
        raise element.error("<exponential> has a negative rate or time")
    time_unit = "y" if "y" in (rate.unit.base, time.unit.base) else "h"
    exposure = rate.converted_to(time_unit) * time.converted_to(time_unit)
    probability = -math.expm1(-float(min(exposure, _SURE_EXPOSURE)))
    return Amount(Fraction(repr(probability)))


def _unit_of(element: XmlElement) -> MefUnit | None:
    word = element.choice("unit", UNITS)
    return None if word is None else UNITS[word]


def _in_declared_unit(value: _Value, parameter: XmlElement) -> _Value:
    declared = _unit_of(parameter)
    if declared is None or isinstance(value, _ExponentialLife):
        return value
    common_base(value.unit, declared, parameter)
    return value._replace(unit=declared)


def _as_amount(value: _Value, user: XmlElement) -> Amount:
    if not isinstance(value, Amount):
        raise _misplaced_mission_time(user)
    return value


def _misplaced_mission_time(user: XmlElement) -> InputError:
    problem = f"this use of the mission time within <{user.tag}> is not supported"
    cure = "it can only be the time of an <exponential> that is an event's whole probability"
    return user.error(f"{problem}; {cure}")
