"""A guarded-command model as JANI text."""

import json
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from faultbridge.encode.expr import Expr, binary, const, ite
from faultbridge.encode.model import Branch, Command, Model, Race, Variable, action_name, race
from faultbridge.encode.sharing import shared
from faultbridge.runtime.errors import LimitError, quoted
from faultbridge.tree.formula import short_decimal

_OPERATORS = {"and": "∧", "or": "∨", "<=": "≤", "mod": "%"}
_LARGEST_GUARD = 1_000_000


def to_jani(model: Model, normalised: bool = True) -> str:
    """The model as one automaton, with an edge for each command in their order, but one for a whole `Race`.

    Unless `normalised`, that edge has rate 1 and rates for probabilities: far shorter, but only Storm reads it.
    """
    temporaries: dict[str, str] = {}
    timed = race(model)
    edges = [
        _edge(n, c, temporaries)
        for n, c in enumerate(model.commands)
        if c.rate is None or not timed
    ]
    if timed:
        edges.append(_race_edge(timed, normalised, temporaries))
    actions = [edge["action"] for edge in edges if "action" in edge]
    transient = temporaries | dict.fromkeys(model.labels, "bool")
    location = {
        "name": "l",
        "transient-values": [
            {"ref": name, "value": _expr(value, {})} for name, value in model.labels.items()
        ],
    }
    document = {
        "jani-version": 1,
        "name": "faultbridge",
        "type": model.kind,
        "features": ["derived-operators"],
        "actions": [{"name": action} for action in actions],
        "constants": [{"name": name, "type": "real"} for name in model.parameters],
        "variables": [_variable(v) for v in model.variables]
        + [
            {
                "name": name,
                "type": type_,
                "transient": True,
                "initial-value": False if type_ == "bool" else 0,
            }
            for name, type_ in transient.items()
        ],
        "properties": _properties(model),
        "automata": [
            {"name": "system", "locations": [location], "initial-locations": ["l"], "edges": edges}
        ],
        "system": {
            "elements": [{"automaton": "system"}],
            "syncs": [{"synchronise": [action], "result": action} for action in actions],
        },
    }
    return (
        json.dumps(document, ensure_ascii=False, check_circular=False, separators=(",", ":")) + "\n"
    )


def _variable(variable: Variable) -> dict[str, Any]:
    type_: Any = "bool"
    if variable.bounds:
        low, high = variable.bounds
        type_ = {"kind": "bounded", "base": "int", "lower-bound": low, "upper-bound": high}
    return {
        "name": variable.name,
        "type": type_,
        "initial-value": variable.initial,
        "comment": variable.note,
    }


def _properties(model: Model) -> list[dict[str, Any]]:
    if model.kind == "mdp" or "failed" not in model.labels:
        return []
    return [
        {
            "name": name,
            "expression": {
                "op": "filter",
                "fun": "values",
                "states": {"op": "initial"},
                "values": {"op": op, "exp": 1, "accumulate": ["time"], "reach": "failed"},
            },
        }
        for name, op in (("mttf", "Emax"), ("mttf_min", "Emin"))
    ]


def _guard(guard: Expr, label: str) -> dict[str, Any]:
    if guard.size > _LARGEST_GUARD:  # a guard cannot use temporaries
        raise LimitError(f"the condition of {quoted(label)} is too large to write as JANI")
    return {"exp": _expr(guard, {})}


def _race_edge(timed: Race, normalised: bool, temporaries: dict[str, str]) -> dict[str, Any]:
    rate, written = timed.rate if normalised else const(Fraction(1)), dict[Expr, Any]()
    destinations = []
    for label, on, branch in timed.branches:
        share = ite(on, binary("/", branch.probability, rate), const(Fraction(0)))
        destination = _destination(Branch(branch.updates), temporaries)
        destinations.append(
            destination | {"probability": {"exp": _expr(share, written)}, "comment": label}
        )
    guard = _guard(timed.guard, "the timed commands")
    return {
        "location": "l",
        "guard": guard,
        "rate": {"exp": _expr(rate, written)},
        "destinations": destinations,
    }


def _edge(number: int, command: Command, temporaries: dict[str, str]) -> dict[str, Any]:
    edge = {
        "location": "l",
        "comment": command.label,
        "guard": _guard(command.guard, command.label),
        "destinations": [_destination(branch, temporaries) for branch in command.branches],
    }
    if command.rate is None:
        return edge | {"action": action_name(number, command)}
    return edge | {"rate": {"exp": _expr(command.rate, {})}}


def _destination(branch: Branch, temporaries: dict[str, str]) -> dict[str, Any]:
    """Temporaries are assigned level by level; the state changes last, so that all of them read the old one."""
    levels = shared(branch.updates.values())
    written: dict[Expr, Any] = {}
    assignments = []
    for number, (node, level) in enumerate(levels.items()):
        name = f"tmp_{node.type}{number}"
        temporaries[name] = node.type
        assignments.append({"ref": name, "value": _expr(node, written), "index": level})
        written[node] = name
    last = max(levels.values(), default=-1) + 1
    assignments += [
        {"ref": name, "value": _expr(v, written), "index": last}
        for name, v in branch.updates.items()
    ]
    return {
        "location": "l",
        "probability": {"exp": _expr(branch.probability, {})},
        "assignments": assignments,
    }


def _expr(node: Expr, written: dict[Expr, Any]) -> Any:
    if not node.args:
        return _real(node) if node.op == "const" and node.type == "real" else node.value
    if node not in written:
        args = [_expr(arg, written) for arg in node.args]
        if node.op == "ite":
            written[node] = {"op": "ite", "if": args[0], "then": args[1], "else": args[2]}
        elif len(args) == 1:
            written[node] = {"op": "¬" if node.op == "not" else node.op, "exp": args[0]}
        else:
            written[node] = _balanced(_OPERATORS.get(node.op, node.op), args)
    return written[node]


def _balanced(op: str, args: list[Any]) -> Any:
    if len(args) == 1:
        return args[0]
    half = len(args) // 2
    return {"op": op, "left": _balanced(op, args[:half]), "right": _balanced(op, args[half:])}


def _real(node: Expr) -> Mapping[str, Any] | float:
    """A JSON number where a reader cannot round it to another decimal, else an exact quotient."""
    if decimal := short_decimal(node.value):
        return float(decimal)
    return {
        "op": "/",
        "left": _whole(node.value.numerator),
        "right": _whole(node.value.denominator),
    }


def _whole(number: int) -> Any:
    """A whole number of any size, as a real: integers overflow at 64 bits."""
    if abs(number) < 10**9:
        return float(number)
    high, low = divmod(number, 10**9)
    scaled = {"op": "*", "left": _whole(high), "right": 1e9}
    return {"op": "+", "left": scaled, "right": float(low)} if low else scaled
