"""PRISM and JANI models as labelled edges.

Storm merges the commands of a Markov chain and the branches that meet, and with them their names. So the model is
first rewritten into a decision process with an edge for each branch, and each edge gives its number as a reward.
"""

import json
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import stormpy
from numpy.typing import NDArray

from faultbridge.runtime.errors import InputError, Place, listed, quoted, suggestion
from faultbridge.runtime.files import Source, parse_json
from faultbridge.storm.space import bit_array

Json = dict[str, Any]

_KINDS = ("lts", "dtmc", "ctmc", "mdp", "ma")
_OWN = "faultbridge_"  # the prefix of all that is added to the model
_TIMED = _OWN + "timed"
_TITLE = _OWN + "title"


@dataclass(frozen=True)
class LabelledSpace:
    """Edges as (sources, steps, targets). A step is a label, and the branches that it takes."""

    labels: list[str]
    steps: list[tuple[str, str]]
    edges: tuple[NDArray[Any], NDArray[Any], NDArray[Any]]
    initial: list[int]
    describe: Callable[[int], dict[str, str]]


@dataclass(frozen=True)
class _Branch:
    automaton: str
    action: str | None
    command: str
    text: str


def build_prism(source: Source, constants: Mapping[str, object]) -> LabelledSpace:
    """The space of a PRISM model. A command without an action is called `module.N`, counted from 1."""
    text = re.sub(r"//.*", "", source.text)  # Storm stops at bytes beyond ASCII even in a comment
    if kind := re.match(r"\s*(pta|popta|pomdp|smg|csg|tsg)\b", text):
        _check_kind(kind[1], source)
    if composition := re.search(
        r"\bsystem\b(?=[^;]*\bendsystem\b)", text
    ):  # Storm's conversion would lose steps
        place = Place(source.name, text.count("\n", 0, composition.start()) + 1)
        raise InputError(
            "system ... endsystem is not supported, only the standard composition of all modules",
            place,
        )
    if not re.search(
        r"\b(dtmc|ctmc|mdp|ma|ctmdp|probabilistic|stochastic|nondeterministic)\b", text
    ):
        text = "mdp " + text  # PRISM's default, which Storm does not know
    with _blamed_on(source), tempfile.TemporaryFile() as file:  # Storm reads PRISM from a path only
        file.write(re.sub(r"[^\S\n]", " ", text).encode("ascii", "replace"))
        file.seek(0)
        program = stormpy.parse_prism_program(
            f"/dev/fd/{file.fileno()}", prism_compatibility=True, simplify=False
        )
        program = program.substitute_formulas()
        unnamed = {
            command.global_index: f"{module.name}.{number}"
            for module in program.modules
            for number, command in enumerate(module.commands, 1)
            if not command.is_labeled
        }
        # The conversion reorders the commands, so each gets an action to be known by.
        program = program.label_unlabelled_commands({index: f"{_OWN}{index}" for index in unnamed})
        document = json.loads(str(program.to_jani()))
    for automaton in document["automata"]:
        seen: Counter[tuple[str, str]] = Counter()
        for edge in automaton["edges"]:
            guard = edge.get("guard", {}).get("comment", "true")
            seen[edge["action"], guard] += 1
            again = f" no. {seen[edge['action'], guard]}" * (seen[edge["action"], guard] > 1)
            edge[_TITLE] = f"the command{again} of {automaton['name']} with the guard {guard}"
    _check_kind(document["type"], source)
    return _build(
        document, source, constants, {f"{_OWN}{index}": name for index, name in unnamed.items()}
    )


def build_jani(source: Source, constants: Mapping[str, object]) -> LabelledSpace:
    """The space of a JANI model. An edge without an action is called `automaton.N`, counted from 1."""
    document = parse_json(source)
    if not isinstance(document, dict) or "jani-version" not in document:
        raise InputError('this is not a JANI model: it has no "jani-version"', Place(source.name))
    _check_kind(document.get("type"), source)
    document["properties"] = []
    with _blamed_on(source):
        stormpy.parse_jani_model_from_string(
            json.dumps(document)
        )  # from here on its shape can be trusted
    return _build(document, source, constants, {})


@contextmanager
def _blamed_on(source: Source) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, stormpy.exceptions.StormError) as error:
        text = re.sub(r"^\w+Exception: ", "", " ".join(str(error).split()))
        text = re.sub(r" in file /dev/fd/\d+|/dev/fd/\d+", "", text)
        at = re.search(r"Parsing error at (\d+):(\d+):", text)
        line = at or re.search(r"\bline (\d+)", text)
        place = Place(source.name, *map(int, line.groups() if line else ()))
        raise InputError(
            f"Storm refuses the model: {text[at.end() if at else 0 :].strip()[:400]}", place
        ) from None


def _check_kind(kind: object, source: Source) -> None:
    if kind not in _KINDS:
        problem = f"a model of type {quoted(str(kind))} is not supported, only {', '.join(_KINDS)}"
        raise InputError(problem, Place(source.name))


