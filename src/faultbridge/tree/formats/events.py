"""A basic event from its attributes, in either format."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from faultbridge.runtime.errors import InputError, Place, listed, quoted, suggestion
from faultbridge.tree.formats.values import (
    AttributeText,
    Values,
    formulas_among,
    number_or_stand_in,
)
from faultbridge.tree.formula import Formula
from faultbridge.tree.model import Distribution, Event


class _UnsupportedAttribute(NamedTuple):
    """What an attribute stands for, and the value with which it changes nothing, if it has one."""

    feature: str
    neutral_value: int | None


_EXPONENTIAL_OR_ERLANG = ("lambda", "phases", "mttf", "mtbf")
_WEIBULL_OR_LOG_NORMAL = ("shape", "scale", "rate", "mean", "stddev")
_SUPPORTED = ("dorm", "prob", *_EXPONENTIAL_OR_ERLANG, *_WEIBULL_OR_LOG_NORMAL)
_UNSUPPORTED = {
    "repair": _UnsupportedAttribute("repair", 0),
    "mttr": _UnsupportedAttribute("repair", None),
    "res": _UnsupportedAttribute("restoration", 0),
    "cov": _UnsupportedAttribute("coverage", 0),
    "repl": _UnsupportedAttribute("replication", 1),
    "maintain": _UnsupportedAttribute("maintenance", 0),
    "prio": _UnsupportedAttribute("repair priority", 0),
    "aph": _UnsupportedAttribute("a phase-type file", None),
}
ATTRIBUTES = (*_SUPPORTED, "interval", *_UNSUPPORTED)


class EventReader:
    """Makes the basic events of one file, and collects what there is to warn of."""

    def __init__(self, values: Values) -> None:
        self._values = values
        self._with_rate_as_scale: list[str] = []

    @property
    def warnings(self) -> list[str]:
        """What there is to say about the events that have been made."""
        if not self._with_rate_as_scale:
            return []
        return [
            f"the Weibull rate= of {listed(self._with_rate_as_scale)} is the scale, a time, as in "
            "Storm: write scale= if that is meant, or scale=1/RATE for a true rate"
        ]

    def event(self, name: str, attributes: Iterable[AttributeText], place: Place) -> Event:
        """The event that has these attributes."""
        lifetime = self._supported(name, attributes)
        dorm = self._values.value(lifetime.pop("dorm")) if "dorm" in lifetime else None
        keys = set(lifetime)
        rate: Fraction | Formula = Fraction(0)
        prob = None
        distribution = None
        if keys in ({"lambda"}, {"lambda", "phases"}, {"mttf"}, {"mtbf"}):
            rate = self._rate(name, lifetime)
        elif keys == {"prob"}:
            prob = self._values.value(lifetime["prob"])
        else:
            distribution = self._distribution(name, lifetime, place)
        return Event(
            name,
            rate=number_or_stand_in(rate),
            dorm=None if dorm is None else number_or_stand_in(dorm),
            prob=None if prob is None else number_or_stand_in(prob),
            phases=self._values.whole_number(lifetime["phases"]) if "phases" in keys else 1,
            distribution=distribution,
            formulas=formulas_among(dorm=dorm, rate=rate, prob=prob),
            place=place,
        )

    def _supported(
        self, name: str, attributes: Iterable[AttributeText]
    ) -> dict[str, AttributeText]:
        """The attributes that have an effect, by key. Any other has to change nothing."""
        supported = {}
        for attribute in attributes:
            if attribute.key in _SUPPORTED:
                supported[attribute.key] = attribute
            else:
                self._check_changes_nothing(name, attribute)
        return supported

    def _rate(self, name: str, lifetime: Mapping[str, AttributeText]) -> Fraction | Formula:
        if "lambda" in lifetime:
            return self._values.value(lifetime["lambda"])
        (attribute,) = lifetime.values()  # without repair, the MTBF is the MTTF
        mean_life = self._values.value(attribute)
        if isinstance(mean_life, Formula):
            return Formula("/", (Fraction(1), mean_life))
        if mean_life <= 0:
            raise InputError(f"{quoted(name)}: {attribute.key} must be positive", attribute.place)
        return 1 / mean_life

    def _distribution(
        self, name: str, lifetime: Mapping[str, AttributeText], place: Place
    ) -> Distribution:
        number = self._values.number
        keys = set(lifetime)
        if keys == {"shape", "scale"}:
            return Distribution("weibull", number(lifetime["shape"]), number(lifetime["scale"]))
        if keys == {"shape", "rate"}:
            self._with_rate_as_scale.append(name)
            return Distribution("weibull", number(lifetime["shape"]), number(lifetime["rate"]))
        if keys == {"mean", "stddev"}:
            return Distribution("lognormal", number(lifetime["mean"]), number(lifetime["stddev"]))
        raise _no_such_lifetime(name, list(lifetime), place)

    def _check_changes_nothing(self, name: str, attribute: AttributeText) -> None:
        key = attribute.key
        if key == "interval":
            # It is the phase from which an inspection sees wear, and inspections are refused.
            self._values.value(attribute)
        elif key not in _UNSUPPORTED:
            problem = f"{quoted(name)} has the unknown attribute {quoted(key)}"
            raise InputError(problem + suggestion(key, ATTRIBUTES), attribute.place)
        elif not self._is_neutral(attribute):
            problem = f"{quoted(name)}: {_UNSUPPORTED[key].feature} ({key}=) is not supported"
            raise InputError(problem, attribute.place)

    def _is_neutral(self, attribute: AttributeText) -> bool:
        try:
            return self._values.value(attribute) == _UNSUPPORTED[attribute.key].neutral_value
        except InputError:
            return False


def _no_such_lifetime(name: str, keys: list[str], place: Place) -> InputError:
    given = " with ".join(f"{key}=" for key in keys) or "no distribution"
    cure = (
        "an event has lambda= (with phases= or without), mttf=, prob=, shape= with scale=, "
        "or mean= with stddev="
    )
    if keys == ["rate"]:
        cure = "write lambda= for a failure rate"
    return InputError(f"{quoted(name)} has {given}, which is not supported; {cure}", place)
