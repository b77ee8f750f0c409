"""The growing list of a fault tree's commands, and how a symbolic round becomes one of them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from typing import NamedTuple

from faultbridge.encode.expr import (
    FALSE,
    REAL_ONE,
    REAL_ZERO,
    TRUE,
    Expr,
    all_of,
    any_of,
    binary,
    conjuncts,
    ite,
    total,
)
from faultbridge.encode.model import Branch, Command
from faultbridge.encode.tree.canonical import CanonicalForm
from faultbridge.encode.tree.counting import Counting
from faultbridge.encode.tree.encoding import CommandKind, CommandMeaning, Effect
from faultbridge.encode.tree.parameters import ModelParameters
from faultbridge.encode.tree.plan import LARGEST_CONDITION_IN_GUARD, EncodingPlan
from faultbridge.encode.tree.round import SymbolicRound
from faultbridge.encode.tree.state import SymbolicState, any_state, running_state
from faultbridge.runtime.errors import LimitError, quoted
from faultbridge.tree.semantics.chance import Draw, outcomes
from faultbridge.tree.semantics.symmetry import Symmetry

# Each pdep that can draw in a round doubles the branches of its command.
_MOST_OUTCOMES = 1024
# Draws are made in the order of the events, and the final state has nothing left to sort.
_NOT_SORTED_AFTER = (CommandKind.DRAW, CommandKind.FATAL)

# Runs a round from a state, given the outcomes of the random draws.
RunRound = Callable[[SymbolicState, Draw], SymbolicRound]


@dataclass(frozen=True)
class CommandHead:
    """All of a command but its branches. It is instantaneous if it has no rate.

    Where a round ends the run, its `action_at_end` comes before its `action`.
    """

    meaning: CommandMeaning
    label: str
    guard: Expr
    rate: Expr | None = None
    action: str | None = None
    action_at_end: str | None = None

    def only_if(self, condition: Expr) -> "CommandHead":
        """The same with a stronger guard."""
        return replace(self, guard=self.guard & condition)


class _RoundOutcome(NamedTuple):
    """One way in which a round's draws can fall. Unless it `occurs`, the state stays as it is."""

    probability: Expr
    round: SymbolicRound
    occurs: Expr = TRUE


class _FatalFailure(NamedTuple):
    """Where, and at what rate, the failure of one event ends the run."""

    guard: Expr
    rate: Expr


