"""The reader of Storm's JSON format."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from faultbridge.runtime.errors import InputError, Place, quoted, suggestion
from faultbridge.runtime.files import Source, parse_json
from faultbridge.tree import validate
from faultbridge.tree.formats.events import EventReader
from faultbridge.tree.formats.json_fields import JsonFields
from faultbridge.tree.formats.values import (
    AttributeText,
    Settings,
    Values,
    formulas_among,
    number_or_stand_in,
)
from faultbridge.tree.model import PRIORITY, SPARE_KEYWORDS, Event, FaultTree, Gate, Kind, Node

# For each distribution, its keys and the Galileo attribute that each of them is.
_DISTRIBUTIONS = {
    "exponential": {"rate": "lambda"},
    "exp": {"rate": "lambda"},
    "const": {"failed": "prob"},
    "probability": {"prob": "prob"},
    "erlang": {"rate": "lambda", "phases": "phases"},
    "weibull": {"shape": "shape", "rate": "rate"},
    "lognormal": {"mean": "mean", "stddev": "stddev"},
}
_OPTIONAL_ATTRIBUTES = ("dorm", "repair")
# The keys that any node may have. Most are an editor's, and mean nothing here.
_COMMON_KEYS = ("id", "name", "type", "label", "relevant", "repairable", "parent", "classes")
# The one key that a gate has besides its children.
_OWN_KEY = {
    Kind.VOT: "voting",
    Kind.PAND: "inclusive",
    Kind.POR: "inclusive",
    Kind.SPARE: "spelling",
    Kind.FDEP: "probability",
    Kind.PDEP: "probability",
    Kind.RDEP: "factor",
}
_KINDS = {kind.value: kind for kind in Kind if kind is not Kind.NOT}
_VISUAL_GROUP = "compound"


def parse_storm_json(source: Source, settings: Settings, time_unit: str | None) -> FaultTree:
    """The tree in a JSON text, with the given values for its parameters."""
    _check_node_limit(source)
    document = _document(source)
    values = Values(time_unit)
    for name in document.texts("parameters", "a parameter"):
        values.declare(name, document.place)
    values.assign(settings, source.name)

    entries = _entries_by_id(document.data["nodes"], source.name)
    names = {node_id: entry.text("name") for node_id, entry in entries.items()}
    events = EventReader(values)
    nodes = [_node(entry, names, values, events) for entry in entries.values()]
    top_id = document.text("toplevel")
    if top_id not in names:
        raise document.error(f"toplevel is {quoted(top_id)}, which is the id of no node")
    warnings = [*source.warnings, *values.warnings, *events.warnings]
    return validate.build_tree(names[top_id], nodes, values.unset, warnings, document.place)


def _check_node_limit(source: Source) -> None:
    """Count the nodes by their keys, in a fraction of the time that parsing takes."""
    text = source.text
    if text.count('"data"') <= validate.MAX_NODES:
        return
    # An editor's edges have "data" too, but no name and no type.
    counts = [len(re.findall(rf'"{key}"\s*:', text)) for key in ("name", "type")]
    groups = len(re.findall(rf'"type"\s*:\s*"{_VISUAL_GROUP}"', text))
    if min(counts) - groups > validate.MAX_NODES:
        raise validate.too_many_nodes(Place(source.name))


def _document(source: Source) -> JsonFields:
    document = parse_json(source, exact=True)
    fields = JsonFields(document if isinstance(document, dict) else {}, Place(source.name))
    if fields.data.get("format") == "faultbridge-recovery":
        raise fields.error("this is a recovery file, not a fault tree")
    if "toplevel" not in fields.data or not isinstance(fields.data.get("nodes"), list):
        raise fields.error('a fault tree in JSON is an object with "toplevel" and a list "nodes"')
    return fields


def _entries_by_id(nodes: list[Any], file: str) -> dict[str, JsonFields]:
    entries = {}
    for index, node in enumerate(nodes):
        place = Place(f"{file}: nodes[{index}]")
        data = node.get("data") if isinstance(node, dict) else None
        if not isinstance(data, dict):
            raise InputError('a node is an object with an object "data"', place)
        if data.get("type") == _VISUAL_GROUP:
            continue
        entry = JsonFields(data, place)
        node_id = entry.text("id")
        if node_id in entries:
            raise entry.error(f"the id {quoted(node_id)} is used twice")
        entries[node_id] = entry
    return entries


def _node(entry: JsonFields, names: Mapping[str, str], values: Values, events: EventReader) -> Node:
    name = entry.text("name")
    node_type = entry.text("type").lower()
    if node_type in ("be", "be_exp"):
        return _event(entry, name, events)
    if node_type not in _KINDS:
        problem = f"{quoted(name)}: the type {quoted(node_type)} is not supported"
        raise entry.error(problem + suggestion(node_type, _KINDS))
    kind = _KINDS[node_type]
    _check_keys(entry, name, ["children", _OWN_KEY.get(kind, "children")])
    gate = Gate(name, kind, _children(entry, name, names), place=entry.place)
    return _with_own_key(gate, entry, values) if kind in _OWN_KEY else gate


def _children(entry: JsonFields, name: str, names: Mapping[str, str]) -> tuple[str, ...]:
    ids = entry.texts("children", "a child")
    for child_id in ids:
        if child_id not in names:
            raise entry.error(
                f"{quoted(name)} lists {quoted(child_id)}, which is the id of no node"
            )
    return tuple(names[child_id] for child_id in ids)


def _with_own_key(gate: Gate, entry: JsonFields, values: Values) -> Gate:
    key = _OWN_KEY[gate.kind]
    if gate.kind is Kind.VOT:
        threshold = AttributeText(key, entry.text(key), entry.place)
        return replace(gate, k=values.whole_number(threshold))
    if gate.kind in PRIORITY:
        return replace(gate, inclusive=entry.flag(key))
    if gate.kind is Kind.SPARE:
        spelling = entry.data.get(key, gate.spelling)
        if spelling not in SPARE_KEYWORDS:
            raise entry.error(f'{quoted(gate.name)}: "spelling" is wsp, csp, hsp or spare')
        return replace(gate, spelling=spelling)
    return _with_value(gate, entry, values)


def _with_value(dependency: Gate, entry: JsonFields, values: Values) -> Gate:
    """An fdep may have a probability too, which makes it a pdep unless it is 1."""
    key = _OWN_KEY[dependency.kind]
    is_fdep = dependency.kind is Kind.FDEP
    if is_fdep and key not in entry.data:
        return dependency
    kind = Kind.PDEP if is_fdep else dependency.kind
    value = values.value(AttributeText(kind, entry.text(key), entry.place))
    if is_fdep and value == 1:
        return dependency
    formulas = formulas_among(value=value)
    return replace(dependency, kind=kind, value=number_or_stand_in(value), formulas=formulas)


def _event(entry: JsonFields, name: str, events: EventReader) -> Event:
    attribute_of = _attributes_by_key(entry, name)
    if entry.flag("transient"):
        raise entry.error(f"{quoted(name)}: a transient fault is not supported")
    if entry.texts("children", "a child"):
        raise entry.error(f"the basic event {quoted(name)} cannot have children")
    _check_keys(entry, name, [*attribute_of, "dorm", "distribution", "transient", "children"])
    attributes = [
        AttributeText(attribute, _attribute_text(entry, key), entry.place)
        for key, attribute in attribute_of.items()
    ]
    return events.event(name, attributes, entry.place)


def _attributes_by_key(entry: JsonFields, name: str) -> dict[str, str]:
    """The keys that hold an event's values, each with the Galileo attribute that it is."""
    distribution = "exponential"
    if "distribution" in entry.data:
        distribution = entry.text("distribution").lower()
    if distribution not in _DISTRIBUTIONS:
        problem = f"{quoted(name)}: the distribution {quoted(distribution)} is not supported"
        raise entry.error(problem + suggestion(distribution, _DISTRIBUTIONS))
    required = _DISTRIBUTIONS[distribution]
    if distribution == "weibull" and "scale" in entry.data:
        required = {"shape": "shape", "scale": "scale"}
    return required | {key: key for key in _OPTIONAL_ATTRIBUTES if key in entry.data}


def _attribute_text(entry: JsonFields, key: str) -> str:
    failed = entry.flag(key) if key == "failed" else None
    return entry.text(key) if failed is None else str(int(failed))


def _check_keys(entry: JsonFields, name: str, allowed: list[str]) -> None:
    for key in entry.data:
        if key not in allowed and key not in _COMMON_KEYS:
            hint = suggestion(key, allowed)
            raise entry.error(f"{quoted(name)} has the unknown key {quoted(key)}{hint}")
