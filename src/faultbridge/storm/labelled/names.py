"""The user's names for the steps and the states of a rewritten JANI document."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from faultbridge.storm.labelled.branches import CommandBranch, SyncMember, sync_members
from faultbridge.storm.labelled.read import JaniDocument, Json

LabelOfSync = Mapping[frozenset[SyncMember], str]


class LabelledStep(NamedTuple):
    """A step's `label`, and a description of the branches that it takes together."""

    label: str
    variant: str


def sync_labels(document: JaniDocument) -> LabelOfSync:
    """The label of each synchronisation: its result, or else its actions joined by `|`."""
    labels = {}
    for sync in document.content["system"].get("syncs", ()):
        actions = dict.fromkeys(action for action in sync["synchronise"] if action)
        name = sync.get("result") or "|".join(actions)
        labels[sync_members(document.content, sync)] = document.command_names.get(name, name)
    return labels


def labelled_step(branches: Sequence[CommandBranch], label_of_sync: LabelOfSync) -> LabelledStep:
    """The step that takes these branches together. One that takes none has no label."""
    if not branches:
        return LabelledStep("", "")
    first = branches[0]
    members = frozenset(branch.member for branch in branches)
    label = label_of_sync.get(members, first.member.action or first.command)
    return LabelledStep(label, " and ".join(branch.text for branch in branches))


def all_labels(
    document: JaniDocument,
    label_of_sync: LabelOfSync,
    branches: Sequence[CommandBranch],
    steps: Sequence[LabelledStep],
) -> list[str]:
    """The labels that the model has edges for, also those that never fire.

    PRISM commands without an action come last, in the order of the file.
    """
    offered = {branch.member for branch in branches}
    labels = [label for members, label in label_of_sync.items() if members <= offered]
    labels += [branch.command for branch in branches if branch.member.action is None]
    labels += [step.label for step in steps if step.label]
    position = {name: number for number, name in enumerate(document.command_names.values())}
    return sorted(dict.fromkeys(labels), key=lambda label: position.get(label, -1))


@dataclass(frozen=True)
class StateNames:
    """What a state of the user's own model consists of.

    `locations` has those of each automaton. `variables` matches the names that Storm gives to the
    state variables and to their array elements.
    """

    locations: Mapping[str, Sequence[str]]
    variables: re.Pattern[str]

    def describe(self, valuations: Any, state: int) -> dict[str, str]:
        """The locations and the values in a state, given Storm's valuations of all states."""
        stored = {variable.name: variable for variable in valuations.get_all_variables()}
        description = {}
        for automaton, locations in self.locations.items():
            location_variable = stored.get(f"_loc_{automaton}")
            if len(locations) > 1 and location_variable is not None:
                description[automaton] = locations[valuations.get_value(state, location_variable)]
        for name in sorted(stored):
            if self.variables.fullmatch(name):
                description[name] = str(valuations.get_value(state, stored[name])).lower()
        return description


def state_names(document: Json) -> StateNames:
    """The locations and state variables of a document to which none have been added yet."""
    locations = {}
    patterns = _variable_patterns(document, prefix="")
    for automaton in document["automata"]:
        name = automaton["name"]
        locations[name] = [location["name"] for location in automaton["locations"]]
        patterns += _variable_patterns(automaton, prefix=f"{name}_")
    return StateNames(locations, re.compile("|".join(patterns)))


def _variable_patterns(scope: Json, prefix: str) -> list[str]:
    """Storm may put a prefix before a local variable, and writes the element a[1] as a_at_1."""
    patterns = []
    for variable in scope.get("variables", ()):
        if not variable.get("transient"):
            patterns.append(rf"({re.escape(prefix)})?{re.escape(variable['name'])}(_at_\d+)*")
    return patterns
