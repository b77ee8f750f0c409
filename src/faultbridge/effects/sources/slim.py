"""A SLIM model as guarded commands, and as a transition system."""

from functools import partial

import numpy as np

from faultbridge.effects.arrays import joined
from faultbridge.effects.findings import spelt
from faultbridge.effects.labels import Label, Role, Step
from faultbridge.effects.paths import Paths
from faultbridge.effects.sources.explored import ExploredModel
from faultbridge.effects.system import EdgeColumns, TransitionSystem, Valuation, transition_system
from faultbridge.encode.evaluate import StateTable
from faultbridge.encode.model import Model
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import Source
from faultbridge.runtime.text import printable
from faultbridge.slim.options import SlimOptions
from faultbridge.slim.translate import Translation, translate

_STEPS_IN_A_MESSAGE = 4


def slim_model(
    source: Source, slim: SlimOptions | None = None, reduce: bool = True
) -> tuple[Model, tuple[str, ...]]:
    """The guarded commands of a SLIM file, with its warnings and assumptions.

    No state space is built, so what only a state space can show is listed as not checked.
    """
    translation = translate(source, slim or SlimOptions(), reduce)
    unchecked = [
        f"{check.place}: not checked here, as `effects` does: whether {check.problem}"
        for check in translation.checks
    ]
    notes = (*source.warnings, *translation.warnings, *translation.assumptions, *unchecked)
    return translation.model, notes


def from_slim(source: Source, slim: SlimOptions, reduce: bool) -> ExploredModel:
    """The transition system of a SLIM file. Data that leaves its range is an `InputError`."""
    progress.report("reading the model")
    translation = translate(source, slim, reduce)
    progress.report("building the state space")
    table, initial = _states_of(translation.model)
    progress.report(f"labelling the steps between {table.size:,} states")
    labels = [
        Label(transition.name, Role(transition.role), transition.rate)
        for transition in translation.transitions
    ]
    system = transition_system(
        labels=labels,
        steps=[Step(fired) for fired in translation.fires],
        edges=_edges_of(translation.model, table),
        initial=initial,
        describe=partial(_valuation, translation, table),
    )
    _run_checks(translation, table, system)
    return ExploredModel(system, translation.warnings, translation.assumptions)


def _states_of(model: Model) -> tuple[StateTable, int]:
    """The states and the initial one. Storm's matrix, the largest thing in memory, is dropped."""
    from faultbridge.storm.space import explore

    if not model.variables:
        return StateTable(model, {}, 1), 0
    space = explore(model, valuations=True)
    return space.table, space.initial


def _edges_of(model: Model, table: StateTable) -> EdgeColumns:
    """An edge for each command in each state that enables it. Its step is the command's number."""
    sources = []
    targets = []
    for command in model.commands:
        states = table.where(command.guard)
        sources.append(states.astype(np.int32))
        targets.append(table.successors(command.branches[0], states).astype(np.int32))
    commands = np.arange(len(model.commands), dtype=np.int32)
    steps = np.repeat(commands, [len(states) for states in sources])
    return EdgeColumns(joined(sources), steps, joined(targets))


def _valuation(translation: Translation, table: StateTable, state: int) -> Valuation:
    valuation = {}
    for variable, shown in translation.shown.items():
        value = table.valuations[variable][state].item()
        valuation[shown.path] = shown.text(value)
    return valuation


def _run_checks(translation: Translation, table: StateTable, system: TransitionSystem) -> None:
    """Refuse the model if it can reach a state that the translation has marked as an error."""
    for check in translation.checks:
        (is_error,) = table.evaluate([check.condition])
        errors = np.flatnonzero(is_error[system.original_state])
        if len(errors):
            message = f"{check.problem} {_when_reached(system, int(errors[0]))}"
            raise InputError(printable(message), check.place)


def _when_reached(system: TransitionSystem, state: int) -> str:
    steps = spelt(map(system.names, Paths(system).to(state)))
    if not steps:
        return "at the start"
    if len(steps) > _STEPS_IN_A_MESSAGE:
        steps = ["…", *steps[-_STEPS_IN_A_MESSAGE:]]
    return "after " + "; ".join(steps)
