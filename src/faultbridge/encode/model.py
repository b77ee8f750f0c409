"""The guarded-command model that JANI and PRISM text are written from."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from faultbridge.encode.expr import Expr, all_of, any_of, binary, conjuncts, const, ite, total, var


@dataclass(frozen=True)
class Variable:
    """A state variable: a Boolean, or an integer within `bounds`. `name` is an identifier; `note` is any text."""

    name: str
    initial: bool | int
    bounds: tuple[int, int] | None = None
    note: str = ""

    @property
    def expr(self) -> Expr:
        """The variable as an expression."""
        return var(self.name, "int" if self.bounds else "bool")


@dataclass(frozen=True)
class Branch:
    """One outcome of a command. All updates read the old state."""

    updates: Mapping[str, Expr]
    probability: Expr = field(default=const(1))


@dataclass(frozen=True)
class Command:
    """While `guard` holds, one of the branches is taken: after a delay with `rate`, or without one at once."""

    label: str
    guard: Expr
    branches: tuple[Branch, ...]
    rate: Expr | None = None


@dataclass(frozen=True)
class Model:
    """A Markov automaton, a Markov chain (all commands have rates) or a decision process (none has).

    A timed model with the label "failed" is written with the properties `mttf` (maximum) and `mttf_min`.
    """

    kind: Literal["ma", "ctmc", "mdp"]
    variables: tuple[Variable, ...]
    commands: tuple[Command, ...]
    labels: Mapping[str, Expr] = field(default_factory=dict)
    parameters: tuple[str, ...] = ()


def identifier(prefix: str, number: int, text: str) -> str:
    """An identifier that is unique by `prefix` and `number`, is no keyword, and reminds of `text`."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    plain = re.sub(
        "end(?=module|init|rewards|system)", "end_", plain
    )  # Storm's PRISM parser finds these anywhere
    return f"{prefix}{number}_{re.sub('[^A-Za-z0-9]+', '_', plain)[:40]}".rstrip("_")


def action_name(number: int, command: Command) -> str:
    """The action that the command with this number has in JANI and PRISM text, unless it has a rate."""
    return identifier("c", number, command.label)


@dataclass(frozen=True)
class Race:
    """All timed commands of a Markov automaton as one: a branch's `probability` is its rate, 0 where it is off.

    Storm 2.0 does not add up the rates of separate commands of a Markov automaton that lead to the same state: it
    silently keeps one. Within one command it does add them, so that is how they are written.
    """

    guard: Expr
    branches: tuple[
        tuple[str, Expr, Branch], ...
    ]  # label, when it is on, and the branch with its rate

    @property
    def rate(self) -> Expr:
        """The rate at which the state is left."""
        return total(
            ite(on, branch.probability, const(Fraction(0))) for _, on, branch in self.branches
        )


def race(model: Model) -> Race | None:
    """The timed commands of a Markov automaton, if it is one and has any."""
    timed = [
        (c, c.rate, conjuncts(c.guard))
        for c in model.commands
        if c.rate is not None and model.kind == "ma"
    ]
    if not timed:
        return None
    common = {term: None for term in timed[0][2] if all(term in terms for _, _, terms in timed)}
    branches = []
    for command, rate, terms in timed:
        on = all_of(term for term in terms if term not in common)
        branches += [
            (command.label, on, Branch(b.updates, binary("*", rate, b.probability)))
            for b in command.branches
        ]
    return Race(all_of([*common, any_of(on for _, on, _ in branches)]), tuple(branches))
