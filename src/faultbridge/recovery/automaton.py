"""Recovery automata: Mealy machines that read sets of failed basic events and issue claims."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from faultbridge.recovery.objective import Objective
from faultbridge.runtime.text import counted

Guard = frozenset[str]  # the names of the basic events that fail together in one round


@dataclass(frozen=True, order=True, slots=True)
class Claim:
    """The instruction to a spare gate to take a spare.

    It has no effect unless the gate needs a spare and this one is free.
    """

    gate: str
    spare: str


Actions = tuple[Claim, ...]  # the claims that are issued in one round


@dataclass(frozen=True, slots=True)
class Transition:
    """In the state `source`, on exactly the events of `guard`: issue `actions`, go to `target`."""

    source: int
    guard: Guard
    actions: Actions
    target: int


@dataclass(frozen=True)
class Automaton:
    """One recovery automaton, also called a machine.

    On an input for which its state has no transition, it stays and issues nothing.

    Attributes:
        events: The basic events that it sees. It ignores all others.
        states: How many states it has. They are numbered from 0.
        initial: The state in which it starts.
    """

    events: tuple[str, ...]
    states: int
    initial: int
    transitions: tuple[Transition, ...]

    def step(self, state: int, failed: frozenset[str]) -> tuple[int, Actions]:
        """The next state and the claims when the events `failed` fail in one round."""
        seen = failed.intersection(self.events)
        return self._by_state_and_guard.get((state, seen), (state, ()))

    @cached_property
    def _by_state_and_guard(self) -> dict[tuple[int, Guard], tuple[int, Actions]]:
        return {
            (transition.source, transition.guard): (transition.target, transition.actions)
            for transition in self.transitions
        }


@dataclass(frozen=True)
class Strategy:
    """A recovery strategy: machines that run side by side. It is what a recovery file holds.

    `source` is the fingerprint of the tree that it was made for, and `objective` what it was made
    to attain. Either may be unknown. Strategies with the same machines are equal.

    >>> claim = Transition(0, frozenset({"Pump"}), (Claim("Cooling", "Standby"),), 0)
    >>> Strategy((Automaton(("Pump",), states=1, initial=0, transitions=(claim,)),))
    <Strategy: 1 machine, 1 state, 1 transition>
    """

    automata: tuple[Automaton, ...]
    source: str | None = field(default=None, compare=False)
    objective: Objective | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        machines = counted(len(self.automata), "machine")
        states = counted(self.states, "state")
        transitions = counted(self.transitions, "transition")
        return f"<Strategy: {machines}, {states}, {transitions}>"

    __str__ = __repr__

    @property
    def states(self) -> int:
        """The number of states, summed over the machines."""
        return sum(automaton.states for automaton in self.automata)

    @property
    def transitions(self) -> int:
        """The number of transitions, summed over the machines."""
        return sum(len(automaton.transitions) for automaton in self.automata)

    @property
    def initial(self) -> tuple[int, ...]:
        """The state in which each machine starts."""
        return tuple(automaton.initial for automaton in self.automata)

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
    """What a machine has to do, given only for the inputs that matter. It starts in state 0.

    Each state has a row, which maps a guard to the next state and the claims. On a guard that
    the row lacks the machine may do anything, so "stay and issue nothing" has to be spelt out.
    """

    events: tuple[str, ...]
    rows: tuple[Mapping[Guard, tuple[int, Actions]], ...]


@dataclass(frozen=True)
class Minimized:
    """The result of a minimiser. `proved` says that no machine with fewer states would do."""

    automaton: Automaton
    proved: bool
