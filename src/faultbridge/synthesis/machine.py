"""A synthesized machine, and the one that needs no state: that of a gate that always claims."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from faultbridge.recovery.automaton import Automaton, Claim, Guard, Transition
from faultbridge.synthesis.inputs import Inputs, count
from faultbridge.tree.model import Gate, children_first

_MOST_GUARDS = 1024


@dataclass(frozen=True)
class Machine:
    """An automaton, its size before minimising, and for a state and a guard the gates that leave a spare unclaimed."""

    automaton: Automaton
    raw_states: int
    raw_transitions: int
    declines: Mapping[tuple[int, Guard], tuple[str, ...]] = field(default_factory=dict)

    def renamed(self, names: Mapping[str, str]) -> "Machine":
        """The machine of an equal part."""

        def guard(events: Guard) -> Guard:
            return frozenset(names[event] for event in events)

        transitions = (
            replace(
                t,
                guard=guard(t.guard),
                actions=tuple(sorted(Claim(names[c.gate], names[c.spare]) for c in t.actions)),
            )
            for t in self.automaton.transitions
        )
        automaton = replace(
            self.automaton,
            events=tuple(names[event] for event in self.automaton.events),
            transitions=tuple(sorted(transitions, key=lambda t: (t.source, sorted(t.guard)))),
        )
        declines = {
            (q, guard(events)): tuple(names[g] for g in gates)
            for (q, events), gates in self.declines.items()
        }
        return replace(self, automaton=automaton, declines=declines)


def standing_claim(gate: Gate, inputs: Inputs) -> Machine | None:
    """One state that asks for a gate's only spare whenever an event of its primary fails, unless that is too long.

    A claim takes effect only when the primary has failed and the spare is free, so this is the fixed order.
    """
    watched = inputs.mask(
        name
        for name in children_first(inputs.system.nodes, gate.children[:1])
        if name in inputs.bit
    )
    families = inputs.families(watched, inputs.spontaneous, start=True)
    if count(families) > _MOST_GUARDS + watched.bit_count():
        return None
    guards = sorted(
        {inputs.names(mask) for family in families for mask in inputs.sets(*family) if mask},
        key=sorted,
    )
    actions = (Claim(gate.name, gate.children[1]),)
    events = tuple(name for name in inputs.bit if any(name in guard for guard in guards))
    return Machine(
        Automaton(events, 1, 0, tuple(Transition(0, guard, actions, 0) for guard in guards)),
        1,
        len(guards),
    )
