"""A guarded-command model as text in JANI, the JSON format of quantitative model checkers."""

import json
from collections import ChainMap
from collections.abc import Mapping, MutableMapping
from typing import Any

from faultbridge.encode.expr import REAL_ONE, REAL_ZERO, Expr, Type, binary, ite, var
from faultbridge.encode.jani_expr import jani_expr
from faultbridge.encode.model import FAILED_LABEL, Command, Model, Variable, action_name
from faultbridge.encode.race import Race, outside_race, race_of
from faultbridge.encode.sharing import subexpressions_for_functions, subexpressions_to_name
from faultbridge.runtime.errors import LimitError, quoted
from faultbridge.runtime.text import printable

_Json = dict[str, Any]

# The whole state is in the variables, so there is one automaton with one location.
_AUTOMATON = "system"
_LOCATION = "l"
# A guard cannot use temporaries, so Storm writes it out in full. It may have this many nodes.
_LARGEST_GUARD = 1_000_000
# Written out, a function that stands for updates may have this many nodes for each variable.
_FUNCTION_NODES_PER_VARIABLE = 16
# The transient variable for the sum of all rates, by which each of them is divided.
_EXIT_RATE = var("exit_rate", "real")


def to_jani(model: Model, normalised: bool = True) -> str:
    """The JANI text of a model, with an edge for each command in their order.

    The timed commands of a Markov automaton become a single edge, the last: see `Race`. Unless
    `normalised`, that edge has the rate 1, and rates in place of probabilities, and the text has no
    functions. Only Storm reads that, but faster.

    A model with time and with the label "failed" gets the properties `mttf` (the maximum) and
    `mttf_min`.
    """
    race = race_of(model)
    writer = _Writer(_repeated_expressions(model, race) if normalised else [])
    edges = [writer.command_edge(number, command) for number, command in outside_race(model, race)]
    if race is not None:
        edges.append(writer.race_edge(race, normalised))
    for label, condition in model.labels.items():
        writer.set_in_location(label, condition)  # JANI has no labels
    document = _document(model, edges, writer)
    text = json.dumps(document, ensure_ascii=False, check_circular=False, separators=(",", ":"))
    return text + "\n"


def _repeated_expressions(model: Model, race: Race | None) -> list[Expr]:
    """The subexpressions that should be functions, operands first."""
    conditions = list(model.labels.values())
    for _, command in outside_race(model, race):
        conditions += [command.guard, command.rate or REAL_ONE]
        conditions += [branch.probability for branch in command.branches]
    if race is not None:
        conditions += [race.guard, race.exit_rate]
    updates = [branch.updates.values() for cmd in model.commands for branch in cmd.branches]
    largest = _FUNCTION_NODES_PER_VARIABLE * len(model.variables)
    return subexpressions_for_functions(conditions, updates, largest)


