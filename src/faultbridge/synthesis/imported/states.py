"""Whether a scheduler is for a model, and which of the model's states it lists."""

import re

import numpy as np

from faultbridge.encode.evaluate import Indices, StateTable
from faultbridge.encode.model import Model, Variable
from faultbridge.encode.source_mark import mark_for, marks_among
from faultbridge.recovery.storm_scheduler import StormScheduler
from faultbridge.runtime.errors import InputError, quoted
from faultbridge.storm.exported import Language

# What Storm lists beside the state variables of a model in JANI.
_OF_JANI_ALONE = re.compile(r"_loc_.*|tmp_.*|exit_rate|failed")


def for_another_model(scheduler: StormScheduler, evidence: str) -> InputError:
    """The refusal of a scheduler that does not fit, with the cure."""
    return scheduler.error(
        f"the scheduler is for another model: {evidence}; export this tree again, without "
        "--strategy and with the flags that are given here, and have Storm solve that file"
    )


def language_of(scheduler: StormScheduler) -> Language:
    """The language of the file that Storm has solved."""
    return "jani" if any(map(_OF_JANI_ALONE.fullmatch, scheduler.variables)) else "prism"


def check_variables(scheduler: StormScheduler, model: Model, fingerprint: str) -> None:
    """Refuse a scheduler whose variables are not those of this model, or of this very tree."""
    marks = marks_among(scheduler.variables)
    known = {variable.name for variable in model.variables}
    for name in scheduler.variables:
        if name not in known and name not in marks and not _OF_JANI_ALONE.fullmatch(name):
            raise for_another_model(scheduler, f"this one has no variable {quoted(name)}")
    can_change = any(branch.updates for command in model.commands for branch in command.branches)
    if can_change and scheduler.states and known.isdisjoint(scheduler.variables):
        raise for_another_model(scheduler, "it has none of the variables of this one")
    if marks and marks != [mark_for(fingerprint)]:
        raise for_another_model(scheduler, "the tree has changed since it was exported")


def listed_states(scheduler: StormScheduler, model: Model, table: StateTable) -> Indices:
    """For each entry of the scheduler, the number of its state in the table."""
    columns = {variable.name: _column(scheduler, variable) for variable in model.variables}
    numbers = table.find(columns, len(scheduler.states))
    if (numbers < 0).any():
        position = int((numbers < 0).argmax())
        raise for_another_model(scheduler, f"its entry [{position}] is no state of this one")
    if len(np.unique(numbers)) < len(numbers):
        raise for_another_model(scheduler, "it lists a state of this one twice")
    return numbers


def _column(scheduler: StormScheduler, variable: Variable) -> Indices:
    """A variable's value in each entry. Storm leaves out one that never changes."""
    lowest, highest = variable.bounds or (0, 1)
    values = [state.valuation.get(variable.name, variable.initial) for state in scheduler.states]
    for position, value in enumerate(values):
        if not isinstance(value, int) or not lowest <= value <= highest:
            evidence = f"its entry [{position}] has an impossible value of {quoted(variable.name)}"
            raise for_another_model(scheduler, evidence)
    return np.array(values, dtype=np.intp)
