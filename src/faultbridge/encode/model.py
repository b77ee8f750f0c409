"""The guarded-command model: state variables, and commands that change them.

Fault trees and SLIM models are translated into it. JANI and PRISM text are written from it.
"""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from faultbridge.encode.expr import ONE, Expr, var

# The label of the states in which the system has failed.
FAILED_LABEL = "failed"

# Storm's PRISM parser takes "endmodule" and its like for keywords even inside an identifier.
_END_OF_KEYWORD = re.compile("end(?=module|init|rewards|system)")
_NOT_ALPHANUMERIC = re.compile("[^A-Za-z0-9]+")
_LONGEST_TEXT_IN_IDENTIFIER = 40


@dataclass(frozen=True)
class Variable:
    """A state variable: a Boolean, or an integer within `bounds` (both included).

    `name` is an identifier. `note` is any text that tells a reader what the variable stands for.
    """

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
    """One outcome of a command: new values for some variables, all computed from the old state."""

    updates: Mapping[str, Expr]
    probability: Expr = ONE


@dataclass(frozen=True)
class Command:
    """A possible change of state. Where `guard` holds, one of the branches is taken at random.

    A timed command has a `rate` and takes place after an exponentially distributed delay.
    One without a rate is instantaneous; where several of those are enabled, there is a choice.
    Its `action` is its name in JANI and PRISM text, by default one made of its number and label.
    """

    label: str
    guard: Expr
    branches: tuple[Branch, ...]
    rate: Expr | None = None
    action: str | None = None


@dataclass(frozen=True)
class Model:
    """A Markov model, given by its variables and commands.

    Attributes:
        kind: "ma" for a Markov automaton, "ctmc" for a continuous-time Markov chain (all commands
            are timed), or "mdp" for a Markov decision process (none is).
        labels: Named sets of states.
        parameters: The identifiers of the real constants that have no value yet.
    """

    kind: Literal["ma", "ctmc", "mdp"]
    variables: tuple[Variable, ...]
    commands: tuple[Command, ...]
    labels: Mapping[str, Expr] = field(default_factory=dict)
    parameters: tuple[str, ...] = ()


def identifier(prefix: str, number: int, text: str) -> str:
    """An identifier for JANI and PRISM that reminds of `text`, which may be any name.

    `prefix` and `number` make it unique, and keep it apart from all keywords.

    >>> identifier("failed", 3, "Pompe à eau")
    'failed3_Pompe_a_eau'
    """
    in_ascii = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    without_keywords = _END_OF_KEYWORD.sub("end_", in_ascii)
    reminder = _NOT_ALPHANUMERIC.sub("_", without_keywords)[:_LONGEST_TEXT_IN_IDENTIFIER]
    return f"{prefix}{number}_{reminder}".rstrip("_")


def action_name(number: int, command: Command) -> str:
    """The action in JANI and PRISM text of the instantaneous command that has this number."""
    return command.action or numbered_action(number, command.label)


def numbered_action(number: int, label: str) -> str:
    """The action for a command's number and label."""
    return identifier("c", number, label)
