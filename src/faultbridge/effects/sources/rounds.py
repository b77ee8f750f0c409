"""The rounds of a fault tree between Storm's states, before the instantaneous ones are folded away."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from faultbridge.effects.system import Numbers, joined, offsets, ranges
from faultbridge.encode.evaluate import StateTable
from faultbridge.encode.expr import TRUE, const
from faultbridge.encode.tree import Encoding
from faultbridge.tree.semantics.system import System

# What a state's difference from an earlier one does not tell: a (gate, spare) claim, or ("", event) for a draw.
Deeds = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Rounds:
    """Edges in the order of their sources. `weight` is a rate from a timed state, and else a probability.

    `deed` is an index into `deeds`. No time passes in an `urgent` state; in an `ended` one the top has failed.
    """

    source: Numbers
    command: Numbers
    deed: Numbers
    target: Numbers
    weight: NDArray[np.float64]
    deeds: list[Deeds]
    urgent: NDArray[np.bool_]
    ended: NDArray[np.bool_]

    @cached_property
    def first(self) -> Numbers:
        """For each state its first edge, and at the end the number of edges."""
        return offsets(self.source, len(self.urgent))

    def edges_from(self, states: Numbers) -> Numbers:
        """The edges that leave some states."""
        return ranges(self.first[states], self.first[states + 1])


def distinct_rows(*columns: NDArray[np.generic]) -> tuple[Numbers, Numbers]:
    """The first of each set of equal rows, and for each row the number of its set."""
    first: Numbers = np.arange(min(1, len(columns[0])))
    number: Numbers = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        values, codes = np.unique(column, return_inverse=True)
        if len(values) > 1:
            _, first, number = np.unique(
                number * len(values) + codes, return_index=True, return_inverse=True
            )
    return first, number


def rounds_of(system: System, encoding: Encoding, table: StateTable) -> Rounds:
    """Apply every branch of every command to the states in which it occurs."""
    columns: tuple[list[Numbers], ...] = [], [], [], []
    weights = [np.empty(0)]
    deeds: dict[Deeds, int] = {(): 0}
    urgent = np.zeros(table.size, dtype=bool)
    drawn = {step.name for step in encoding.steps if step.kind == "draw"}
    for number, (command, step) in enumerate(zip(encoding.model.commands, encoding.steps)):
        enabled = table.where(command.guard)
        urgent[enabled] |= command.rate is None
        for branch, effect in zip(command.branches, step.effects):
            occurs, chance, rate = table.evaluate(
                [effect.occurs, branch.probability, command.rate or const(1)], enabled
            )
            states = enabled[occurs]
            conditions = dict(effect.claims)
            if step.kind == "start":
                conditions |= {
                    ("", e.name): encoding.failed[e.name] if e.name in drawn else TRUE
                    for e in system.events
                    if e.prob
                }
            values = table.evaluate([TRUE, *conditions.values()], states)
            first, kind = distinct_rows(*values)
            done = (
                tuple(deed for deed, holds in zip(conditions, values[1:]) if holds[row])
                for row in first
            )
            deed = np.array([deeds.setdefault(own, len(deeds)) for own in done], dtype=np.int32)[
                kind
            ]
            targets = table.successors(branch, states)
            new_edges: list[Numbers] = [states, np.full(len(states), number), deed, targets]
            for column, part in zip(columns, new_edges):
                column.append(part.astype(np.int32))
            weights.append((chance * rate)[occurs])
    order = np.argsort(joined(columns[0]), kind="stable")
    source, commands, deed_of, target = (joined(column)[order] for column in columns)
    ended = table.evaluate([encoding.model.labels["failed"]])[0]
    return Rounds(
        source,
        commands,
        deed_of,
        target,
        np.concatenate(weights)[order],
        list(deeds),
        urgent,
        ended,
    )
