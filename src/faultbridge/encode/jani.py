"""A guarded-command model as text in JANI, the JSON format of quantitative model checkers."""

import json
from collections.abc import Mapping
from typing import Any

from faultbridge.encode.expr import REAL_ONE, REAL_ZERO, Expr, Type, binary, ite
from faultbridge.encode.jani_expr import jani_expr
from faultbridge.encode.model import FAILED_LABEL, Command, Model, Variable, action_name
from faultbridge.encode.race import Race, race_of
from faultbridge.encode.sharing import subexpressions_to_name
from faultbridge.runtime.errors import LimitError, quoted
from faultbridge.runtime.text import printable

_Json = dict[str, Any]

# The whole state is in the variables, so there is one automaton with one location.
_AUTOMATON = "system"
_LOCATION = "l"
# A guard cannot use temporaries, so it is written out in full. This is the most nodes it may have.
_LARGEST_GUARD = 1_000_000


def to_jani(model: Model, normalised: bool = True) -> str:
    """The JANI text of a model, with an edge for each command in their order.

    The timed commands of a Markov automaton become a single edge, the last: see `Race`. Unless
    `normalised`, that edge has the rate 1, and rates in place of probabilities. This is far
    shorter, but only Storm reads it.

    A model with time and with the label "failed" gets the properties `mttf` (the maximum) and
    `mttf_min`.
    """
    writer = _EdgeWriter()
    race = race_of(model)
    edges = []
    for number, command in enumerate(model.commands):
        if race is None or command.rate is None:
            edges.append(writer.command_edge(number, command))
    if race is not None:
        edges.append(writer.race_edge(race, normalised))
    document = _document(model, edges, writer.temporaries)
    text = json.dumps(document, ensure_ascii=False, check_circular=False, separators=(",", ":"))
    return text + "\n"


class _EdgeWriter:
    """Writes edges, and collects in `temporaries` the transient variables that they need."""

    def __init__(self) -> None:
        self.temporaries: dict[str, Type] = {}

    def command_edge(self, number: int, command: Command) -> _Json:
        """The edge of one command, given its place in the model."""
        edge: _Json = {
            "location": _LOCATION,
            "comment": printable(command.label),
            "guard": _guard(command.guard, command.label),
            "destinations": [
                self._destination(jani_expr(branch.probability), branch.updates)
                for branch in command.branches
            ],
        }
        if command.rate is None:
            edge["action"] = action_name(number, command)
        else:
            edge["rate"] = {"exp": jani_expr(command.rate)}
        return edge

    def race_edge(self, race: Race, normalised: bool) -> _Json:
        """The one edge of all timed commands."""
        edge_rate = race.exit_rate if normalised else REAL_ONE
        written: dict[Expr, Any] = {}
        destinations = []
        for branch in race.branches:
            probability = ite(branch.enabled, binary("/", branch.rate, edge_rate), REAL_ZERO)
            destination = self._destination(jani_expr(probability, written), branch.updates)
            destination["comment"] = printable(branch.label)
            destinations.append(destination)
        return {
            "location": _LOCATION,
            "guard": _guard(race.guard, "the timed commands"),
            "rate": {"exp": jani_expr(edge_rate, written)},
            "destinations": destinations,
        }

    def _destination(self, probability: Any, updates: Mapping[str, Expr]) -> _Json:
        return {
            "location": _LOCATION,
            "probability": {"exp": probability},
            "assignments": self._assignments(updates),
        }

    def _assignments(self, updates: Mapping[str, Expr]) -> list[_Json]:
        """The assignments to the temporaries, level by level, and then those to the state.

        An assignment sees all that have a lower index. The state changes last, so that every
        temporary is computed from the old state.
        """
        levels = subexpressions_to_name(updates.values())
        written: dict[Expr, Any] = {}
        assignments = []
        for number, (node, level) in enumerate(levels.items()):
            name = f"tmp_{node.type}{number}"
            self.temporaries[name] = node.type
            assignments.append({"ref": name, "value": jani_expr(node, written), "index": level})
            written[node] = name
        last_level = max(levels.values(), default=-1) + 1
        for name, value in updates.items():
            assignments.append(
                {"ref": name, "value": jani_expr(value, written), "index": last_level}
            )
        return assignments


def _guard(guard: Expr, label: str) -> _Json:
    if guard.size > _LARGEST_GUARD:
        raise LimitError(f"the condition of {quoted(label)} is too large to write as JANI")
    return {"exp": jani_expr(guard)}


def _document(model: Model, edges: list[_Json], temporaries: Mapping[str, Type]) -> _Json:
    actions = [edge["action"] for edge in edges if "action" in edge]
    return {
        "jani-version": 1,
        "name": "faultbridge",
        "type": model.kind,
        "features": ["derived-operators"],
        "actions": [{"name": action} for action in actions],
        "constants": [{"name": name, "type": "real"} for name in model.parameters],
        "variables": _variables(model, temporaries),
        "properties": _properties(model),
        "automata": [_automaton(model, edges)],
        "system": {
            "elements": [{"automaton": _AUTOMATON}],
            "syncs": [{"synchronise": [action], "result": action} for action in actions],
        },
    }


def _automaton(model: Model, edges: list[_Json]) -> _Json:
    # JANI has no labels. Each is a transient variable whose value the location sets.
    labels = [{"ref": name, "value": jani_expr(value)} for name, value in model.labels.items()]
    return {
        "name": _AUTOMATON,
        "locations": [{"name": _LOCATION, "transient-values": labels}],
        "initial-locations": [_LOCATION],
        "edges": edges,
    }


def _variables(model: Model, temporaries: Mapping[str, Type]) -> list[_Json]:
    variables = [_state_variable(variable) for variable in model.variables]
    variables += [_transient_variable(name, type_) for name, type_ in temporaries.items()]
    variables += [_transient_variable(label, "bool") for label in model.labels]
    return variables


def _state_variable(variable: Variable) -> _Json:
    type_: str | _Json = "bool"
    if variable.bounds:
        low, high = variable.bounds
        type_ = {"kind": "bounded", "base": "int", "lower-bound": low, "upper-bound": high}
    return {
        "name": variable.name,
        "type": type_,
        "initial-value": variable.initial,
        "comment": printable(variable.note),
    }


def _transient_variable(name: str, type_: Type) -> _Json:
    initial = False if type_ == "bool" else 0
    return {"name": name, "type": type_, "transient": True, "initial-value": initial}


def _properties(model: Model) -> list[_Json]:
    if model.kind == "mdp" or FAILED_LABEL not in model.labels:
        return []
    return [_mttf_property("mttf", "Emax"), _mttf_property("mttf_min", "Emin")]


def _mttf_property(name: str, expectation: str) -> _Json:
    """The expected time from the initial state until the system has failed."""
    time_to_failure = {"op": expectation, "exp": 1, "accumulate": ["time"], "reach": FAILED_LABEL}
    return {
        "name": name,
        "expression": {
            "op": "filter",
            "fun": "values",
            "states": {"op": "initial"},
            "values": time_to_failure,
        },
    }
