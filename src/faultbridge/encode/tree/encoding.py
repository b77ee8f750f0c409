"""The result of translating a fault tree: a model, and what its commands mean in the tree."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from faultbridge.encode.expr import TRUE, Expr
from faultbridge.encode.model import Model
from faultbridge.encode.tree.rules import SpareNeed


class CommandKind(StrEnum):
    """What happens in the tree when a command is taken. The first three kinds are timed."""

    FAILURE = "failure"  # a basic event fails by itself
    PHASE = "phase"  # an Erlang event passes a phase that is not its last
    FATAL = "fatal"  # any of the failures that end the run at once (only with canonical states)
    DRAW = "draw"  # a prob= event is drawn
    START = "start"  # the first round, of the prob= events that have failed
    FOLLOW_UP = "follow-up"  # a round of the dependents that an earlier round left pending
    DEPENDENT = "dependent"  # under dft, one pending dependent fails
    DECISION = "decision"  # a spare gate claims a spare, or declines to
    SORT = "sort"  # interchangeable copies are put in order, which changes nothing in the tree


@dataclass(frozen=True)
class Effect:
    """What one branch of a command does in the tree, as conditions on the state before it.

    Attributes:
        failing: For a basic event, whether it fails in this round.
        claims: For a pair of a spare gate and a spare, whether the gate takes the spare.
        occurs: False where the round would break a restriction. The branch is then a self-loop
            that means nothing.
        needs: In a system with rules, the turn of each spare gate that may lose its unit.
        joined: In a compact model, the steps that the branch takes after its own round.
    """

    failing: Mapping[str, Expr] = field(default_factory=dict)
    claims: Mapping[tuple[str, str], Expr] = field(default_factory=dict)
    occurs: Expr = TRUE
    needs: Mapping[str, SpareNeed] = field(default_factory=dict)
    joined: tuple["Effect", ...] = ()


@dataclass(frozen=True)
class CommandMeaning:
    """What a command stands for in the tree.

    Attributes:
        name: The basic event, or for a decision the spare gate. Empty if there is no single one.
        effects: An effect for each branch of the command.
        spare: The spare that a decision claims, or None if it declines.
    """

    kind: CommandKind
    name: str = ""
    effects: tuple[Effect, ...] = ()
    spare: str | None = None


@dataclass(frozen=True)
class Encoding:
    """The Markov automaton of a fault tree, with what is needed to read its states and commands.

    Attributes:
        steps: The meaning of each command of the model.
        failed: For each event and gate, whether it has failed; for a pdep, whether it has fired.
        phases: The number of phases that the Erlang events have passed, all together.
        machines: The state of each recovery automaton of the strategy.
        taken: For each spare that several gates list, whether one of them holds it.
        parameters: For each param of the tree, its identifier in the model.
    """

    model: Model
    steps: tuple[CommandMeaning, ...]
    failed: Mapping[str, Expr]
    phases: Expr
    machines: tuple[Expr, ...]
    parameters: Mapping[str, str]
    taken: Mapping[str, Expr]
