"""Machines for the fixed order that keep track of the spares, and not of the gates.

Where all units are single events, a failure says which gate needs a spare. A machine then only has
to know which spares are free, and what the holder of each of the others would take next. Any number
of gates costs no state. If the spares are too many, each gate's machine follows the nearest ones,
and takes the others to be free.
"""

from collections.abc import Sequence

from faultbridge.recovery.automaton import Actions, Automaton, Claim, Guard, Transition
from faultbridge.recovery.minimize import minimize_automaton
from faultbridge.reduce.modules.static_top import INTERNAL
from faultbridge.runtime.graphs import reachable
from faultbridge.synthesis.event_sets import EventSets, count_rounds
from faultbridge.synthesis.machine import SynthesizedMachine
from faultbridge.tree.model import Event, Gate
from faultbridge.tree.semantics.ordering import pools_of_rivals
from faultbridge.tree.semantics.system import System

_MOST_SPARES_FOLLOWED = 12
_MOST_STATES_IN_ALL = 2_000
_FEW_STATES = 20
_MOST_GUARDS = 1_100
_MOST_RESPONSES = 200_000  # states times guards

# For each followed spare: None while it is free, and then the spares that its holder would take
# next, in order. A spare fails only once, so one that has failed may as well count as held.
_Holdings = tuple[tuple[str, ...] | None, ...]


def plain_rivalries(module: System) -> list[list[Gate]]:
    """The groups of gates that are linked by their spares, if all their units are single events."""
    rivalries = []
    for names in pools_of_rivals(module):
        rivals = [module.gate(name) for name in names]
        if all(_is_plain(gate, module) for gate in rivals):
            rivalries.append(rivals)
    return rivalries


def tracking_machines(
    gates: list[Gate], event_sets: EventSets, most_states: float
) -> list[SynthesizedMachine] | None:
    """One exact machine for these rivals, or one for each; None if even those are too large.

    Each gate may cost `most_states` before minimising, and fewer if there are many gates.
    """
    position = {gate.name: number for number, gate in enumerate(gates)}
    spares = list(dict.fromkeys(spare for gate in gates for spare in gate.spares))
    if len(spares) <= _MOST_SPARES_FOLLOWED:
        for_all = _Tracker(spares, event_sets, position).automaton(gates, most_states * len(gates))
        if for_all is not None:
            return [_minimized(for_all)]
    for_each = min(most_states, max(_MOST_STATES_IN_ALL / len(gates), _FEW_STATES))
    machines = []
    for gate in gates:
        automaton = _following_the_nearest(gate, event_sets, position, for_each)
        if automaton is None:
            return None
        machines.append(_minimized(automaton))
    return machines


def _is_plain(gate: Gate, module: System) -> bool:
    are_events = all(isinstance(module.nodes[unit], Event) for unit in gate.children)
    can_be_seen = not any(unit.startswith(INTERNAL) for unit in gate.children)
    return are_events and can_be_seen and len(module.spare_gates_of(gate.primary)) == 1


def _following_the_nearest(
    gate: Gate, event_sets: EventSets, position: dict[str, int], most_states: float
) -> Automaton | None:
    """The gate's machine that follows its own spares, and as many others as there is room for."""

    def taken_before(spare: str) -> list[str]:
        lists = [rival.spares for rival in event_sets.system.spare_gates_of(spare)]
        return [earlier for spares in lists for earlier in spares[: spares.index(spare)]]

    nearest = list(reachable(gate.spares, taken_before))[:_MOST_SPARES_FOLLOWED]
    best = None
    for count in range(len(gate.spares), len(nearest) + 1):
        automaton = _Tracker(nearest[:count], event_sets, position).automaton([gate], most_states)
        if automaton is None:
            break
        best = automaton
    return best


def _minimized(automaton: Automaton) -> SynthesizedMachine:
    small = minimize_automaton(automaton, "trace").automaton
    return SynthesizedMachine(small, automaton.states, len(automaton.transitions))


class _Tracker:
    """What becomes of some `spares` as events fail. Gates race in the order of their `position`."""

    def __init__(self, spares: list[str], event_sets: EventSets, position: dict[str, int]) -> None:
        listing = {g.name: g for spare in spares for g in event_sets.system.spare_gates_of(spare)}
        self._spares = spares
        self._gates = sorted(listing.values(), key=lambda gate: position[gate.name])
        self._event_sets = event_sets

    def automaton(self, served: Sequence[Gate], most_states: float) -> Automaton | None:
        """The machine that claims for the `served` gates; None if it would be too large."""
        event_sets = self._event_sets
        watched = event_sets.mask([*self._spares, *(gate.primary for gate in self._gates)])
        families = event_sets.all_rounds(watched)
        if count_rounds(families) > _MOST_GUARDS:
            return None
        guards = list(dict.fromkeys(map(event_sets.names, event_sets.nonempty_members(families))))
        states: list[_Holdings] = [(None,) * len(self._spares)]
        number_of = {states[0]: 0}
        transitions = []
        for source, holdings in enumerate(states):  # the list grows as new states are found
            for guard in guards:
                after, claims = self._round(holdings, guard, served)
                if after not in number_of:
                    number_of[after] = len(states)
                    states.append(after)
                if claims or after != holdings:
                    transitions.append(Transition(source, guard, claims, number_of[after]))
            if len(states) > most_states or len(states) * len(guards) > _MOST_RESPONSES:
                return None
        return Automaton(event_sets.names_in_order(watched), len(states), 0, tuple(transitions))

    def _round(
        self, holdings: _Holdings, failed: Guard, served: Sequence[Gate]
    ) -> tuple[_Holdings, Actions]:
        """Gates that lose their primary are served first, and then the holders of failed spares."""
        before = {name: held for name, held in zip(self._spares, holdings) if held is not None}
        lost = [spare for spare in self._spares if spare in failed]
        gates_of = self._event_sets.system.spare_gates_of
        not_free = before | {spare: gates_of(spare)[0].spares for spare in lost}
        claimed: dict[str, str | None] = {}
        for gate in self._gates:
            if gate.primary in failed:
                claimed[gate.name] = _take_first_free(gate.spares, not_free)
        for spare in lost:
            if before.get(spare):
                for gate in served:  # only its holder needs one, and the other claims do nothing
                    if spare in gate.spares:
                        claimed.setdefault(gate.name, _first_free(gate.spares, not_free))
                _take_first_free(before[spare], not_free)
        claims = [Claim(gate.name, name) for gate in served if (name := claimed.get(gate.name))]
        after = tuple(self._still_of_use(spare, not_free) for spare in self._spares)
        return after, tuple(sorted(claims))

    def _still_of_use(
        self, spare: str, not_free: dict[str, tuple[str, ...]]
    ) -> tuple[str, ...] | None:
        """What a spare's holder may yet take. Nothing is known of what comes after a far spare."""
        if spare not in not_free:
            return None
        choices = []
        for name in not_free[spare]:
            if name not in self._spares:
                break
            if name not in not_free:
                choices.append(name)
        return tuple(choices)


def _first_free(spares: Sequence[str], not_free: dict[str, tuple[str, ...]]) -> str | None:
    return next((spare for spare in spares if spare not in not_free), None)


def _take_first_free(spares: Sequence[str], not_free: dict[str, tuple[str, ...]]) -> str | None:
    """The first free spare, which is then marked as held."""
    taken = _first_free(spares, not_free)
    if taken is not None:
        not_free[taken] = tuple(spares)
    return taken
