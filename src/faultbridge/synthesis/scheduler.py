"""Storm's solution of a system with free claims, and the rounds that the best scheduler allows."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultbridge.encode.evaluate import Indices
from faultbridge.encode.expr import Expr
from faultbridge.encode.tree import Effect, Reductions, encode
from faultbridge.measures.blocks import Claims
from faultbridge.recovery.automaton import Actions, Claim
from faultbridge.runtime import progress
from faultbridge.runtime.errors import listed
from faultbridge.storm.space import Number, StateSpace
from faultbridge.synthesis.inputs import Inputs
from faultbridge.tree.semantics.system import System

# Choices whose values differ by less are equally good: that is the rounding of Storm's solution.
ROUNDING = 1e-13


@dataclass(frozen=True, slots=True)
class Move:
    """One round: its events, the scheduler's answer, and the state after it."""

    events: int
    claims: Actions
    declines: tuple[str, ...]
    target: int


@dataclass(frozen=True)
class Rounds:
    """The moves of each state between rounds, but for those that end the run.

    `settled` has for each such state the events that count as failed in it. `waiting` are those with a follow-up
    round to come, and `starting` those before the first round.
    """

    initial: int
    moves: dict[int, list[Move]]
    settled: dict[int, int]
    waiting: frozenset[int]
    starting: frozenset[int]


@dataclass(frozen=True)
class _Edges:
    command: int
    effect: Effect
    sources: Indices
    targets: Indices


