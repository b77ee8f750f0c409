"""The graph of a fault tree's rounds: an edge for each round between two of Storm's states."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultbridge.effects.arrays import Flags, Numbers, distinct_rows, joined, offsets, ranges
from faultbridge.effects.numbering import Numbering
from faultbridge.encode.evaluate import Indices, StateTable
from faultbridge.encode.expr import TRUE, Expr, const
from faultbridge.encode.tree import Encoding
from faultbridge.tree.semantics.system import System


class RoundFact(NamedTuple):
    """Something that happens in a round, and that cannot be read off the states around it.

    Either `gate` claims the spare `node`. Or there is no gate, and `node` is a `prob=` event that
    fails by its own draw, and not as a dependent.
    """

    gate: str
    node: str

    @property
    def is_claim(self) -> bool:
        """Whether it is a claim, and not a draw."""
        return bool(self.gate)


RoundFacts = tuple[RoundFact, ...]

NO_FACTS = 0  # the number of the empty `RoundFacts`


@dataclass(frozen=True)
class TreeRoundGraph:
    """The rounds as edges, sorted by their sources.

    For each edge, `command` is the number of the model's command, and `facts` a position in
    `fact_sets`. `weight` is a probability if the source is instantaneous, and else a rate.
    For each state, `is_instantaneous` says that no time passes in it, and `has_ended` that the
    top has failed.
    """

    source: Numbers
    command: Numbers
    facts: Numbers
    target: Numbers
    weight: NDArray[np.float64]
    fact_sets: list[RoundFacts]
    is_instantaneous: Flags
    has_ended: Flags

    @property
    def size(self) -> int:
        """The number of states."""
        return len(self.has_ended)

    @cached_property
    def first_edge(self) -> Numbers:
        """For each state its first edge, and at the end the number of edges."""
        return offsets(self.source, self.size)

    def edges_from(self, states: Numbers) -> Numbers:
        """The edges that leave some states."""
        return ranges(self.first_edge[states], self.first_edge[states + 1])


class _BranchEdges(NamedTuple):
    """The edges of one branch of a command."""

    source: Numbers
    command: Numbers
    facts: Numbers
    target: Numbers
    weight: NDArray[np.float64]


def drawn_events(facts: RoundFacts) -> list[str]:
    """The `prob=` events that fail by their own draw."""
    return [fact.node for fact in facts if not fact.is_claim]


def round_graph(system: System, encoding: Encoding, table: StateTable) -> TreeRoundGraph:
    """The graph that comes of applying each branch of each command to all states that enable it."""
    applier = _CommandApplier(system, encoding, table)
    branches: list[_BranchEdges] = []
    is_instantaneous = np.zeros(table.size, dtype=bool)
    for number, command in enumerate(encoding.model.commands):
        enabled = table.where(command.guard)
        if command.rate is None:
            is_instantaneous[enabled] = True
        branches += applier.edges_of(number, enabled)

    source = joined([edges.source for edges in branches])
    order = np.argsort(source, kind="stable")
    (has_ended,) = table.evaluate([encoding.model.labels["failed"]])
    return TreeRoundGraph(
        source=source[order],
        command=joined([edges.command for edges in branches])[order],
        facts=joined([edges.facts for edges in branches])[order],
        target=joined([edges.target for edges in branches])[order],
        weight=np.concatenate([np.empty(0), *(edges.weight for edges in branches)])[order],
        fact_sets=applier.fact_sets.values,
        is_instantaneous=is_instantaneous,
        has_ended=has_ended,
    )


class _CommandApplier:
    """Applies the commands of an encoded tree, and numbers the sets of facts that turn up."""

    def __init__(self, system: System, encoding: Encoding, table: StateTable) -> None:
        self._system = system
        self._encoding = encoding
        self._table = table
        self.fact_sets = Numbering[RoundFacts]([()])

    def edges_of(self, number: int, enabled: Indices) -> Iterator[_BranchEdges]:
        """The edges of each branch of a command, from the states in which that is `enabled`."""
        command = self._encoding.model.commands[number]
        meaning = self._encoding.steps[number]
        for branch, effect in zip(command.branches, meaning.effects):
            wanted = [effect.occurs, branch.probability, command.rate or const(1)]
            occurs, probability, rate = self._table.evaluate(wanted, enabled)
            states = enabled[occurs]
            conditions = {RoundFact(*claim): holds for claim, holds in effect.claims.items()}
            if meaning.kind == "start":
                conditions |= self._draw_conditions()
            yield _BranchEdges(
                source=states.astype(np.int32),
                command=np.full(len(states), number, dtype=np.int32),
                facts=self._facts_in(states, conditions),
                target=self._table.successors(branch, states).astype(np.int32),
                weight=(probability * rate)[occurs],
            )

    def _draw_conditions(self) -> dict[RoundFact, Expr]:
        """For each `prob=` event, the condition before the first round that its draw fails it."""
        uncertain = {step.name for step in self._encoding.steps if step.kind == "draw"}
        conditions = {}
        for event in self._system.events:
            if event.prob:
                fails = self._encoding.failed[event.name] if event.name in uncertain else TRUE
                conditions[RoundFact(gate="", node=event.name)] = fails
        return conditions

    def _facts_in(self, states: Indices, conditions: dict[RoundFact, Expr]) -> Numbers:
        """For each state, the number of the set of the facts whose conditions hold in it."""
        if not conditions:
            return np.full(len(states), NO_FACTS, dtype=np.int32)
        columns = self._table.evaluate(conditions.values(), states)
        examples, group = distinct_rows(*columns)
        numbers = []
        for row in examples:
            facts = tuple(fact for fact, holds in zip(conditions, columns) if holds[row])
            numbers.append(self.fact_sets.number(facts))
        return np.array(numbers, dtype=np.int32)[group]