def _build(
    document: Json, source: Source, constants: Mapping[str, object], names: Mapping[str, str]
) -> LabelledSpace:
    _define(document, source, constants)
    _one_automaton_each(document)
    variables = _variables(document)
    locations = {
        a["name"]: [place["name"] for place in a["locations"]] for a in document["automata"]
    }
    branches, markers = _separate(document)
    with _blamed_on(source):
        jani, _ = stormpy.parse_jani_model_from_string(json.dumps(document))
        options = stormpy.BuilderOptions()
        options.set_build_all_reward_models()
        options.set_build_state_valuations()
        options.set_apply_maximal_progress_assumption()
        options.set_exploration_checks()  # or a variable that leaves its range would wrap around
        built = stormpy.build_model(jani, options=options)
    matrix = built.transition_matrix
    target = np.fromiter(
        (entry.column for entry in matrix.row_iter(0, matrix.nr_rows - 1)), np.int32
    )
    choices = np.diff(built.nondeterministic_choice_indices)
    state = np.repeat(np.arange(built.nr_states, dtype=np.int32), choices)
    step, taken = _steps(built, markers)
    stored = {variable.name: variable for variable in built.state_valuations.get_all_variables()}
    real = np.array([bool(numbers) for numbers in taken])[
        step
    ]  # not a deadlock's loop, or the step that waits
    if _TIMED in stored:
        timed = bit_array(built.state_valuations.get_boolean_values(stored[_TIMED]))
        waits = ~real & timed[target] & ~timed[state]
        before = np.arange(built.nr_states, dtype=np.int32)
        before[target[waits]] = state[waits]
        state = before[state]

    results = _results(document, names)
    steps = [_step([branches[n] for n in numbers], results) for numbers in taken]
    offered = {(branch.automaton, branch.action) for branch in branches}
    labels = [name for key, name in results.items() if offered.issuperset(key)]
    labels += [branch.command for branch in branches if branch.action is None]
    order = {name: n for n, name in enumerate(names.values())}
    labels = sorted(
        dict.fromkeys(labels + [name for name, _ in steps if name]),
        key=lambda name: order.get(name, -1),
    )

    def describe(number: int) -> dict[str, str]:
        def value(name: str) -> Any:
            return built.state_valuations.get_value(number, stored[name])

        places = {
            a: own[value(f"_loc_{a}")]
            for a, own in locations.items()
            if len(own) > 1 and f"_loc_{a}" in stored
        }
        return places | {
            name: str(value(name)).lower() for name in sorted(stored) if variables.fullmatch(name)
        }

    return LabelledSpace(
        labels, steps, (state[real], step[real], target[real]), list(built.initial_states), describe
    )


def _define(document: Json, source: Source, constants: Mapping[str, object]) -> None:
    undefined = {
        constant["name"]: constant
        for constant in document.get("constants", ())
        if "value" not in constant
    }
    for name, value in constants.items():
        if name not in undefined:
            problem = f"--set: the model has no constant {quoted(name)} without a value{suggestion(name, undefined)}"
            raise InputError(problem, Place(source.name))
        kind, text = undefined[name]["type"], str(value).lower()
        kind = kind if isinstance(kind, str) else kind.get("base")
        readers: dict[str, Callable[[str], object]] = {
            "bool": {"true": True, "false": False}.__getitem__,
            "int": int,
        }
        try:
            undefined[name]["value"] = readers.get(kind, _real)(text)
        except (KeyError, ValueError, ArithmeticError):
            raise InputError(
                f"--set: {quoted(name)} is of type {kind}, which {quoted(text)} is not"
            ) from None
    if missing := [name for name in undefined if name not in constants]:
        problem = (
            f"no value for the constant {listed(missing)}; give one with --set {missing[0]}=VALUE"
        )
        raise InputError(problem, Place(source.name))


def _real(text: str) -> float:
    if re.search(r"e[+-]?\d{4}", text):
        raise ValueError(text)
    return float(Fraction(text))


def _one_automaton_each(document: Json) -> None:
    """Give an automaton that is instantiated twice a copy, so that its edges have names of their own."""
    automata = {automaton["name"]: automaton for automaton in document["automata"]}
    document["automata"] = []
    seen = set()
    for number, element in enumerate(document["system"]["elements"], 1):
        name = element["automaton"]
        if name in seen:
            element["automaton"] = f"{name}_{number}"
        seen.add(name)
        document["automata"].append(automata[name] | {"name": element["automaton"]})


def _variables(document: Json) -> re.Pattern[str]:
    """Matches the names that Storm gives to the model's own state variables and to their array elements."""
    scopes = [
        ("", document),
        *((automaton["name"] + "_", automaton) for automaton in document["automata"]),
    ]
    own = [
        (prefix, v["name"])
        for prefix, scope in scopes
        for v in scope.get("variables", ())
        if not v.get("transient")
    ]
    return re.compile(
        "|".join(rf"({re.escape(prefix)})?{re.escape(name)}(_at_\d+)*" for prefix, name in own)
    )


