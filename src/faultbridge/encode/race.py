"""All timed commands of a Markov automaton, merged into one command with many branches.

Where separate commands of a Markov automaton lead from one state to the same successor, Storm 2.0
does not add their rates: it silently keeps one. It does add those of the branches of one command.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from faultbridge.encode.expr import REAL_ZERO, Expr, all_of, any_of, binary, conjuncts, ite, total
from faultbridge.encode.model import Command, Model


@dataclass(frozen=True)
class RaceBranch:
    """A branch of a timed command. Within the race it has its `rate` where it is `enabled`."""

    label: str
    enabled: Expr
    rate: Expr
    updates: Mapping[str, Expr]

    @property
    def rate_or_zero(self) -> Expr:
        """The rate where the branch is enabled, and 0 elsewhere."""
        return ite(self.enabled, self.rate, REAL_ZERO)


@dataclass(frozen=True)
class Race:
    """The race between all timed commands. `guard` holds where at least one of them is enabled."""

    guard: Expr
    branches: tuple[RaceBranch, ...]

    @property
    def exit_rate(self) -> Expr:
        """The rate at which the state is left."""
        return total(branch.rate_or_zero for branch in self.branches)


def race_of(model: Model) -> Race | None:
    """The race of a model; None if it is no Markov automaton, or has no timed commands."""
    timed = [command for command in model.commands if command.rate is not None]
    if model.kind != "ma" or not timed:
        return None
    common, own_conditions = factored([command.guard for command in timed])
    branches: list[RaceBranch] = []
    for command, enabled in zip(timed, own_conditions):
        branches += _branches_of(command, enabled)
    any_enabled = any_of(branch.enabled for branch in branches)
    return Race(all_of([*common, any_enabled]), tuple(branches))


def outside_race(model: Model, race: Race | None) -> list[tuple[int, Command]]:
    """The commands that are written by themselves, each with its number."""
    numbered = enumerate(model.commands)
    return [(number, cmd) for number, cmd in numbered if race is None or cmd.rate is None]


def factored(guards: list[Expr]) -> tuple[list[Expr], list[Expr]]:
    """The terms that all guards have, which can be written once, and the rest of each guard."""
    terms_of_guards = [conjuncts(guard) for guard in guards]
    common = _common_terms(terms_of_guards)
    rests = [all_of(term for term in terms if term not in common) for terms in terms_of_guards]
    return list(common), rests


def _common_terms(guards: list[dict[Expr, None]]) -> dict[Expr, None]:
    common = guards[0]
    for terms in guards[1:]:
        common = {term: None for term in common if term in terms}
    return common


def _branches_of(command: Command, enabled: Expr) -> list[RaceBranch]:
    assert command.rate is not None
    branches = []
    for branch in command.branches:
        rate = binary("*", command.rate, branch.probability)
        branches.append(RaceBranch(command.label, enabled, rate, branch.updates))
    return branches
