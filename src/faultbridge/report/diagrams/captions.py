"""The words and numbers that a diagram of a fault tree shows beside the names."""

import re

from faultbridge.report.canvas.lettering import shortened
from faultbridge.runtime.text import printable
from faultbridge.runtime.units import time_with_unit
from faultbridge.tree.formats.write import event_attributes, gate_keyword
from faultbridge.tree.model import PRIORITY, Event, Gate, Kind

_TIE_RULE_SIGNS = {True: " ≤", False: " <", None: ""}
_DECIMAL_NUMBER = re.compile(r"-?\d+\.?\d*(e[-+]?\d+)?")
_LONGEST_EXACT_NUMBER = 9  # characters; a longer number is rounded


def event_captions(event: Event, time_unit: str | None = None) -> list[str]:
    """A basic event's attributes in Galileo's words, one a line, such as `λ=0.5/h` and `dorm=0`."""
    captions = []
    for key, value in event_attributes(event).items():
        if _DECIMAL_NUMBER.fullmatch(value):
            value = _with_unit(key, _short_number(value), time_unit)
        name = "λ" if key == "lambda" else key
        captions.append(f"{name}={value}")
    return captions


def gate_caption(gate: Gate) -> str:
    """A gate's type in one word, such as `AND`, `2/3`, `PAND ≤` or `PDEP=0.3`."""
    if gate.kind is Kind.VOT:
        return f"{gate.k}/{len(gate.children)}"
    if gate.kind in PRIORITY:
        return gate.kind.upper() + _TIE_RULE_SIGNS[gate.inclusive]
    keyword, equals_sign, value = gate_keyword(gate).partition("=")
    return keyword.upper() + equals_sign + printable(shortened(value))


def _short_number(text: str) -> str:
    """The number as the rest of the page spells it, unless that loses digits of a short one."""
    rounded = f"{float(text):.6g}"
    if len(text) > _LONGEST_EXACT_NUMBER or float(rounded) == float(text):
        return rounded
    return text


def _with_unit(key: str, number: str, time_unit: str | None) -> str:
    if key == "lambda" and time_unit is not None:
        return f"{number}/{time_unit}"
    if key == "rate":  # Galileo's word for the scale of a Weibull lifetime, which is a time
        return time_with_unit(number, time_unit)
    return number
