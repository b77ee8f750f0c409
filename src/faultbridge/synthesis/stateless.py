"""The machine of a spare gate that always claims its only spare. It needs no state space."""

from faultbridge.recovery.automaton import Automaton, Claim, Transition
from faultbridge.synthesis.event_sets import EventSets, count_rounds
from faultbridge.synthesis.machine import SynthesizedMachine
from faultbridge.tree.model import Gate

# How many guards a machine may have beyond one for each event of the primary.
_MOST_EXTRA_GUARDS = 1024


def stateless_machine(gate: Gate, event_sets: EventSets) -> SynthesizedMachine | None:
    """A machine of one state that asks for the gate's spare whenever an event of its primary fails.

    A claim takes effect only once the primary has failed and if the spare is free, so this is the
    fixed order. The result is None if the events can fail together in too many combinations.
    """
    primary, spare = gate.children
    primary_events = event_sets.events_below(primary)
    families = event_sets.all_rounds(primary_events)
    if count_rounds(families) > primary_events.bit_count() + _MOST_EXTRA_GUARDS:
        return None

    guards = {event_sets.names(events) for events in event_sets.nonempty_members(families)}
    claims = (Claim(gate.name, spare),)
    transitions = tuple(Transition(0, guard, claims, 0) for guard in sorted(guards, key=sorted))
    can_fail = event_sets.mask(frozenset().union(*guards))
    automaton = Automaton(event_sets.names_in_order(can_fail), 1, 0, transitions)
    return SynthesizedMachine(automaton, raw_states=1, raw_transitions=len(transitions))
