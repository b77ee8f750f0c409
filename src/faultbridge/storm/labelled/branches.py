"""A JANI document rewritten, in place, so that each branch of a command is an edge of its own.

The result is a decision process, in which Storm keeps the edges apart. Each edge assigns its
number to a transient variable, its *marker*, which Storm reports as the reward of a choice.
"""

from dataclasses import dataclass
from typing import NamedTuple

from faultbridge.storm.labelled.read import EDGE_TITLE, OWN_PREFIX, Json

# In a Markov automaton: the variable that is true once no instantaneous edge was left to take.
TIME_PASSES = OWN_PREFIX + "timed"


class SyncMember(NamedTuple):
    """An automaton, and the action with which it takes part in a step."""

    automaton: str
    action: str | None


@dataclass(frozen=True)
class CommandBranch:
    """One destination of an edge. `command` is that edge as `automaton.N`; `text` is for people."""

    member: SyncMember
    command: str
    text: str


@dataclass(frozen=True)
class MarkedBranches:
    """The branches of a model. Taking `branches[i]` sets one of the `markers` to i + 1."""

    branches: list[CommandBranch]
    markers: list[str]


def copy_repeated_automata(document: Json) -> None:
    """Give an automaton that is instantiated twice a copy, so that its edges have other names."""
    automata = {automaton["name"]: automaton for automaton in document["automata"]}
    instances = []
    seen = set()
    for number, element in enumerate(document["system"]["elements"], 1):
        name = element["automaton"]
        if name in seen:
            element["automaton"] = f"{name}_{number}"
        seen.add(name)
        instances.append(automata[name] | {"name": element["automaton"]})
    document["automata"] = instances


def sync_members(document: Json, sync: Json) -> frozenset[SyncMember]:
    """The automata that move together in one of the document's synchronisations."""
    members = set()
    for element, action in zip(document["system"]["elements"], sync["synchronise"]):
        if action is not None:
            members.add(SyncMember(element["automaton"], action))
    return frozenset(members)


def separate_branches(document: Json) -> MarkedBranches:
    """Rewrite the document to have one marked edge for each branch."""
    separator = _BranchSeparator(document)
    for position, automaton in enumerate(document["automata"], 1):
        automaton["edges"] = separator.separate(automaton, position)
    markers = list(separator.markers)

    variables = list(document.get("variables", ()))
    for marker in markers:
        variables.append({"name": marker, "type": "real", "transient": True, "initial-value": 0})
    if document["type"] == "ma":
        variables.append({"name": TIME_PASSES, "type": "bool", "initial-value": False})
        _add_clock(document)
    else:
        document["type"] = "mdp"
    document["variables"] = variables
    return MarkedBranches(separator.branches, markers)


class _BranchSeparator:
    """Makes the new edges of one automaton after the other, and collects their branches."""

    def __init__(self, document: Json) -> None:
        self.branches: list[CommandBranch] = []
        self.markers: dict[str, None] = {}
        self._is_markov_automaton = document["type"] == "ma"
        self._moving_with_others: set[SyncMember] = set()
        for sync in document["system"].get("syncs", ()):
            members = sync_members(document, sync)
            if len(members) > 1:
                self._moving_with_others |= members

    def separate(self, automaton: Json, position: int) -> list[Json]:
        """An edge for each branch of the automaton at this position, counted from 1."""
        new_edges = []
        for number, edge in enumerate(automaton["edges"], 1):
            member = SyncMember(automaton["name"], edge.get("action"))
            # Edges that are taken together need a marker each. All others can use the same one.
            marker = f"{OWN_PREFIX}edge{position if member in self._moving_with_others else 0}"
            self.markers[marker] = None
            command = f"{automaton['name']}.{number}"
            title = edge.get(EDGE_TITLE, f"edge {command}")
            destinations = edge["destinations"]
            for index, destination in enumerate(destinations, 1):
                text = f"branch {index} of {title}" if len(destinations) > 1 else title
                self.branches.append(CommandBranch(member, command, text))
                marking = {"ref": marker, "value": len(self.branches)}
                new_edges.append(self._edge_for(edge, destination, marking))
        return new_edges

    def _edge_for(self, edge: Json, destination: Json, marking: Json) -> Json:
        """The edge that leads to one destination for certain, and has no rate."""
        guard = _guard_of_branch(edge, destination)
        assignments = list(destination.get("assignments", ()))
        if self._is_markov_automaton and "rate" in edge:
            guard = _both(TIME_PASSES, guard)
            assignments.append({"ref": TIME_PASSES, "value": False})
        unchanged = {key: edge[key] for key in ("location", "action") if key in edge}
        return unchanged | {
            "guard": {"exp": guard},
            "assignments": [*edge.get("assignments", ()), marking],
            "destinations": [{"location": destination["location"], "assignments": assignments}],
        }


def _guard_of_branch(edge: Json, destination: Json) -> object:
    """The edge's guard, and that neither its rate nor the destination's probability is 0."""
    guard: object = edge.get("guard", {"exp": True})["exp"]
    for weight in (edge.get("rate"), destination.get("probability")):
        if not weight:
            continue
        expression = weight["exp"]
        is_positive_number = isinstance(expression, int | float) and expression > 0
        if not is_positive_number:
            guard = _both(guard, {"op": "<", "left": 0, "right": expression})
    return guard


def _both(left: object, right: object) -> Json:
    return {"op": "∧", "left": left, "right": right}


def _add_clock(document: Json) -> None:
    """Add an automaton with the only edge that still has a rate, which sets `TIME_PASSES`.

    That keeps maximal progress: edges that had rates wait until no instantaneous one is enabled.
    """
    tick = {"location": "l", "assignments": [{"ref": TIME_PASSES, "value": True}]}
    clock = {
        "name": OWN_PREFIX + "clock",
        "locations": [{"name": "l"}],
        "initial-locations": ["l"],
        "edges": [{"location": "l", "rate": {"exp": 1}, "destinations": [tick]}],
    }
    document["automata"].append(clock)
    document["system"]["elements"].append({"automaton": clock["name"]})
    for sync in document["system"].get("syncs", ()):
        sync["synchronise"].append(None)
