"""A scheduler in the JSON that Storm exports: a list of states, each with the choice made in it."""

import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from faultbridge.recovery.located_json import LocatedJson
from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.files import Source, parse_json

_LARGEST_INDEX = 10**12
# Storm warns on standard output, so a scheduler that was printed there may have such lines.
_STORM_WARNING = re.compile(r"(?m)^ ?WARN .*$")
_TEXT_FORMAT = re.compile(r"\s*_{20}")

_NO_VALUATIONS = (
    "the scheduler has no state valuations, only numbers of states; run Storm with "
    "--buildstateval, or in stormpy build the model with set_build_state_valuations()"
)


class ScheduledState(NamedTuple):
    """The value of each variable in one state, and the scheduler's choice there.

    `choice` is its number among the choices of all states, or None if there is none. `action`
    is its name, "" for one without a name, and None if Storm was not asked to keep the names.
    """

    valuation: dict[str, Any]
    choice: int | None
    action: str | None


@dataclass(frozen=True)
class StormScheduler:
    """The states in the `file`, in its order."""

    file: str
    states: list[ScheduledState]

    @property
    def variables(self) -> list[str]:
        """The names in the valuations."""
        return list(self.states[0].valuation) if self.states else []

    def error(self, problem: str) -> InputError:
        """The refusal of this file."""
        return InputError(problem, Place(self.file))


def parse_scheduler(source: Source) -> StormScheduler:
    """The scheduler in a text. One that no recovery automaton could follow is refused."""
    text = _STORM_WARNING.sub("", source.text)
    if not text.strip():
        raise InputError("the file is empty", Place(source.name))
    if _TEXT_FORMAT.match(text):
        problem = "this is Storm's text format; export the scheduler to a name that ends in .json"
        raise InputError(problem, Place(source.name))
    content = parse_json(replace(source, text=text))
    # Storm writes null if it has skipped every state.
    document = LocatedJson([] if content is None else content, source.name)
    if not isinstance(document.value, list):
        raise document.error('this is no scheduler of Storm\'s, which is a list of "s" and "c"')
    return StormScheduler(source.name, [_read_state(entry) for entry in document.items()])


def _read_state(entry: LocatedJson) -> ScheduledState:
    entry.require_keys("s", "c")
    if "m" in entry.value:
        raise entry.error(
            "the scheduler has memory, and the file does not say in which state that starts; "
            "solve for a property that needs none, such as reaching a set of states"
        )
    # Storm writes null for the one state of a model in which nothing can change.
    valuation = {} if entry.value["s"] is None else entry.value["s"]
    if type(valuation) is int:
        raise InputError(_NO_VALUATIONS, Place(entry.file))
    if not isinstance(valuation, dict):
        raise entry.field("s").unexpected("the values of the variables")
    if entry.value["c"] == "undefined":
        return ScheduledState(valuation, None, None)
    choices = list(entry.field("c").items())
    if len(choices) > 1:
        raise entry.error("the scheduler chooses at random, which a recovery automaton cannot")
    if not choices:
        raise entry.field("c").error("the list has no choice")
    choices[0].require_keys("index")
    index = choices[0].field("index").whole_number("the number of a choice", 0, _LARGEST_INDEX)
    return ScheduledState(valuation, index, _read_action(choices[0]))


def _read_action(choice: LocatedJson) -> str | None:
    if "labels" in choice.value:
        names = [label.name() for label in choice.field("labels").items()]
        return names[0] if names else ""
    origin = choice.value.get("origin")
    action = origin.get("action-label") if isinstance(origin, dict) else None
    return action if isinstance(action, str) else None
