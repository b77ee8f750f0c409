"""A strategy as rules: each gate takes its leftmost free spare, but for a list of exceptions."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto


class FactKind(Enum):
    """What a rule can ask when its gate needs a spare.

    The facts are those of step 2 of the round: its events have failed, with the static gates above
    them, and dynamic gates are as they were before it. Spares are free as the gate finds them.
    """

    LOST = auto()  # the gate has lost the unit `nodes[0]`
    FAILED = auto()  # `nodes[0]` has failed
    FAIL_SAFE = auto()  # the priority gate `nodes[0]` can no longer fail
    FREE = auto()  # the gate's spare `nodes[0]` is free
    FREE_SPARES = auto()  # at least `number` of the gate's spares are free
    FAILED_INPUTS = auto()  # at least `number` inputs of the static gate `nodes[0]` have failed
    USES = auto()  # the spare gate `nodes[0]` holds the unit `nodes[1]`
    FAILS_NOW = auto()  # the event `nodes[0]` fails in this very round
    MACHINE_STATE = auto()  # one of the gate's machines is in the state `number`


@dataclass(frozen=True)
class Fact:
    """A statement about the tree, or its negation unless it `is_true`.

    `machine` is a position among the machines that claim for the gate.
    """

    kind: FactKind
    nodes: tuple[str, ...] = ()
    number: int = 0
    machine: int = 0
    is_true: bool = True

    def negated(self) -> "Fact":
        """The opposite statement."""
        return replace(self, is_true=not self.is_true)

    def renamed(self, new_name: Mapping[str, str]) -> "Fact":
        """The same statement, where some nodes have other names."""
        return replace(self, nodes=tuple(new_name.get(name, name) for name in self.nodes))


@dataclass(frozen=True)
class ClaimRule:
    """Where all `facts` hold, the gate takes the `spare` if that is free; with None it declines."""

    facts: tuple[Fact, ...]
    spare: str | None

    @property
    def nodes(self) -> list[str]:
        """The nodes that the rule asks about."""
        return [name for fact in self.facts for name in fact.nodes]

    def renamed(self, new_name: Mapping[str, str]) -> "ClaimRule":
        """The same rule for an equal gate, where some nodes have other names."""
        facts = tuple(fact.renamed(new_name) for fact in self.facts)
        return ClaimRule(facts, self.spare and new_name.get(self.spare, self.spare))


# For some spare gates their rules, of which the first that applies counts.
RulesByGate = Mapping[str, tuple[ClaimRule, ...]]
