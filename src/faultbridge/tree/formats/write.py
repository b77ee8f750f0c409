"""A fault tree as Galileo or as Storm's JSON.

Every name and digit is kept, and what the input left open stays open.
"""

import json
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from faultbridge.tree.decimals import number_text
from faultbridge.tree.model import PRIORITY, Distribution, Event, FaultTree, Gate, Kind, Node

_TIE_SUFFIX = {None: "", True: "-incl", False: "-excl"}
_JSON_KEY_OF_VALUE = {Kind.PDEP: "probability", Kind.RDEP: "factor"}


def to_galileo(tree: FaultTree) -> str:
    """The tree as Galileo text, with one statement a line, as Storm needs it."""
    statements = [f"param {name}" for name in tree.parameters]
    statements.append(f"toplevel {_in_quotes(tree.top)}")
    statements += [_statement(node) for node in tree.nodes.values()]
    return "".join(f"{statement};\n" for statement in statements)


def to_json(tree: FaultTree) -> str:
    """The tree as Storm's JSON, with one node a line."""
    ids = {name: str(number) for number, name in enumerate(tree.nodes)}
    lines = [f'{{"toplevel": "{ids[tree.top]}",']
    if tree.parameters:
        lines.append(f' "parameters": {json.dumps(tree.parameters)},')
    lines.append(' "nodes": [')
    lines.append(",\n".join(f"  {_json_node(node, ids)}" for node in tree.nodes.values()))
    lines.append(" ]}")
    return "\n".join(lines) + "\n"


def gate_keyword(gate: Gate) -> str:
    """The Galileo word for a gate's type."""
    if gate.kind is Kind.VOT:
        return f"{gate.k}of{len(gate.children)}"
    if gate.kind in PRIORITY:
        return gate.kind + _TIE_SUFFIX[gate.inclusive]
    if gate.kind in (Kind.PDEP, Kind.RDEP):
        return f"{gate.kind}={_value_text(gate, 'value', gate.value)}"
    return gate.spelling if gate.kind is Kind.SPARE else str(gate.kind)


def event_attributes(event: Event) -> dict[str, str]:
    """The Galileo attributes of an event."""
    if event.distribution:
        attributes = _distribution_attributes(event.distribution)
    elif event.prob is not None:
        attributes = {"prob": _value_text(event, "prob", event.prob)}
    else:
        attributes = {"lambda": _value_text(event, "rate", event.rate)}
        if event.phases != 1:
            attributes["phases"] = str(event.phases)
    if event.dorm is not None:
        attributes["dorm"] = _value_text(event, "dorm", event.dorm)
    return attributes


def _distribution_attributes(distribution: Distribution) -> dict[str, str]:
    if distribution.name == "weibull":  # Storm calls the scale "rate"
        return {"shape": number_text(distribution.shape), "rate": number_text(distribution.scale)}
    return {"mean": number_text(distribution.mean), "stddev": number_text(distribution.stddev)}


def _value_text(node: Node, field: str, number: Fraction) -> str:
    """The formula of a field if it has one, else its number."""
    formula = dict(node.formulas).get(field)
    return number_text(number) if formula is None else str(formula)


def _statement(node: Node) -> str:
    words = [_in_quotes(node.name)]
    if isinstance(node, Event):
        words += [f"{key}={text}" for key, text in event_attributes(node).items()]
    else:
        words.append(gate_keyword(node))
        words += [_in_quotes(child) for child in node.children]
    return " ".join(words)


def _in_quotes(name: str) -> str:
    escaped = name.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'


def _json_node(node: Node, ids: Mapping[str, str]) -> str:
    data = {"id": ids[node.name], "name": node.name}
    data |= _event_data(node) if isinstance(node, Event) else _gate_data(node, ids)
    entry = {"data": data, "group": "nodes", "classes": data["type"]}
    return json.dumps(entry, ensure_ascii=False)


def _event_data(event: Event) -> dict[str, Any]:
    data: dict[str, Any] = {"type": "be", "distribution": _json_distribution(event)}
    for attribute, text in event_attributes(event).items():
        key = "rate" if attribute == "lambda" else attribute
        data[key] = event.phases if key == "phases" else text
    return data


def _json_distribution(event: Event) -> str:
    if event.distribution:
        return event.distribution.name
    if event.prob is not None:
        return "probability"
    return "exponential" if event.phases == 1 else "erlang"


def _gate_data(gate: Gate, ids: Mapping[str, str]) -> dict[str, Any]:
    children = [ids[child] for child in gate.children]
    data: dict[str, Any] = {"type": str(gate.kind), "children": children}
    if gate.kind is Kind.VOT:
        data["voting"] = gate.k
    elif gate.kind in PRIORITY and gate.inclusive is not None:
        data["inclusive"] = gate.inclusive
    elif gate.kind is Kind.SPARE and gate.spelling != "wsp":
        data["spelling"] = gate.spelling
    elif gate.kind in _JSON_KEY_OF_VALUE:
        data[_JSON_KEY_OF_VALUE[gate.kind]] = _value_text(gate, "value", gate.value)
    return data
