"""The recovery automata that make the claims of a scheduler from elsewhere."""

from typing import NamedTuple

import numpy as np

from faultbridge.encode.evaluate import Indices
from faultbridge.encode.merging import with_shared_branches_merged
from faultbridge.encode.source_mark import marks_among
from faultbridge.encode.tree import Reductions, encode
from faultbridge.recovery.storm_scheduler import StormScheduler
from faultbridge.runtime import progress
from faultbridge.runtime.text import counted
from faultbridge.storm.exported import actions_of_choices, explore_as_exported
from faultbridge.storm.space import explore
from faultbridge.synthesis.choices import check_observable
from faultbridge.synthesis.event_sets import EventSets
from faultbridge.synthesis.imported.choices import positions_of_choices
from faultbridge.synthesis.imported.states import (
    check_variables,
    for_another_model,
    language_of,
    listed_states,
)
from faultbridge.synthesis.machine import SynthesizedMachine
from faultbridge.synthesis.module_synthesis import stateless_machines
from faultbridge.synthesis.readback import read_back
from faultbridge.synthesis.round_graph import reachable_states, round_graph
from faultbridge.synthesis.scheduler import first_in_each_state
from faultbridge.synthesis.solved_system import BranchEdges, SolvedSystem
from faultbridge.tree.semantics.system import System

_NOT_GIVEN = -1


class ImportedMachines(NamedTuple):
    """The machines for a scheduler, and what the user should know of it."""

    machines: list[SynthesizedMachine]
    warnings: tuple[str, ...]


def machines_for_scheduler(
    scheduler: StormScheduler, system: System, reductions: Reductions, fingerprint: str
) -> ImportedMachines:
    """The machines for a scheduler of the model that `export` writes for this system.

    A scheduler may have been solved for anything, so it is followed into failure too.
    """
    check_observable(system)
    solved = _built_as_exported(scheduler, system, reductions, fingerprint)
    states = listed_states(scheduler, solved.encoding.model, solved.space.table)
    targets = _targets_of_choices(scheduler, states, solved)
    wanted = [
        edges.where((targets[edges.sources] == edges.targets) | (targets[edges.sources] < 0))
        for edges in solved.choices
    ]
    chosen = first_in_each_state(wanted, solved.space.size)
    warnings = _warnings_of_gaps(scheduler, solved, chosen, targets)

    stateless = stateless_machines(system, "free") if reductions.dominated else {}
    graph = round_graph(solved, chosen, omitted_gates=stateless, with_fatal_choices=True)
    raw = read_back(graph, solved.event_sets)
    machines = [*stateless.values(), *([raw.minimized()] if raw.has_claims else [])]
    return ImportedMachines([machine for machine in machines if machine.is_saved], warnings)


def _built_as_exported(
    scheduler: StormScheduler, system: System, reductions: Reductions, fingerprint: str
) -> SolvedSystem:
    progress.report("translating the tree")
    encoding = encode(system, "free", reductions, compact=True)
    check_variables(scheduler, encoding.model, fingerprint)
    progress.report("building the state space")
    if any(command.rate is None for command in encoding.model.commands):
        exported = with_shared_branches_merged(encoding.model)
        space = explore_as_exported(exported, language_of(scheduler))
    else:
        space = explore(encoding.model, valuations=True)
    return SolvedSystem(EventSets(system), encoding, space)


def _targets_of_choices(
    scheduler: StormScheduler, states: Indices, solved: SolvedSystem
) -> Indices:
    """For each state of the model, the state to which the scheduler's choice leads, if it has one.

    Commands with the same result may be one in the exported file, so the result tells the claim.
    """
    targets = np.full(solved.space.size, _NOT_GIVEN)
    if not solved.choices:
        return targets
    matrix = solved.space.matrix()
    actions = actions_of_choices(solved.space)
    positions = positions_of_choices(scheduler, states, matrix, actions)
    deciding = states[[position is not None for position in positions]]
    given = [position for position in positions if position is not None]
    choices = matrix.first_choice[deciding] + np.array(given, dtype=np.intp)
    targets[deciding] = matrix.target[np.searchsorted(matrix.choice, choices)]
    return targets


def _warnings_of_gaps(
    scheduler: StormScheduler, solved: SolvedSystem, chosen: list[BranchEdges], targets: Indices
) -> tuple[str, ...]:
    """A warning if the tree can come to a choice that the scheduler does not make."""
    if not solved.choices:
        return ()
    deciding = np.concatenate([edges.sources for edges in solved.choices])
    has_choice = np.bincount(deciding, minlength=solved.space.size) > 1
    reached = has_choice & reachable_states(solved, [*solved.other_edges, *chosen])
    gaps = int((reached & (targets == _NOT_GIVEN)).sum())
    if not gaps:
        return ()
    if gaps == reached.sum() and not marks_among(scheduler.variables):
        raise for_another_model(scheduler, "it makes none of the choices of this one")
    return (
        f"the scheduler makes no choice in {counted(gaps, 'state')} that the tree can reach, as "
        "happens where its property is decided before the top fails; the fixed order applies there",
    )
