"""All rounds that can occur around some gates under their machines, and what the gates do."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from faultbridge.encode.evaluate import Indices, StateTable
from faultbridge.encode.expr import FALSE, Expr, any_of
from faultbridge.encode.model import FAILED_LABEL, Branch, Model
from faultbridge.encode.tree import Effect, Encoding, Reductions, encode
from faultbridge.measures.chain import Flags
from faultbridge.runtime.errors import LimitError
from faultbridge.storm.space import explore_up_to
from faultbridge.tree.model import Gate
from faultbridge.tree.semantics.claim_rules import Fact, RulesByGate
from faultbridge.tree.semantics.symmetry import Symmetry
from faultbridge.tree.semantics.system import System


class BranchRounds(NamedTuple):
    """One branch of one command, from each of the `states` in which it can occur.

    `command` and `branch` are their numbers. `ends` tells for each state whether the run then ends.
    """

    command: int
    branch: int
    effect: Effect
    states: Indices
    ends: Flags


class Situations(NamedTuple):
    """The occasions on which a gate needs a spare and finds one free, with a column for each.

    There is a row for each fact, and for each spare whether it is free, and whether it is taken.
    """

    facts: Flags
    is_free: Flags
    is_taken: Flags


@dataclass(frozen=True)
class ExploredRounds:
    """The `rounds` of a system under its machines. Only copies of the `symmetry` are merged."""

    system: System
    symmetry: Symmetry
    encoding: Encoding
    table: StateTable
    rounds: list[BranchRounds]

    def situations(
        self, gates: Sequence[Gate], facts: Sequence[Fact], counted: Sequence[Flags]
    ) -> Situations:
        """The different situations of a gate, or of several equal ones, with the first one's facts.

        `counted` has for each of the `rounds` the states to use.
        """
        spare_count = len(gates[0].spares)
        columns = [np.zeros((len(facts) + 2 * spare_count, 0), bool)]
        for gate in gates:
            own_facts = [fact.renamed({gates[0].primary: gate.primary}) for fact in facts]
            columns += self._columns(gate, own_facts, counted)
        distinct = distinct_columns(np.concatenate(columns, axis=1))
        return Situations(*np.split(distinct, [len(facts), len(facts) + spare_count]))

    def _columns(self, gate: Gate, facts: list[Fact], counted: Sequence[Flags]) -> Iterator[Flags]:
        for rounds, is_counted in zip(self.rounds, counted):
            need = rounds.effect.needs.get(gate.name)
            if need is None:
                continue
            states = rounds.states[is_counted]
            (has_choice,) = self.table.evaluate([need.arises & any_of(need.free.values())], states)
            if has_choice.any():
                taken = [rounds.effect.claims.get((gate.name, s), FALSE) for s in gate.spares]
                questions = [*map(need.holds, facts), *(need.free[s] for s in gate.spares), *taken]
                yield np.array(self.table.evaluate(questions, states[has_choice]))

    def departures(self, rules: RulesByGate) -> list[Flags] | None:
        """In each of the `rounds`, the states from which the rules lead to another state.

        It makes no difference how a run ends. If there are no such states, the rules and the
        machines go through the same states, by induction. The result is None if they do not even
        allow the same rounds, which takes a restriction above a spare gate.
        """
        by_rules = _encoded(replace(self.system, rules=rules), self.symmetry).model
        model = self.encoding.model
        if not self._have_same_commands(model, by_rules):
            return None
        found = []
        for rounds in self.rounds:
            own = model.commands[rounds.command].branches[rounds.branch]
            other = by_rules.commands[rounds.command].branches[rounds.branch]
            both_end = rounds.ends & _ends(other, model, self.table, rounds.states)
            found.append(self._differ(own, other, rounds.states) & ~both_end)
        return found

    def _have_same_commands(self, model: Model, other: Model) -> bool:
        outlines = [[(c.label, len(c.branches)) for c in each.commands] for each in (model, other)]
        if outlines[0] != outlines[1]:
            return False
        return all(
            np.array_equal(self.table.where(one.guard), self.table.where(two.guard))
            for one, two in zip(model.commands, other.commands)
            if one.guard is not two.guard
        )

    def _differ(self, one: Branch, other: Branch, states: Indices) -> Flags:
        new_values: list[Expr] = []
        for variable in self.encoding.model.variables:
            pair = [branch.updates.get(variable.name, variable.expr) for branch in (one, other)]
            new_values += pair if pair[0] is not pair[1] else []
        columns = self.table.evaluate(new_values, states)
        differs = np.zeros(len(states), bool)
        for first, second in zip(columns[::2], columns[1::2]):
            differs |= first != second
        return differs


def explore_rounds(system: System, symmetry: Symmetry, most_states: int) -> ExploredRounds:
    """Have Storm explore a system under its machines, or raise LimitError if it is too large."""
    encoding = _encoded(replace(system, rules={}), symmetry)
    space = explore_up_to(encoding.model, most_states)
    if space is None:
        raise LimitError(f"they can be in more than {most_states:,} states")
    rounds = list(_rounds(encoding, space.table))
    return ExploredRounds(system, symmetry, encoding, space.table, rounds)


def _encoded(system: System, symmetry: Symmetry) -> Encoding:
    """Without canonical states, since a rule asks what has really failed."""
    return encode(system, "given", Reductions.none(), symmetry=symmetry)


def _rounds(encoding: Encoding, table: StateTable) -> Iterator[BranchRounds]:
    model = encoding.model
    for command_number, (command, step) in enumerate(zip(model.commands, encoding.steps)):
        enabled = table.where(command.guard)
        for branch_number, (branch, effect) in enumerate(zip(command.branches, step.effects)):
            if effect.needs:
                (occurs,) = table.evaluate([effect.occurs], enabled)
                states = enabled[occurs]
                ends = _ends(branch, model, table, states)
                yield BranchRounds(command_number, branch_number, effect, states, ends)


def _ends(branch: Branch, model: Model, table: StateTable, states: Indices) -> Flags:
    """Whether a branch ends the run, from each of these states."""
    has_ended = model.labels[FAILED_LABEL]  # the variable of the one output
    (ends,) = table.evaluate([branch.updates.get(has_ended.value, has_ended)], states)
    return ends


def distinct_columns(matrix: Flags) -> Flags:
    """Each column of a matrix once."""
    packed = np.ascontiguousarray(np.packbits(matrix, axis=0).T)
    _, first = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True)
    return matrix[:, first]
