"""The values of `--set` for the constants that a JANI document leaves open."""

import re
from collections.abc import Mapping
from fractions import Fraction

from faultbridge.runtime.errors import InputError, Place, listed, quoted, suggestion
from faultbridge.storm.labelled.read import Json


def define_constants(document: Json, values: Mapping[str, object], place: Place) -> None:
    """Enter the values into the document. There has to be one for each open constant, no more."""
    constants = document.get("constants", ())
    undefined = {constant["name"]: constant for constant in constants if "value" not in constant}
    for name, value in values.items():
        if name not in undefined:
            problem = f"--set: the model has no constant {quoted(name)} without a value"
            raise InputError(problem + suggestion(name, undefined), place)
        undefined[name]["value"] = _typed_value(undefined[name], str(value).lower())
    missing = [name for name in undefined if name not in values]
    if missing:
        problem = f"no value for the constant {listed(missing)}"
        raise InputError(f"{problem}; give one with --set {missing[0]}=VALUE", place)


def _typed_value(constant: Json, text: str) -> bool | int | float:
    declared = constant["type"]
    base_type = declared if isinstance(declared, str) else declared.get("base")  # it has bounds
    try:
        if base_type == "bool":
            return {"true": True, "false": False}[text]
        return int(text) if base_type == "int" else _real(text)
    except (KeyError, ValueError, ArithmeticError):
        problem = f"{quoted(constant['name'])} is of type {base_type}, which {quoted(text)} is not"
        raise InputError(f"--set: {problem}") from None


def _real(text: str) -> float:
    """A decimal number or a fraction."""
    if re.search(r"e[+-]?\d{4}", text):  # no double, and as a fraction it could fill the memory
        raise ValueError(text)
    return float(Fraction(text))
