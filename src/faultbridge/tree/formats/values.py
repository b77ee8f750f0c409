"""What both readers share: parameters, and a basic event from its attributes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from faultbridge.runtime.errors import InputError, Place, quoted, suggestion
from faultbridge.tree.formula import Formula, parse_number, parse_value
from faultbridge.tree.model import Distribution, Event

Settings = Mapping[str, str | float | Fraction]

STAND_IN = Fraction(1, 2)

_SUPPORTED = ("lambda", "dorm", "prob", "phases", "shape", "rate", "mean", "stddev")
# Attributes that are not supported: what they are, and the value with which they change nothing.
_UNSUPPORTED: dict[str, tuple[str, int | None]] = {
    "repair": ("repair", 0),
    "res": ("restoration", 0),
    "cov": ("coverage", 0),
    "repl": ("replication", 1),
    "interval": ("inspection", 0),
    "maintain": ("maintenance", 0),
    "prio": ("repair priority", 0),
    "aph": ("a phase-type file", None),
}
ATTRIBUTES = (*_SUPPORTED, *_UNSUPPORTED)


@dataclass
class Values:
    """A file's parameters, with the values that the user set."""

    parameters: dict[str, Fraction | None] = field(default_factory=dict)
    _parsed: dict[str, Fraction | Formula] = field(default_factory=dict)

    def declare(self, name: str, place: Place) -> None:
        """Add a parameter."""
        if not name.isidentifier():
            raise InputError(
                f"the param {quoted(name)} needs a name of letters, digits and underscores", place
            )
        if name in self.parameters:
            raise InputError(f"the param {quoted(name)} is declared twice", place)
        self.parameters[name] = None

    def assign(self, settings: Settings, file: str) -> None:
        """Give values to declared parameters."""
        for name, setting in settings.items():
            if name not in self.parameters:
                raise InputError(
                    f"there is no param {quoted(name)}{suggestion(name, self.parameters)}",
                    Place(file),
                )
            self.parameters[name] = parse_number(
                str(setting), Place(f"the value of {quoted(name)}")
            )

    @property
    def unset(self) -> list[str]:
        """The parameters without a value."""
        return [name for name, value in self.parameters.items() if value is None]

    def parse(self, text: str, place: Place) -> Fraction | Formula:
        """The value of a number or an expression."""
        if text not in self._parsed:
            self._parsed[text] = parse_value(text, self.parameters, place)
        return self._parsed[text]

    def number(
        self, key: str, text: str, place: Place, formulas: list[tuple[str, Formula]]
    ) -> Fraction:
        """The value, or a stand-in after its formula is added to `formulas`."""
        value = self.parse(text, place)
        if isinstance(value, Fraction):
            return value
        formulas.append((key, value))
        return STAND_IN

    def fixed(self, key: str, text: str, place: Place) -> Fraction:
        """A value that cannot stay symbolic."""
        value = self.parse(text, place)
        if isinstance(value, Formula):
            raise InputError(f"{key} needs a number; give its param a value with --set", place)
        return value

    def whole(self, key: str, text: str, place: Place) -> int:
        """A whole number."""
        value = self.fixed(key, text, place)
        if value.denominator != 1:
            raise InputError(f"{key} must be a whole number, not {quoted(text)}", place)
        return value.numerator


def make_event(
    name: str, attributes: Mapping[str, tuple[str, Place]], values: Values, place: Place
) -> Event:
    """A basic event from Galileo attributes, each with its text and place."""
    given = {}
    for key, (text, where) in attributes.items():
        if key in _SUPPORTED:
            given[key] = (text, where)
        elif key not in _UNSUPPORTED:
            raise InputError(
                f"{quoted(name)} has the unknown attribute {quoted(key)}{suggestion(key, ATTRIBUTES)}",
                where,
            )
        elif not _is_neutral(key, text, values, where):
            raise InputError(
                f"{quoted(name)}: {_UNSUPPORTED[key][0]} ({key}=) is not supported", where
            )
    formulas: list[tuple[str, Formula]] = []
    dorm = values.number("dorm", *given.pop("dorm"), formulas) if "dorm" in given else None
    keys = set(given)
    if keys in ({"lambda"}, {"lambda", "phases"}):
        rate = values.number("rate", *given["lambda"], formulas)
        phases = values.whole("phases", *given["phases"]) if "phases" in given else 1
        return Event(name, rate, dorm, phases=phases, formulas=tuple(formulas), place=place)
    if keys == {"prob"}:
        prob = values.number("prob", *given["prob"], formulas)
        return Event(name, dorm=dorm, prob=prob, formulas=tuple(formulas), place=place)
    if keys == {"shape", "rate"}:
        law = Distribution(
            "weibull", values.fixed("shape", *given["shape"]), values.fixed("rate", *given["rate"])
        )
    elif keys == {"mean", "stddev"}:
        law = Distribution(
            "lognormal",
            values.fixed("mean", *given["mean"]),
            values.fixed("stddev", *given["stddev"]),
        )
    else:
        has = " with ".join(f"{key}=" for key in given) or "no distribution"
        raise InputError(
            f"{quoted(name)} has {has}, which is not supported; an event has lambda= (with phases= or without), "
            "prob=, shape= with rate=, or mean= with stddev=",
            place,
        )
    return Event(name, dorm=dorm, distribution=law, formulas=tuple(formulas), place=place)


def _is_neutral(key: str, text: str, values: Values, place: Place) -> bool:
    try:
        return values.parse(text, place) == _UNSUPPORTED[key][1]
    except InputError:
        return False
