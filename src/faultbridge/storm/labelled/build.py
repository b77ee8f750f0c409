"""The state space of a PRISM or JANI model, read back from Storm as labelled edges."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import stormpy
from numpy.typing import NDArray

from faultbridge.runtime.errors import Place
from faultbridge.runtime.files import Source
from faultbridge.storm.bindings import bit_array
from faultbridge.storm.labelled.branches import (
    TIME_PASSES,
    CommandBranch,
    MarkedBranches,
    copy_repeated_automata,
    separate_branches,
)
from faultbridge.storm.labelled.constants import define_constants
from faultbridge.storm.labelled.names import (
    LabelledStep,
    all_labels,
    labelled_step,
    state_names,
    sync_labels,
)
from faultbridge.storm.labelled.read import JaniDocument, Json, blamed_on, read_jani, read_prism


class LabelledEdges(NamedTuple):
    """Edge i leads from the state `sources[i]` by the step `steps[i]` to the state `targets[i]`."""

    sources: NDArray[Any]
    steps: NDArray[Any]
    targets: NDArray[Any]


@dataclass(frozen=True)
class LabelledSpace:
    """The reachable states of a model, as numbers, and the `edges` between them.

    An edge has the number of one of the `steps`. `describe` gives the variables' values in a state.
    """

    labels: list[str]
    steps: list[LabelledStep]
    edges: LabelledEdges
    initial: list[int]
    describe: Callable[[int], dict[str, str]]


def build_prism(source: Source, constants: Mapping[str, object]) -> LabelledSpace:
    """The space of a PRISM model. A command without an action is called `module.N`, from 1."""
    return _labelled_space(read_prism(source), source, constants)


def build_jani(source: Source, constants: Mapping[str, object]) -> LabelledSpace:
    """The space of a JANI model. An edge without an action is called `automaton.N`, from 1."""
    return _labelled_space(read_jani(source), source, constants)


def _labelled_space(
    document: JaniDocument, source: Source, constants: Mapping[str, object]
) -> LabelledSpace:
    define_constants(document.content, constants, Place(source.name))
    copy_repeated_automata(document.content)
    names = state_names(document.content)
    marked = separate_branches(document.content)
    with blamed_on(source):
        built = _build(document.content)

    step_of_choice, branches_of_step = _steps_taken(built, marked)
    # A step without a branch is a deadlock's self-loop, or the tick of the added clock.
    has_branches = np.array([bool(branches) for branches in branches_of_step])
    label_of_sync = sync_labels(document)
    steps = [labelled_step(branches, label_of_sync) for branches in branches_of_step]
    return LabelledSpace(
        labels=all_labels(document, label_of_sync, marked.branches, steps),
        steps=steps,
        edges=_edges(built, step_of_choice, is_users=has_branches[step_of_choice]),
        initial=list(built.initial_states),
        describe=partial(names.describe, built.state_valuations),
    )


def _build(document: Json) -> Any:
    jani, _ = stormpy.parse_jani_model_from_string(json.dumps(document))
    options = stormpy.BuilderOptions()
    options.set_build_all_reward_models()
    options.set_build_state_valuations()
    options.set_apply_maximal_progress_assumption()
    options.set_exploration_checks()  # or a variable that leaves its range would wrap around
    return stormpy.build_model(jani, options=options)


def _steps_taken(
    built: Any, marked: MarkedBranches
) -> tuple[NDArray[Any], list[list[CommandBranch]]]:
    """The number of each choice's step, and the branches of each step.

    A step is a combination of the markers' values. All choices start in one step, and each marker
    splits the steps so far by its own value.
    """
    step_of_choice = np.zeros(built.transition_matrix.nr_rows, dtype=np.int64)
    branches_of_step: list[list[CommandBranch]] = [[]]
    for marker in marked.markers:
        rewards = built.reward_models.get(marker)
        if rewards is None or not rewards.has_state_action_rewards:
            continue
        values = np.array(rewards.state_action_rewards).astype(np.int64)
        base = int(values.max()) + 1
        pairs, step_of_choice = np.unique(step_of_choice * base + values, return_inverse=True)
        before = branches_of_step
        branches_of_step = []
        for pair in pairs.tolist():
            step, value = divmod(pair, base)
            taken = [marked.branches[value - 1]] if value else []
            branches_of_step.append(before[step] + taken)
    return step_of_choice, branches_of_step


def _edges(built: Any, step_of_choice: NDArray[Any], is_users: NDArray[np.bool_]) -> LabelledEdges:
    """An edge for each choice that `is_users`. Every choice has a single target."""
    matrix = built.transition_matrix
    entries = matrix.row_iter(0, matrix.nr_rows - 1)
    targets = np.fromiter((entry.column for entry in entries), np.int32)
    states = np.arange(built.nr_states, dtype=np.int32)
    sources = np.repeat(states, np.diff(built.nondeterministic_choice_indices))

    time_passes = _where_time_passes(built)
    if time_passes is not None:
        # A timed edge starts after a tick of the clock, but belongs to the state before the tick.
        is_tick = ~is_users & time_passes[targets] & ~time_passes[sources]
        before_tick = states.copy()
        before_tick[targets[is_tick]] = sources[is_tick]
        sources = before_tick[sources]
    return LabelledEdges(sources[is_users], step_of_choice[is_users], targets[is_users])


def _where_time_passes(built: Any) -> NDArray[np.bool_] | None:
    """For each state whether the clock has just ticked, or None if the model has no clock."""
    valuations = built.state_valuations
    for variable in valuations.get_all_variables():
        if variable.name == TIME_PASSES:
            return bit_array(valuations.get_boolean_values(variable))
    return None
