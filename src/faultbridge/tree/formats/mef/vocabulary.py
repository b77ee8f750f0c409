"""The elements of MEF that are read, with what each may hold, and why the others are refused."""

import sys
from typing import NamedTuple

from faultbridge.runtime.errors import suggestion

ROOT = "opsa-mef"
CONTAINERS = frozenset({"model-data", "define-fault-tree", "define-component"})
DOCUMENTATION = frozenset({"label", "attributes"})
EVENT_TYPES = ("gate", "basic-event", "house-event")
REFERENCES = frozenset({"event", *EVENT_TYPES})

_DEFINITIONS = {"define-gate", "define-basic-event", "define-house-event", "define-parameter"}
_FORMULAS = REFERENCES | {"constant", "and", "or", "atleast", "not", "xor", "nand", "nor"}
_OPERATIONS = frozenset({"neg", "add", "sub", "mul", "div", "exponential"})
_EXPRESSIONS = _OPERATIONS | {"float", "int", "bool", "parameter", "system-mission-time"}
_IN_MODEL_DATA = DOCUMENTATION | _DEFINITIONS
_IN_FAULT_TREE = _IN_MODEL_DATA | {"define-component"}
_IN_MODEL = _IN_MODEL_DATA | {"model-data", "define-fault-tree"}

ANY_NUMBER = sys.maxsize


class ElementRule(NamedTuple):
    """An element's attributes, and which children it has and how many, documentation aside."""

    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    children: frozenset[str] = frozenset()
    fewest: int = 0
    most: int = ANY_NUMBER


_NAME = ("name",)
_ROLE = ("role",)
_VALUE = ("value",)

RULES = {
    ROOT: ElementRule((), _NAME, _IN_MODEL),
    "model-data": ElementRule((), (), _IN_MODEL_DATA),
    "define-fault-tree": ElementRule(_NAME, (), _IN_FAULT_TREE),
    "define-component": ElementRule(_NAME, _ROLE, _IN_FAULT_TREE),
    "define-gate": ElementRule(_NAME, _ROLE, DOCUMENTATION | _FORMULAS, 1, 1),
    "define-house-event": ElementRule(_NAME, _ROLE, DOCUMENTATION | {"constant"}, 0, 1),
    "define-basic-event": ElementRule(_NAME, _ROLE, DOCUMENTATION | _EXPRESSIONS, 0, 1),
    "define-parameter": ElementRule(_NAME, ("role", "unit"), DOCUMENTATION | _EXPRESSIONS, 1, 1),
    "label": ElementRule(),
    "attributes": ElementRule(children=frozenset({"attribute"})),
    "attribute": ElementRule((), ("name", "value", "type")),
    "event": ElementRule(_NAME, ("type",)),
    **dict.fromkeys(EVENT_TYPES, ElementRule(_NAME)),
    **dict.fromkeys(("and", "or", "xor", "nand", "nor"), ElementRule((), (), _FORMULAS, 1)),
    "atleast": ElementRule(("min",), (), _FORMULAS, 1),
    "not": ElementRule((), (), _FORMULAS, 1, 1),
    **dict.fromkeys(("constant", "float", "int", "bool"), ElementRule(_VALUE)),
    "parameter": ElementRule(_NAME, ("unit",)),
    "system-mission-time": ElementRule((), ("unit",)),
    "neg": ElementRule((), (), _EXPRESSIONS, 1, 1),
    **dict.fromkeys(("add", "sub", "mul", "div"), ElementRule((), (), _EXPRESSIONS, 1)),
    "exponential": ElementRule((), (), _EXPRESSIONS, 2, 2),
}

# The rest of MEF, by what a user can do about it.
_TAGS_BY_CURE = {
    "give all files of the model as arguments instead, as in `analyze a.xml b.xml`": "include",
    "write each common cause as a basic event of its own": "define-CCF-group",
    "write it with and, or and not": "iff imply",
    "write it with atleast and not": "cardinality",
    "give a point value, such as the mean": (
        "uniform-deviate normal-deviate lognormal-deviate gamma-deviate beta-deviate histogram"
    ),
    "an event has a constant probability or is <exponential>": "Weibull GLM periodic-test",
    "the operations are add, sub, mul, div, neg and exponential": (
        "pi abs acos asin atan cos cosh exp log log10 mod pow sin sinh tan tanh sqrt ceil floor "
        "min max mean eq df lt gt leq geq ite switch extern-function "
        "test-initiating-event test-functional-event"
    ),
    "only fault trees and their data are read": (
        "define-event-tree define-initiating-event define-initiating-event-group define-rule "
        "define-consequence define-consequence-group define-substitution define-alignment "
        "define-extern-library define-extern-function"
    ),
}


def why_refused(tag: str, parent: str) -> str:
    """What follows the name of an element in the message that `parent` cannot hold it."""
    if tag in RULES:
        return f"is not supported within <{parent}>"
    for cure, tags in _TAGS_BY_CURE.items():
        if tag in tags.split():
            return f"is not supported; {cure}"
    return f"is no element of MEF{suggestion(tag, RULES[parent].children)}"