class CommandList:
    """The commands of a model, as they are added. With `canonical`, they lead to canonical states.

    Attributes:
        counting: How the copies of the `symmetry` are counted.
        meanings: What each command stands for in the tree.
        parameters: The params that the commands use.
        state: The state about which nothing is known, for writing guards.
        running: Any state in which the run has not ended, for starting rounds.
    """

    def __init__(
        self, plan: EncodingPlan, canonical: CanonicalForm | None, symmetry: Symmetry = ()
    ) -> None:
        self.plan = plan
        self.counting = Counting(plan, symmetry)
        self.commands: list[Command] = []
        self.meanings: list[CommandMeaning] = []
        self.parameters = ModelParameters()
        self.state = any_state(plan)
        self.running = running_state(plan)
        self._canonical = canonical
        self._fatal_failures: list[_FatalFailure] = []

    def add(
        self, head: CommandHead, branches: list[Branch], effects: Iterable[Effect] | None = None
    ) -> None:
        """Add a command, unless it is never enabled. By default its branches have no effects."""
        if head.guard is FALSE:
            return
        effects = [Effect() for _ in branches] if effects is None else list(effects)
        if self.counting and head.meaning.kind is not CommandKind.SORT:
            head = head.only_if(self.counting.is_sorted)
            if head.meaning.kind not in _NOT_SORTED_AFTER:
                branches = list(map(self.counting.unsorted, branches, effects))
        command = Command(head.label, head.guard, tuple(branches), head.rate, head.action)
        self.commands.append(command)
        self.meanings.append(replace(head.meaning, effects=tuple(effects)))

    def add_sorting(self) -> None:
        """Add the step that sorts the counted copies, if there are any."""
        if self.counting:
            head = CommandHead(CommandMeaning(CommandKind.SORT), "sort", ~self.counting.is_sorted)
            self.add(head, [self.counting.sorting_step()])

    def add_round(self, head: CommandHead, before: SymbolicState, run: RunRound) -> None:
        """Add the command for a round, with a branch for each outcome of its random draws."""
        found = self._outcomes(head.label, before, run)
        if head.rate is not None:
            head, found = _without_forbidden_failures(head, found)
        ends = self._separable_end(head, found, self.plan.largest_condition)
        if ends is None:
            self._add_outcomes(head, found)
            return
        # With a command for each case, no update has to ask whether the run has ended.
        self._add_end_of_run(head.only_if(ends))
        if ends is not TRUE:
            self._add_survival(head.only_if(~ends), before.freezing(self.plan.critical_keys), run)

    def add_fatal_failures(self, ready: Expr) -> None:
        """Add one command for all failures that end the run. Their guards all include `ready`."""
        common_terms = conjuncts(ready)
        conditions = []
        rates = []
        for failure in self._fatal_failures:
            own_terms = [term for term in conjuncts(failure.guard) if term not in common_terms]
            condition = all_of(own_terms)
            if condition is not FALSE:
                conditions.append(condition)
                rates.append(ite(condition, failure.rate, REAL_ZERO))
        if conditions:
            meaning = CommandMeaning(CommandKind.FATAL)
            guard = ready & any_of(conditions)
            head = CommandHead(meaning, "a failure ends the run", guard, total(rates))
            self.add(head, [self._to_final_state])

    def _outcomes(self, label: str, before: SymbolicState, run: RunRound) -> list[_RoundOutcome]:
        """The round for each possible combination of outcomes of its pdeps' draws."""
        combinations = list(islice(outcomes(partial(run, before)), _MOST_OUTCOMES + 1))
        if len(combinations) > _MOST_OUTCOMES:
            raise LimitError(
                f"the pdeps in the round {quoted(label)} have more than {_MOST_OUTCOMES} outcomes"
            )
        found = [_RoundOutcome(self._probability(fired), round_) for fired, round_ in combinations]
        return [outcome for outcome in found if outcome.probability is not REAL_ZERO]

    def _probability(self, fired: Mapping[str, bool]) -> Expr:
        """The probability that these pdeps fire, or do not fire, as given."""
        probability = REAL_ONE
        for name, fires in fired.items():
            of_firing = self.parameters.number(self.plan.system.gate(name), "value")
            factor = of_firing if fires else binary("-", REAL_ONE, of_firing)
            probability = binary("*", probability, factor)
        return probability

    def _separable_end(
        self, head: CommandHead, found: list[_RoundOutcome], largest: int
    ) -> Expr | None:
        """Whether a round ends the run, if a condition of the `largest` size can tell that."""
        if not self.plan.critical or head.meaning.kind is CommandKind.START:
            return None
        if len(found) != 1 or found[0].occurs is not TRUE:
            return None
        ends = found[0].round.after.ended()
        return ends if ends.size <= largest else None

    def _add_survival(self, head: CommandHead, before: SymbolicState, run: RunRound) -> None:
        """Add the command for a round that is known not to end the run."""
        self._add_outcomes(head, self._outcomes(head.label, before, run))

    def _add_end_of_run(self, head: CommandHead) -> None:
        if head.rate is None:
            self.add(
                replace(head, action=head.action_at_end or head.action), [self._to_final_state]
            )
        else:
            self._fatal_failures.append(_FatalFailure(head.guard, head.rate))

    @cached_property
    def _to_final_state(self) -> Branch:
        """The branch to the one canonical state in which the run has ended."""
        final = any_state(self.plan)
        final.set_failed(self.plan.system.outputs[0], TRUE)
        return Branch(self._updates(final))

    def _add_outcomes(self, head: CommandHead, found: list[_RoundOutcome]) -> None:
        branches = []
        effects = []
        for probability, round_, occurs in found:
            branches.append(Branch(self._updates(round_.after, occurs), probability))
            effects.append(round_.effect(occurs))
        self.add(head, branches, effects)

    def _updates(self, after: SymbolicState, occurs: Expr = TRUE) -> dict[str, Expr]:
        """The assignments that lead to a state, for the variables that may change."""
        if self._canonical is not None:
            after = self._canonical.apply(after)
        unchanged = self.plan.unchanged
        updates = {}
        for key in sorted(after.changes, key=self.plan.variable_position.__getitem__):
            value = after.changes[key]
            if value is not unchanged[key]:
                updates[self.plan.variables[key].name] = ite(occurs, value, unchanged[key])
        return updates


def _without_forbidden_failures(
    head: CommandHead, found: list[_RoundOutcome]
) -> tuple[CommandHead, list[_RoundOutcome]]:
    """A spontaneous failure does not occur if its round would break a restriction.

    The guard says so if it can. If the condition depends on a draw or is too large for a guard,
    each branch checks it, and is a self-loop where it fails.
    """
    conditions = [~outcome.round.breaks_restriction() for outcome in found]
    if len(set(conditions)) == 1 and conditions[0].size <= LARGEST_CONDITION_IN_GUARD:
        return head.only_if(conditions[0]), found
    return head, [outcome._replace(occurs=occurs) for outcome, occurs in zip(found, conditions)]
