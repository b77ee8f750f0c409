"""A fault tree as Galileo or as Storm's JSON. What the input left open stays open, and no digit is lost."""

import json
from fractions import Fraction
from typing import Any

from faultbridge.tree.formula import number_text
from faultbridge.tree.model import PRIORITY, Event, FaultTree, Gate, Kind, Node

_LAW_KEYS = {"weibull": ("shape", "rate"), "lognormal": ("mean", "stddev")}


def to_galileo(tree: FaultTree) -> str:
    """One statement a line, as Storm needs it."""
    lines = [*(f"param {name}" for name in tree.parameters), f"toplevel {_name(tree.top)}"]
    for node in tree.nodes.values():
        if isinstance(node, Event):
            words = [f"{key}={text}" for key, text in event_attributes(node).items()]
        else:
            words = [gate_keyword(node), *map(_name, node.children)]
        lines.append(" ".join([_name(node.name), *words]))
    return ";\n".join(lines) + ";\n"


def to_json(tree: FaultTree) -> str:
    """One node a line."""
    ids = {name: str(number) for number, name in enumerate(tree.nodes)}
    nodes = []
    for node in tree.nodes.values():
        data = {"id": ids[node.name], "name": node.name}
        data |= _event_data(node) if isinstance(node, Event) else _gate_data(node, ids)
        nodes.append(
            json.dumps(
                {"data": data, "group": "nodes", "classes": data["type"]}, ensure_ascii=False
            )
        )
    parameters = f' "parameters": {json.dumps(tree.parameters)},\n' if tree.parameters else ""
    return (
        f'{{"toplevel": "{ids[tree.top]}",\n{parameters} "nodes": [\n  '
        + ",\n  ".join(nodes)
        + "\n ]}\n"
    )


def gate_keyword(gate: Gate) -> str:
    """The Galileo word for a gate's type."""
    if gate.kind is Kind.VOT:
        return f"{gate.k}of{len(gate.children)}"
    if gate.kind in PRIORITY:
        return gate.kind + {None: "", True: "-incl", False: "-excl"}[gate.inclusive]
    if gate.kind in (Kind.PDEP, Kind.RDEP):
        return f"{gate.kind}={_value(gate, 'value', gate.value)}"
    return gate.spelling if gate.kind is Kind.SPARE else str(gate.kind)


def event_attributes(event: Event) -> dict[str, str]:
    """An event's Galileo attributes."""
    if event.distribution:
        attributes = dict(
            zip(
                _LAW_KEYS[event.distribution.name],
                map(number_text, (event.distribution.first, event.distribution.second)),
            )
        )
    elif event.prob is not None:
        attributes = {"prob": _value(event, "prob", event.prob)}
    else:
        attributes = {"lambda": _value(event, "rate", event.rate)}
        if event.phases != 1:
            attributes["phases"] = str(event.phases)
    if event.dorm is not None:
        attributes["dorm"] = _value(event, "dorm", event.dorm)
    return attributes


def _name(name: str) -> str:
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _value(node: Node, key: str, number: Fraction) -> str:
    return str(dict(node.formulas).get(key) or number_text(number))


def _event_data(event: Event) -> dict[str, Any]:
    data: dict[str, Any] = {
        "rate" if key == "lambda" else key: text for key, text in event_attributes(event).items()
    }
    distribution = (
        "probability" if "prob" in data else "erlang" if "phases" in data else "exponential"
    )
    if "phases" in data:
        data["phases"] = event.phases
    return {
        "type": "be",
        "distribution": event.distribution.name if event.distribution else distribution,
    } | data


def _gate_data(gate: Gate, ids: dict[str, str]) -> dict[str, Any]:
    data: dict[str, Any] = {
        "type": str(gate.kind),
        "children": [ids[child] for child in gate.children],
    }
    if gate.kind is Kind.VOT:
        data["voting"] = gate.k
    elif gate.kind in PRIORITY and gate.inclusive is not None:
        data["inclusive"] = gate.inclusive
    elif gate.kind is Kind.SPARE and gate.spelling != "wsp":
        data["spelling"] = gate.spelling
    elif gate.kind in (Kind.PDEP, Kind.RDEP):
        data["probability" if gate.kind is Kind.PDEP else "factor"] = _value(
            gate, "value", gate.value
        )
    return data
