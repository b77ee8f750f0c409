"""A PRISM or JANI file as a JANI document that Storm accepts, or an error that names the place."""

import json
import re
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import stormpy

from faultbridge.runtime.errors import InputError, Place, quoted
from faultbridge.runtime.files import Source, parse_json
from faultbridge.storm.bindings import LONGEST_MESSAGE, STORM_EXCEPTIONS, message_of

Json = dict[str, Any]

OWN_PREFIX = "faultbridge_"  # of every name that is added to a model
EDGE_TITLE = OWN_PREFIX + "title"  # a key in an edge: how a message refers to its PRISM command

_SUPPORTED_TYPES = ("lts", "dtmc", "ctmc", "mdp", "ma")
_UNSUPPORTED_PRISM_TYPE = r"\s*(pta|popta|pomdp|smg|csg|tsg)\b"
_PRISM_TYPE = r"\b(dtmc|ctmc|mdp|ma|ctmdp|probabilistic|stochastic|nondeterministic)\b"
_PRISM_COMPOSITION = r"\bsystem\b(?=[^;]*\bendsystem\b)"


@dataclass(frozen=True)
class JaniDocument:
    """A model as JANI's JSON.

    A PRISM command without an action has been given one, which `command_names` maps to its name.
    """

    content: Json
    command_names: Mapping[str, str]


def read_prism(source: Source) -> JaniDocument:
    """A PRISM model. A command without an action is called `module.N`, counted from 1."""
    text = _prism_text(source)
    with blamed_on(source):
        program = _parse_prism(text).substitute_formulas()
        if any(map(_has_weight_0, _commands(program))):
            program = _with_opaque_weights(program)
        name_of_index = _unlabelled_commands(program)
        # The conversion reorders the commands, so each gets an action to be known by.
        action_of_index = {index: f"{OWN_PREFIX}{index}" for index in name_of_index}
        program = program.label_unlabelled_commands(action_of_index)
        content = json.loads(str(program.to_jani()))
    _check_type(content["type"], source)
    for automaton in content["automata"]:
        _add_titles(automaton)
        for edge in automaton["edges"]:
            _undo_division_by_rate(edge)
    command_names = {action_of_index[index]: name for index, name in name_of_index.items()}
    return JaniDocument(content, command_names)


def read_jani(source: Source) -> JaniDocument:
    """A JANI model, without its properties."""
    content = parse_json(source)
    if not isinstance(content, dict) or "jani-version" not in content:
        raise InputError('this is not a JANI model: it has no "jani-version"', Place(source.name))
    _check_type(content.get("type"), source)
    content["properties"] = []
    with blamed_on(source):  # once Storm has parsed it, its shape can be trusted
        stormpy.parse_jani_model_from_string(json.dumps(content))
    return JaniDocument(content, command_names={})


@contextmanager
def blamed_on(source: Source) -> Iterator[None]:
    """Within this block, an exception from Storm is an error in the user's file."""
    try:
        yield
    except STORM_EXCEPTIONS as error:
        raise _input_error(message_of(error), source) from None


def _input_error(message: str, source: Source) -> InputError:
    message = re.sub(r"^\w+Exception: ", "", message)
    message = re.sub(r" in file /dev/fd/\d+|/dev/fd/\d+", "", message)
    place = Place(source.name)
    if position := re.search(r"Parsing error at (?P<line>\d+):(?P<column>\d+):", message):
        place = Place(source.name, int(position["line"]), int(position["column"]))
        message = message[position.end() :]
    elif position := re.search(r"\bline (?P<line>\d+)", message):
        place = Place(source.name, int(position["line"]))
    return InputError(f"Storm refuses the model: {message.strip()[:LONGEST_MESSAGE]}", place)


def _check_type(model_type: object, source: Source) -> None:
    if model_type not in _SUPPORTED_TYPES:
        problem = f"a model of type {quoted(str(model_type))} is not supported"
        raise InputError(f"{problem}, only {', '.join(_SUPPORTED_TYPES)}", Place(source.name))


def _prism_text(source: Source) -> str:
    """The text as Storm can read it, with every line where it was."""
    text = re.sub(r"//.*", "", source.text)  # Storm stops at bytes beyond ASCII even in a comment
    if model_type := re.match(_UNSUPPORTED_PRISM_TYPE, text):
        _check_type(model_type[1], source)
    if composition := re.search(_PRISM_COMPOSITION, text):  # Storm's conversion would lose steps
        line = text.count("\n", 0, composition.start()) + 1
        problem = "system ... endsystem is not supported"
        supported = "the standard composition of all modules"
        raise InputError(f"{problem}, only {supported}", Place(source.name, line))
    if not re.search(_PRISM_TYPE, text):
        text = "mdp " + text  # PRISM's default, which Storm does not know
    return re.sub(r"[^\S\n]", " ", text)  # any kind of blank becomes a plain one


def _parse_prism(text: str) -> Any:
    with tempfile.TemporaryFile() as file:  # Storm reads PRISM from a path only
        file.write(text.encode("ascii", "replace"))
        file.seek(0)
        path = f"/dev/fd/{file.fileno()}"
        return stormpy.parse_prism_program(path, prism_compatibility=True, simplify=False)


def _commands(program: Any) -> Iterator[Any]:
    for module in program.modules:
        yield from module.commands


def _has_weight_0(command: Any) -> bool:
    """Whether each rate or probability of a command is the number 0."""
    weights = (update.probability_expression for update in command.updates)
    return all(
        not weight.contains_variables() and weight.evaluate_as_double() == 0 for weight in weights
    )


def _with_opaque_weights(program: Any) -> Any:
    """The same program, in which no command's total rate is a plain number.

    Storm's conversion to JANI divides by that total, and kills the process if it sees a 0 there.
    It does not look into constants, so one with the value 0 is added to each first rate.
    """
    zero = OWN_PREFIX + "zero"
    text = str(program).replace(" -> ", f" -> {zero} + ")
    return _parse_prism(f"{text}\nconst double {zero} = 0;").substitute_formulas()


def _unlabelled_commands(program: Any) -> dict[int, str]:
    """The name of each command without an action, by Storm's index of it."""
    names = {}
    for module in program.modules:
        for number, command in enumerate(module.commands, 1):
            if not command.is_labeled:
                names[command.global_index] = f"{module.name}.{number}"
    return names


def _add_titles(automaton: Json) -> None:
    """Describe each edge by its guard, which Storm's conversion keeps as a comment."""
    times_seen: Counter[tuple[str, str]] = Counter()
    for edge in automaton["edges"]:
        guard = edge.get("guard", {}).get("comment", "true")
        times_seen[edge["action"], guard] += 1
        count = times_seen[edge["action"], guard]
        command = "the command" if count == 1 else f"the command no. {count}"
        edge[EDGE_TITLE] = f"{command} of {automaton['name']} with the guard {guard}"


def _undo_division_by_rate(edge: Json) -> None:
    """Give each destination its own rate again, where the conversion has divided it by the total.

    Storm would die of 0/0 when it builds the model, and only the sign of a weight matters here.
    """
    if "rate" not in edge:
        return
    for destination in edge["destinations"]:
        match destination.get("probability"):
            case {"exp": {"op": "/", "left": own_rate, "right": total}}:
                if total == edge["rate"]["exp"]:
                    destination["probability"] = {"exp": own_rate}
