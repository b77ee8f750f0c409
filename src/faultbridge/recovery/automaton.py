"""Recovery automata: Mealy machines from sets of failed events to claims."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

Guard = frozenset[str]


@dataclass(frozen=True, order=True, slots=True)
class Claim:
    """A spare gate's request for a spare. It has no effect unless the gate needs one and the spare is free."""

    gate: str
    spare: str


Actions = tuple[Claim, ...]


@dataclass(frozen=True, slots=True)
class Transition:
    """In `source`, on exactly the events of `guard`: issue `actions` and go to `target`."""

    source: int
    guard: Guard
    actions: Actions
    target: int


@dataclass(frozen=True)
class Automaton:
    """One machine. On an input without a transition it stays and issues nothing."""

    events: tuple[str, ...]
    states: int
    initial: int
    transitions: tuple[Transition, ...]

    @cached_property
    def _table(self) -> dict[tuple[int, Guard], tuple[int, Actions]]:
        return {(t.source, t.guard): (t.target, t.actions) for t in self.transitions}

    def step(self, state: int, failed: frozenset[str]) -> tuple[int, Actions]:
        """The next state and the claims when the events `failed` fail in one round."""
        return self._table.get((state, failed.intersection(self.events)), (state, ()))


@dataclass(frozen=True)
class Strategy:
    """Machines that run side by side: the content of a recovery file."""

    automata: tuple[Automaton, ...]

    @property
    def states(self) -> int:
        """The number of states, summed over the machines."""
        return sum(a.states for a in self.automata)

    @property
    def transitions(self) -> int:
        """The number of transitions, summed over the machines."""
        return sum(len(a.transitions) for a in self.automata)

    @property
    def initial(self) -> tuple[int, ...]:
        """The state in which each machine starts."""
        return tuple(a.initial for a in self.automata)

    def step(
        self, states: Sequence[int], failed: frozenset[str]
    ) -> tuple[tuple[int, ...], Actions]:
        """One round of all machines: their next states, and the claims sorted by gate.

        If two machines claim for one gate, the earlier machine's claim counts.
        """
        targets = []
        claims: dict[str, Claim] = {}
        for automaton, state in zip(self.automata, states, strict=True):
            target, actions = automaton.step(state, failed)
            targets.append(target)
            for claim in actions:
                claims.setdefault(claim.gate, claim)
        return tuple(targets), tuple(sorted(claims.values()))


@dataclass(frozen=True)
class Specification:
    """A machine that starts in state 0 and is only partly given: an input that a row lacks is free.

    A row maps a guard to the next state and the claims. "Stay and issue nothing" has to be spelt out.
    """

    events: tuple[str, ...]
    rows: tuple[Mapping[Guard, tuple[int, Actions]], ...]


@dataclass(frozen=True)
class Minimized:
    """A minimiser's result; `proved` says that no machine with fewer states does the job."""

    automaton: Automaton
    proved: bool