def _separate(document: Json) -> tuple[list[_Branch], list[str]]:
    """Rewrite the model to one edge a branch. Gives the branches, and the variables that tell which were taken."""
    together = [_participants(document, sync) for sync in document["system"].get("syncs", ())]
    joint = {member for members in together if len(members) > 1 for member in members}
    racing = document["type"] == "ma"
    branches: list[_Branch] = []
    markers: dict[str, None] = {}
    for position, automaton in enumerate(document["automata"]):
        edges = []
        for number, edge in enumerate(automaton["edges"], 1):
            action, command = edge.get("action"), f"{automaton['name']}.{number}"
            marker = f"{_OWN}edge{position + 1 if (automaton['name'], action) in joint else 0}"
            markers[marker] = None
            for index, destination in enumerate(edge["destinations"], 1):
                text = f"branch {index} of " * (len(edge["destinations"]) > 1) + edge.get(
                    _TITLE, f"edge {command}"
                )
                branches.append(_Branch(automaton["name"], action, command, text))
                edges.append(
                    _edge(edge, destination, {"ref": marker, "value": len(branches)}, racing)
                )
        automaton["edges"] = edges
    added: list[Json] = [
        {"name": name, "type": "real", "transient": True, "initial-value": 0} for name in markers
    ]
    if racing:
        _add_waiting(document)
        added.append({"name": _TIMED, "type": "bool", "initial-value": False})
    document["variables"] = [*document.get("variables", ()), *added]
    document["type"] = "ma" if racing else "mdp"
    return branches, list(markers)


def _edge(edge: Json, destination: Json, marker: Json, racing: bool) -> Json:
    guard = edge.get("guard", {"exp": True})["exp"]
    for weight in (w["exp"] for w in (edge.get("rate"), destination.get("probability")) if w):
        if not (isinstance(weight, int | float) and weight > 0):
            guard = {"op": "∧", "left": guard, "right": {"op": "<", "left": 0, "right": weight}}
    assignments = list(destination.get("assignments", ()))
    if racing and "rate" in edge:
        guard = {"op": "∧", "left": _TIMED, "right": guard}
        assignments.append({"ref": _TIMED, "value": False})
    return {key: edge[key] for key in ("location", "action") if key in edge} | {
        "guard": {"exp": guard},
        "assignments": [*edge.get("assignments", ()), marker],
        "destinations": [{"location": destination["location"], "assignments": assignments}],
    }


def _add_waiting(document: Json) -> None:
    """Keep maximal progress: the edges that had rates all wait for the one edge that still has one."""
    edge = {
        "location": "l",
        "rate": {"exp": 1},
        "destinations": [{"location": "l", "assignments": [{"ref": _TIMED, "value": True}]}],
    }
    waiting = {
        "name": _OWN + "clock",
        "locations": [{"name": "l"}],
        "initial-locations": ["l"],
        "edges": [edge],
    }
    document["automata"].append(waiting)
    document["system"]["elements"].append({"automaton": waiting["name"]})
    for sync in document["system"].get("syncs", ()):
        sync["synchronise"].append(None)


def _participants(document: Json, sync: Json) -> frozenset[tuple[str, str | None]]:
    elements = document["system"]["elements"]
    return frozenset(
        (e["automaton"], action)
        for e, action in zip(elements, sync["synchronise"])
        if action is not None
    )


def _results(
    document: Json, names: Mapping[str, str]
) -> dict[frozenset[tuple[str, str | None]], str]:
    """The label of each set of automata with their actions."""
    results = {}
    for sync in document["system"].get("syncs", ()):
        name = sync.get("result") or "|".join(dict.fromkeys(filter(None, sync["synchronise"])))
        results[_participants(document, sync)] = names.get(name, name)
    return results


def _step(
    branches: list[_Branch], results: Mapping[frozenset[tuple[str, str | None]], str]
) -> tuple[str, str]:
    if not branches:
        return "", ""
    name = results.get(
        frozenset((b.automaton, b.action) for b in branches),
        branches[0].action or branches[0].command,
    )
    return name, " and ".join(branch.text for branch in branches)


def _steps(built: Any, markers: list[str]) -> tuple[NDArray[Any], list[tuple[int, ...]]]:
    """For each choice its step, and for each step the numbers of its branches."""
    step = np.zeros(built.transition_matrix.nr_rows, dtype=np.int64)
    taken: list[tuple[int, ...]] = [()]
    for marker in markers:
        rewards = built.reward_models.get(marker)
        if rewards is None or not rewards.has_state_action_rewards:
            continue
        numbers = np.array(rewards.state_action_rewards).astype(np.int64)
        width = int(numbers.max()) + 1
        keys, step = np.unique(step * width + numbers, return_inverse=True)
        taken = [taken[k // width] + ((k % width - 1,) if k % width else ()) for k in keys.tolist()]
    return step, taken
