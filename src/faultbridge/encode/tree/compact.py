"""The commands of a model that is to be written to a file: short in text, and with few states."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, partial

from faultbridge.encode.expr import FALSE, REAL_ONE
from faultbridge.encode.model import Branch, numbered_action
from faultbridge.encode.tree.canonical import CanonicalForm
from faultbridge.encode.tree.command_list import CommandHead, CommandList, RunRound
from faultbridge.encode.tree.encoding import Effect
from faultbridge.encode.tree.forced_steps import Join, joins_after
from faultbridge.encode.tree.plan import LARGEST_CONDITION_IN_GUARD, EncodingPlan
from faultbridge.encode.tree.round import SymbolicRound, no_pdep_fires
from faultbridge.encode.tree.state import SymbolicState
from faultbridge.encode.tree.subtree_cases import SubtreeCases
from faultbridge.encode.tree.variables import VariableKey, VariableKind
from faultbridge.tree.semantics.chance import Draw


class CompactCommandList(CommandList):
    """Joins each round with the steps that it forces, and splits it at large subtrees.

    Users' properties refer to actions. So these are numbered as in a plain `CommandList`, and all
    cases of a round have the same one.
    """

    def __init__(self, plan: EncodingPlan, canonical: CanonicalForm | None) -> None:
        super().__init__(plan, canonical)
        self._action_count = 0

    def add(
        self, head: CommandHead, branches: list[Branch], effects: Iterable[Effect] | None = None
    ) -> None:
        """Add a command, and give it the next action if it needs one."""
        if head.rate is None and head.action is None:
            head = replace(head, action=self._next_action(head))
        super().add(head, branches, effects)

    def add_round(self, head: CommandHead, before: SymbolicState, run: RunRound) -> None:
        """Add the commands for a round and all that it forces."""
        if head.rate is None:
            head = self._with_actions(head, before, run)
        # The round is run once for each of its cases. All have to join the same steps.
        joins = joins_after(run(before, _every_pdep_fires), was_settled=head.rate is not None)
        super().add_round(head, before, partial(_run_joined, run, joins))

    def _with_actions(self, head: CommandHead, before: SymbolicState, run: RunRound) -> CommandHead:
        """The head with the actions that the round alone would get."""
        found = self._outcomes(head.label, before, run)
        ends = self._separable_end(head, found, LARGEST_CONDITION_IN_GUARD) or FALSE
        at_end = self._next_action(head.only_if(ends))
        otherwise = self._next_action(head.only_if(~ends))
        return replace(head, action=otherwise or at_end, action_at_end=at_end)

    def _next_action(self, head: CommandHead) -> str | None:
        if head.guard is FALSE:
            return None
        self._action_count += 1
        return numbered_action(self._action_count - 1, head.label)

    def _add_survival(self, head: CommandHead, before: SymbolicState, run: RunRound) -> None:
        found = self._outcomes(head.label, before, run)
        _, round_, _ = found[0]
        if any(map(_is_pdep_draw, round_.after.changes)):
            self._add_outcomes(head, found)
            return
        effect = round_.effect()
        step = partial(_state_after, run)
        for condition, branch in self._subtrees.split(before, step, round_.after):
            self.add(head.only_if(condition), [branch], [effect])

    @cached_property
    def _subtrees(self) -> SubtreeCases:
        assert self._canonical is not None
        subtrees = SubtreeCases(self._canonical, self._branch_to)
        subtrees.prepare()
        return subtrees

    def _branch_to(self, after: SymbolicState) -> Branch:
        return Branch(self._updates(after), REAL_ONE)


def _run_joined(
    run: RunRound, joins: list[Join], before: SymbolicState, draw: Draw
) -> SymbolicRound:
    round_ = run(before, draw)
    for join in joins:
        round_ = join(round_)
    return round_


def _every_pdep_fires(_pdep: str) -> bool:
    return True


def _is_pdep_draw(key: VariableKey) -> bool:
    kind, _ = key
    return kind is VariableKind.DRAWN


def _state_after(run: RunRound, before: SymbolicState) -> SymbolicState:
    return run(before, no_pdep_fires).after