class Solution:
    """A system as Storm solved it for the longest life."""

    def __init__(
        self, system: System, claims: Claims, reductions: Reductions, exact: bool = False
    ) -> None:
        self.system, self.inputs = system, Inputs(system)
        self._name = listed(self.inputs.bit, 2)
        progress.report(f"building the state space over {self._name}")
        self.encoding = encode(system, claims, reductions)
        self.space = StateSpace(self.encoding.model, exact, valuations=True)
        progress.report(f"solving the {self.space.size:,} states over {self._name}")
        self._times = np.array(self.space.times_to_failure("max"), dtype=object if exact else float)
        self.mttf: Number = self._times[self.space.initial]
        self._risks: NDArray[Any] | None = None
        self.failure_probability: Number = 1.0
        if self.mttf == math.inf:
            self._risks = np.array(self.space.failure_probabilities("min"), dtype=self._times.dtype)
            self.failure_probability = self._risks[self.space.initial]

    @cached_property
    def _edges(self) -> list[_Edges]:
        table, edges = self.space.table, []
        for number, (command, step) in enumerate(
            zip(self.encoding.model.commands, self.encoding.steps)
        ):
            enabled = table.where(command.guard)
            for branch, effect in zip(command.branches, step.effects) if len(enabled) else ():
                sources = enabled[table.evaluate([effect.occurs], enabled)[0]]
                edges.append(_Edges(number, effect, sources, table.successors(branch, sources)))
        return edges

    def _is_decision(self, edges: _Edges) -> bool:
        return self.encoding.steps[edges.command].kind == "decision"

    def _chosen(self, slack: float) -> list[_Edges]:
        """The edges left when each state takes its first choice within `slack` of the best.

        Storm's own scheduler breaks ties at random, which is what makes automata large. Where the life is infinite,
        every choice may look alike in time, so the chance of ever failing is compared first.
        """
        decisions = [edges for edges in self._edges if self._is_decision(edges)]
        kept = [np.ones(len(edges.sources), bool) for edges in decisions]
        slack = slack or (0 if self.space.exact else ROUNDING)
        for scores, factor in (
            (None if self._risks is None else -self._risks, 1 + slack),
            (self._times, 1 - slack),
        ):
            if scores is not None:
                best = np.full(self.space.size, -math.inf, dtype=scores.dtype)
                for edges, rows in zip(decisions, kept):
                    best[edges.sources[rows]] = np.maximum(
                        best[edges.sources[rows]], scores[edges.targets[rows]]
                    )
                for edges, rows in zip(decisions, kept):
                    rows &= scores[edges.targets] >= best[edges.sources] * factor
        decided = np.zeros(self.space.size, bool)
        chosen = [edges for edges in self._edges if not self._is_decision(edges)]
        for edges, rows in zip(decisions, kept):
            rows &= ~decided[edges.sources]
            decided[edges.sources[rows]] = True
            chosen.append(
                _Edges(edges.command, edges.effect, edges.sources[rows], edges.targets[rows])
            )
        return chosen

    def rounds(self, slack: float = 0, silent: Collection[str] = ()) -> Rounds:
        """The rounds under the best scheduler, without the claims of the `silent` gates."""
        progress.report(f"reading back the scheduler over {self._name}")
        chosen, ended = self._chosen(slack), self.space.label("failed")
        reached, count = np.arange(self.space.size) == self.space.initial, 0
        while count < (count := int(reached.sum())):
            for edges in chosen:
                reached[edges.targets[reached[edges.sources]]] = True
        reached &= ~ended
        decisions: dict[int, Move] = {}
        firsts: dict[int, list[Move]] = {state: [] for state in np.flatnonzero(reached).tolist()}
        waiting: set[int] = set()
        starting: set[int] = set()
        for edges in chosen:
            step, rows = (
                self.encoding.steps[edges.command],
                reached[edges.sources] & ~ended[edges.targets],
            )
            sources = edges.sources[rows]
            declines = (step.name,) if step.kind == "decision" and step.spare is None else ()
            waiting.update(edges.sources.tolist() if step.kind == "follow-up" else ())
            starting.update(edges.sources.tolist() if step.kind in ("start", "draw") else ())
            events, claims = (
                self._masks(edges.effect.failing, sources),
                self._claims(edges.effect, sources, silent),
            )
            for source, mask, made, target in zip(
                sources.tolist(), events, claims, edges.targets[rows].tolist()
            ):
                firsts[source].append(Move(mask, made, declines, target))
            if step.kind == "decision":
                decisions |= dict.fromkeys(edges.sources[reached[edges.sources]].tolist(), _ENDS)
        decisions |= {state: firsts[state][0] for state in decisions if firsts[state]}
        moves = {
            state: [whole for move in own if (whole := _completed(move, decisions))]
            for state, own in firsts.items()
            if state not in decisions
        }
        failed = {name: self.encoding.failed[name] for name in self.inputs.bit}
        settled = dict(zip(moves, self._masks(failed, np.array(list(moves), dtype=np.intp))))
        return Rounds(self.space.initial, moves, settled, frozenset(waiting), frozenset(starting))

    def _masks(self, conditions: Mapping[str, Expr], states: Indices) -> list[int]:
        masks = np.zeros(len(states), dtype=np.int64 if len(self.inputs.bit) < 63 else object)
        for name, holds in zip(conditions, self.space.table.evaluate(conditions.values(), states)):
            masks[holds] |= self.inputs.bit[name]
        return list(masks.tolist())

    def _claims(self, effect: Effect, states: Indices, silent: Collection[str]) -> list[Actions]:
        conditions = {
            pair: condition for pair, condition in effect.claims.items() if pair[0] not in silent
        }
        claims: list[Actions] = [()] * len(states)
        for pair, holds in zip(conditions, self.space.table.evaluate(conditions.values(), states)):
            claim = (Claim(*pair),)
            for row in np.flatnonzero(holds).tolist():
                claims[row] += claim
        return claims


_ENDS = Move(0, (), (), -1)


def _completed(move: Move, decisions: dict[int, Move]) -> Move | None:
    """A round with the decisions that finish it, or None if they end the run."""
    while move.target in decisions:
        then = decisions[move.target]
        move = Move(
            move.events, move.claims + then.claims, move.declines + then.declines, then.target
        )
    if len(move.claims) > 1:
        move = Move(move.events, tuple(sorted(move.claims)), move.declines, move.target)
    return None if move.target < 0 else move
