"""One recovery automaton of a synthesized strategy, with what is reported about it."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

from faultbridge.recovery.automaton import Automaton, Claim, Guard, Strategy, Transition

# For a state and a guard, the spare gates that then need a spare and take none. A recovery file
# does not hold this, since to decline is to issue nothing.
Declines = Mapping[tuple[int, Guard], tuple[str, ...]]


@dataclass(frozen=True)
class SynthesizedMachine:
    """A minimised automaton, its size before minimising, and where it declines a spare."""

    automaton: Automaton
    raw_states: int
    raw_transitions: int
    declines: Declines = field(default_factory=dict)

    @property
    def is_saved(self) -> bool:
        """Whether it belongs in the recovery file. One that only declines has nothing to issue."""
        return bool(self.automaton.transitions)

    def without_claims_for(self, gates: Collection[str]) -> "SynthesizedMachine | None":
        """The machine that leaves these gates to others; None if it then has nothing to claim."""
        transitions = []
        for old in self.automaton.transitions:
            claims = tuple(claim for claim in old.actions if claim.gate not in gates)
            if claims or old.source != old.target:
                transitions.append(replace(old, actions=claims))
        if not any(transition.actions for transition in transitions):
            return None
        return replace(self, automaton=replace(self.automaton, transitions=tuple(transitions)))

    def renamed(self, new_name: Mapping[str, str]) -> "SynthesizedMachine":
        """The same machine for an equal part, whose nodes have other names."""
        if all(old == new for old, new in new_name.items()):
            return self._in_order()
        transitions = [_renamed_transition(old, new_name) for old in self.automaton.transitions]
        events = tuple(new_name[event] for event in self.automaton.events)
        automaton = replace(self.automaton, events=events, transitions=tuple(transitions))
        declines = {
            (state, _renamed_guard(guard, new_name)): tuple(new_name[gate] for gate in gates)
            for (state, guard), gates in self.declines.items()
        }
        return replace(self, automaton=automaton, declines=declines)._in_order()

    def _in_order(self) -> "SynthesizedMachine":
        """The machine with its transitions sorted, so that equal trees give equal files."""
        transitions = sorted(self.automaton.transitions, key=lambda t: (t.source, sorted(t.guard)))
        return replace(self, automaton=replace(self.automaton, transitions=tuple(transitions)))


def strategy_of(machines: Iterable[SynthesizedMachine]) -> Strategy:
    """The strategy that these machines are saved as."""
    return Strategy(tuple(machine.automaton for machine in machines if machine.is_saved))


def _renamed_transition(transition: Transition, new_name: Mapping[str, str]) -> Transition:
    guard = _renamed_guard(transition.guard, new_name)
    claims = sorted(Claim(new_name[old.gate], new_name[old.spare]) for old in transition.actions)
    return Transition(transition.source, guard, tuple(claims), transition.target)


def _renamed_guard(guard: Guard, new_name: Mapping[str, str]) -> Guard:
    return frozenset(new_name[event] for event in guard)
