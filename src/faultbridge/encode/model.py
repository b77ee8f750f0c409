"""The guarded-command model that JANI and PRISM text are written from."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from faultbridge.encode.expr import Expr, const, var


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
    return f"{prefix}{number}_{re.sub('[^A-Za-z0-9]+', '_', plain)[:40]}".rstrip("_")


def action_name(number: int, command: Command) -> str:
    """The action that the command with this number has in JANI and PRISM text, unless it has a rate."""
    return identifier("c", number, command.label)
