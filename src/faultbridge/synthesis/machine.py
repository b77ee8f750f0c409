"""One recovery automaton of a synthesized strategy, with what is reported about it."""

from collections.abc import Iterable, Mapping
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

    def renamed(self, new_name: Mapping[str, str]) -> "SynthesizedMachine":
        """The same machine for an equal part, whose nodes have other names."""
        transitions = [_renamed_transition(old, new_name) for old in self.automaton.transitions]
        transitions.sort(key=lambda transition: (transition.source, sorted(transition.guard)))
        events = tuple(new_name[event] for event in self.automaton.events)
        automaton = replace(self.automaton, events=events, transitions=tuple(transitions))
        declines = {
            (state, _renamed_guard(guard, new_name)): tuple(new_name[gate] for gate in gates)
            for (state, guard), gates in self.declines.items()
        }
        return replace(self, automaton=automaton, declines=declines)


def strategy_of(machines: Iterable[SynthesizedMachine]) -> Strategy:
    """The strategy that these machines are saved as."""
    return Strategy(tuple(machine.automaton for machine in machines if machine.is_saved))


def _renamed_transition(transition: Transition, new_name: Mapping[str, str]) -> Transition:
    guard = _renamed_guard(transition.guard, new_name)
    claims = sorted(Claim(new_name[old.gate], new_name[old.spare]) for old in transition.actions)
    return Transition(transition.source, guard, tuple(claims), transition.target)


def _renamed_guard(guard: Guard, new_name: Mapping[str, str]) -> Guard:
    return frozenset(new_name[event] for event in guard)