class _Writer:
    """Writes edges, and collects what they need. The `repeated` expressions become functions.

    Attributes:
        functions: The definition of each function, after those that it calls.
        transients: The type of each transient variable.
        location_values: The assignments to those that have a value in the location.
    """

    def __init__(self, repeated: list[Expr]) -> None:
        self.functions: list[_Json] = []
        self.transients: dict[str, Type] = {}
        self.location_values: list[_Json] = []
        self._calls: dict[Expr, Any] = {}
        for node in repeated:
            self._define_function(node)

    def set_in_location(self, name: str, value: Expr) -> None:
        """Add a transient variable that has this value in every state."""
        self.transients[name] = value.type
        self.location_values.append({"ref": name, "value": self._expression(value)})

    def command_edge(self, number: int, command: Command) -> _Json:
        """The edge of one command, given its place in the model."""
        _check_guard(command.guard, command.label)
        edge: _Json = {
            "location": _LOCATION,
            "comment": printable(command.label),
            "guard": {"exp": self._expression(command.guard)},
            "destinations": [
                self._destination(self._expression(branch.probability), branch.updates)
                for branch in command.branches
            ],
        }
        if command.rate is None:
            edge["action"] = action_name(number, command)
        else:
            edge["rate"] = {"exp": self._expression(command.rate)}
        return edge

    def race_edge(self, race: Race, normalised: bool) -> _Json:
        """The one edge of all timed commands."""
        edge_rate = REAL_ONE
        if normalised:
            edge_rate = _EXIT_RATE
            self.set_in_location(_EXIT_RATE.value, race.exit_rate)
        else:
            _check_guard(race.guard, "the timed commands")
        written = self._new_scope()
        destinations = []
        for branch in race.branches:
            _check_guard(branch.enabled, branch.label)
            probability = ite(branch.enabled, binary("/", branch.rate, edge_rate), REAL_ZERO)
            destination = self._destination(jani_expr(probability, written), branch.updates)
            destination["comment"] = printable(branch.label)
            destinations.append(destination)
        return {
            "location": _LOCATION,
            "guard": {"exp": self._expression(race.guard)},
            "rate": {"exp": jani_expr(edge_rate, written)},
            "destinations": destinations,
        }

    def _define_function(self, body: Expr) -> None:
        name = f"formula{len(self.functions)}"
        self.functions.append(
            {"name": name, "type": body.type, "parameters": [], "body": self._expression(body)}
        )
        self._calls[body] = {"op": "call", "function": name, "args": []}

    def _new_scope(self) -> MutableMapping[Expr, Any]:
        """A record of written expressions, which so far knows only the functions."""
        return ChainMap({}, self._calls) if self._calls else {}

    def _expression(self, node: Expr) -> Any:
        return jani_expr(node, self._new_scope())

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
        levels = subexpressions_to_name(updates.values(), named=self._calls)
        written = self._new_scope()
        assignments = []
        for number, (node, level) in enumerate(levels.items()):
            name = f"tmp_{node.type}{number}"
            self.transients[name] = node.type
            assignments.append({"ref": name, "value": jani_expr(node, written), "index": level})
            written[node] = name
        last_level = max(levels.values(), default=-1) + 1
        for name, value in updates.items():
            assignments.append(
                {"ref": name, "value": jani_expr(value, written), "index": last_level}
            )
        return assignments


def _check_guard(guard: Expr, label: str) -> None:
    if guard.size > _LARGEST_GUARD:
        raise LimitError(f"the condition of {quoted(label)} is too large to write as JANI")


def _document(model: Model, edges: list[_Json], writer: _Writer) -> _Json:
    actions = dict.fromkeys(edge["action"] for edge in edges if "action" in edge)
    document: _Json = {
        "jani-version": 1,
        "name": "faultbridge",
        "type": model.kind,
        "features": ["derived-operators"],
        "actions": [{"name": action} for action in actions],
        "constants": [{"name": name, "type": "real"} for name in model.parameters],
        "variables": _variables(model, writer.transients),
        "properties": _properties(model),
        "automata": [_automaton(edges, writer.location_values)],
        "system": {
            "elements": [{"automaton": _AUTOMATON}],
            "syncs": [{"synchronise": [action], "result": action} for action in actions],
        },
    }
    if writer.functions:
        document["features"].append("functions")
        document["functions"] = writer.functions
    return document


def _automaton(edges: list[_Json], location_values: list[_Json]) -> _Json:
    return {
        "name": _AUTOMATON,
        "locations": [{"name": _LOCATION, "transient-values": location_values}],
        "initial-locations": [_LOCATION],
        "edges": edges,
    }


def _variables(model: Model, transients: Mapping[str, Type]) -> list[_Json]:
    variables = [_state_variable(variable) for variable in model.variables]
    variables += [_transient_variable(name, type_) for name, type_ in transients.items()]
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
    # In rates and probabilities Storm 2.0 reads the initial value, and not that of the location.
    # The exit rate then cancels out of their product, as long as it is not 0.
    initial = False if type_ == "bool" else 1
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
