"""The reader of Storm's JSON format."""

import unicodedata
from collections.abc import Mapping
from typing import Any

from faultbridge.runtime.errors import InputError, Place, quoted, suggestion
from faultbridge.runtime.files import Source, parse_json
from faultbridge.tree.formats.values import Settings, Values, make_event
from faultbridge.tree.formula import Formula
from faultbridge.tree.model import DEPENDENCY, PRIORITY, Event, FaultTree, Gate, Kind, Node
from faultbridge.tree.validate import build_tree

# For each distribution, the Galileo attribute of each of its keys.
_DISTRIBUTIONS = {
    "exponential": {"rate": "lambda"},
    "exp": {"rate": "lambda"},
    "const": {"failed": "prob"},
    "probability": {"prob": "prob"},
    "erlang": {"rate": "lambda", "phases": "phases"},
    "weibull": {"shape": "shape", "rate": "rate"},
    "lognormal": {"mean": "mean", "stddev": "stddev"},
}
_COMMON = ("id", "name", "type", "label", "relevant", "repairable", "parent", "classes")
_GATE_KEYS = {
    Kind.VOT: "voting",
    Kind.PDEP: "probability",
    Kind.RDEP: "factor",
    Kind.SPARE: "spelling",
}


def parse_storm_json(source: Source, settings: Settings | None = None) -> FaultTree:
    """The tree in a JSON text, with the given values for its parameters."""
    document = parse_json(source, exact=True)
    file = Place(source.name)
    if isinstance(document, dict) and document.get("format") == "faultbridge-recovery":
        raise InputError("this is a recovery file, not a fault tree", file)
    if (
        not isinstance(document, dict)
        or not isinstance(document.get("nodes"), list)
        or "toplevel" not in document
    ):
        raise InputError(
            'a fault tree in JSON is an object with "toplevel" and a list "nodes"', file
        )
    values = Values()
    for name in _list(document, "parameters", file):
        values.declare(_text(name, "a parameter", file), file)
    values.assign(settings or {}, source.name)
    entries, names = [], {}
    for index, entry in enumerate(document["nodes"]):
        place = Place(f"{source.name}: nodes[{index}]")
        data = entry.get("data") if isinstance(entry, dict) else None
        if not isinstance(data, dict):
            raise InputError('a node is an object with an object "data"', place)
        if data.get("type") != "compound":  # an editor's visual group
            key = _field(data, "id", place)
            if key in names:
                raise InputError(f"the id {quoted(key)} is used twice", place)
            names[key] = _field(data, "name", place)
            entries.append((data, place))
    nodes = [_node(data, names, values, place) for data, place in entries]
    top = _field(document, "toplevel", file)
    if top not in names:
        raise InputError(f"toplevel is {quoted(top)}, which is the id of no node", file)
    return build_tree(names[top], nodes, values.unset, source.warnings, file)


def _text(value: Any, what: str, place: Place) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{what} must be a string or a number", place)
    return unicodedata.normalize("NFC", str(value))


def _field(data: Mapping[str, Any], key: str, place: Place) -> str:
    if key not in data:
        raise InputError(
            f'"{key}" is missing{suggestion(key, data).replace("did you mean", "is it misspelt as")}',
            place,
        )
    return _text(data[key], f'"{key}"', place)


def _list(data: Mapping[str, Any], key: str, place: Place) -> list[Any]:
    value = data.get(key)
    if value in (None, {}):  # what editors write for an empty list
        return []
    if not isinstance(value, list):
        raise InputError(f'"{key}" must be a list', place)
    return value


def _flag(data: Mapping[str, Any], key: str, place: Place) -> bool | None:
    value = data.get(key)
    if value is None or isinstance(value, bool):
        return value
    if str(value).lower() not in ("true", "false"):
        raise InputError(f'"{key}" must be true or false', place)
    return str(value).lower() == "true"


def _check_keys(data: Mapping[str, Any], name: str, allowed: list[str], place: Place) -> None:
    for key in data:
        if key not in allowed and key not in _COMMON:
            raise InputError(
                f"{quoted(name)} has the unknown key {quoted(key)}{suggestion(key, allowed)}", place
            )


def _node(data: Mapping[str, Any], names: Mapping[str, str], values: Values, place: Place) -> Node:
    name, type_ = _field(data, "name", place), _field(data, "type", place).lower()
    if type_ in ("be", "be_exp"):
        return _event(data, name, values, place)
    if type_ not in list(Kind):
        raise InputError(
            f"{quoted(name)}: the type {quoted(type_)} is not supported{suggestion(type_, Kind)}",
            place,
        )
    kind = Kind(type_)
    own = "inclusive" if kind in PRIORITY else _GATE_KEYS.get(kind, "children")
    if kind is Kind.FDEP and "probability" in data:
        own = "probability"
        if values.parse(_field(data, own, place), place) != 1:
            kind = Kind.PDEP
    _check_keys(data, name, ["children", own], place)
    children = []
    for child in _list(data, "children", place):
        key = _text(child, "a child", place)
        if key not in names:
            raise InputError(
                f"{quoted(name)} lists {quoted(key)}, which is the id of no node", place
            )
        children.append(names[key])
    more: dict[str, Any] = {}
    if kind is Kind.VOT:
        more["k"] = values.whole(own, _field(data, own, place), place)
    elif kind in PRIORITY:
        more["inclusive"] = _flag(data, own, place)
    elif kind is Kind.SPARE and own in data:
        if data[own] not in ("wsp", "csp", "hsp", "spare"):
            raise InputError(f'{quoted(name)}: "spelling" is wsp, csp, hsp or spare', place)
        more["spelling"] = data[own]
    elif kind in DEPENDENCY and kind is not Kind.FDEP:
        formulas: list[tuple[str, Formula]] = []
        more["value"] = values.number("value", _field(data, own, place), place, formulas)
        more["formulas"] = tuple(formulas)
    return Gate(name, kind, tuple(children), place=place, **more)


def _event(data: Mapping[str, Any], name: str, values: Values, place: Place) -> Event:
    distribution = (
        _field(data, "distribution", place).lower() if "distribution" in data else "exponential"
    )
    if distribution not in _DISTRIBUTIONS:
        hint = suggestion(distribution, _DISTRIBUTIONS)
        raise InputError(
            f"{quoted(name)}: the distribution {quoted(distribution)} is not supported{hint}", place
        )
    if _flag(data, "transient", place):
        raise InputError(f"{quoted(name)}: a transient fault is not supported", place)
    if _list(data, "children", place):
        raise InputError(f"the basic event {quoted(name)} cannot have children", place)
    keys = _DISTRIBUTIONS[distribution] | {key: key for key in ("dorm", "repair") if key in data}
    _check_keys(data, name, [*keys, "dorm", "distribution", "transient", "children"], place)
    if distribution == "const" and (failed := _flag(data, "failed", place)) is not None:
        data = {**data, "failed": int(failed)}
    return make_event(
        name, {to: (_field(data, key, place), place) for key, to in keys.items()}, values, place
    )
