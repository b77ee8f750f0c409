"""The transition system of a fault tree.

A step is one spontaneous failure, with all the rounds that follow before time passes.
"""

from functools import partial
from math import prod

import numpy as np
from numpy.typing import NDArray

from faultbridge.effects.arrays import Numbers, distinct_rows
from faultbridge.effects.labels import Step
from faultbridge.effects.sources.explored import ExploredModel
from faultbridge.effects.sources.folding import FoldedEdges, fold
from faultbridge.effects.sources.probabilities import fault_probabilities
from faultbridge.effects.sources.rounds import RoundFacts, round_graph
from faultbridge.effects.sources.state_count import has_more_states_than
from faultbridge.effects.sources.tree_labels import TreeLabeller
from faultbridge.effects.system import EdgeColumns, Valuation, transition_system
from faultbridge.encode.evaluate import StateTable
from faultbridge.encode.model import Model
from faultbridge.encode.tree import Encoding, Reductions, encode
from faultbridge.runtime import progress
from faultbridge.runtime.errors import LimitError
from faultbridge.storm.space import explore
from faultbridge.tree.model import Kind
from faultbridge.tree.semantics.system import System

MOST_STATES = 1_000_000

# One set of failed events can be several states, by the order of the failures; seldom more.
_STATES_PER_SET_OF_FAILURES = 16
_BYTES_PER_WORD = 8


def from_tree(system: System, limit: int | None = MOST_STATES) -> ExploredModel:
    """Every state of a tree, or a `LimitError` if it has more than `limit`.

    Nothing is reduced, since that would hide effects.
    """
    events = len(system.events)
    progress.report(f"building every state of {events} events; --top confines this to a subsystem")
    encoding = encode(system, "given", Reductions.none())
    if limit is not None:
        _check_size(system, encoding.model, limit)
    table, initial = _states_of(encoding.model)

    progress.report(f"labelling the steps between {table.size:,} states")
    rounds = round_graph(system, encoding, table)
    edges, fact_sets = fold(rounds, initial)
    labeller = TreeLabeller(system, encoding)
    steps, step_of_edge = _steps_of(edges, fact_sets, encoding, table, labeller)
    folded = transition_system(
        labels=labeller.labels,
        steps=steps,
        edges=EdgeColumns(edges.source, step_of_edge, edges.target),
        initial=initial,
        describe=partial(_valuation, encoding.model, table),
        starts_with_draw=bool(rounds.is_instantaneous[initial]),
    )
    return ExploredModel(
        folded,
        probabilities=partial(fault_probabilities, rounds, encoding),
        has_dependencies=bool(system.gates([Kind.FDEP, Kind.PDEP])),
    )


def _check_size(system: System, model: Model, limit: int) -> None:
    """Counting is cheap beside Storm's build, but not free, so a small tree is not counted."""
    sets_of_failures = prod(event.phases + 1 for event in system.events)
    may_be_large = _STATES_PER_SET_OF_FAILURES * sets_of_failures > limit
    if may_be_large and has_more_states_than(model, limit):
        raise LimitError(
            f"the tree has more than {limit:,} states when no effect is to be hidden; confine the "
            "analysis to a subsystem with --top, or set a limit of your own with --memory or "
            "--timeout"
        )


def _states_of(model: Model) -> tuple[StateTable, int]:
    """The states and the initial one. Storm's matrix, the largest thing in memory, is dropped."""
    space = explore(model, valuations=True)
    return space.table, space.initial


def _steps_of(
    edges: FoldedEdges,
    fact_sets: list[RoundFacts],
    encoding: Encoding,
    table: StateTable,
    labeller: TreeLabeller,
) -> tuple[list[Step], Numbers]:
    """The distinct steps, and the number of each edge's.

    Two edges take the same step if they agree in their command, their facts and the failing nodes.
    """
    nodes = list(encoding.failed)
    failed = _failed_nodes(encoding, table)
    changes = (word[edges.source] ^ word[edges.target] for word in failed.view(np.uint64).T)
    examples, step_of_edge = distinct_rows(edges.command, edges.facts, *changes)
    steps = []
    for edge in examples:
        change = failed[edges.source[edge]] ^ failed[edges.target[edge]]
        failing = [nodes[position] for position in np.flatnonzero(np.unpackbits(change))]
        steps.append(labeller.step(int(edges.command[edge]), fact_sets[edges.facts[edge]], failing))
    return steps, step_of_edge


def _failed_nodes(encoding: Encoding, table: StateTable) -> NDArray[np.uint8]:
    """For each state a row of bytes with a bit for each node, padded to whole 64-bit words."""
    rows = np.packbits(table.evaluate(encoding.failed.values()), axis=0).T
    padding = -rows.shape[1] % _BYTES_PER_WORD
    return np.ascontiguousarray(np.pad(rows, ((0, 0), (0, padding))))


def _valuation(model: Model, table: StateTable, state: int) -> Valuation:
    valuation = {}
    for variable in model.variables:
        value = table.valuations[variable.name][state].item()
        valuation[variable.note] = str(value).lower()
    return valuation
