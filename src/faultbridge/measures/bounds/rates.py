"""Bounds on how fast the events of a system can fail, in any state."""

from fractions import Fraction

from faultbridge.tree.model import Event, Gate, Kind
from faultbridge.tree.semantics.system import System


def highest_rate(event: Event, system: System) -> Fraction:
    """The highest rate that an event can have, whether dormant or under its rdeps."""
    factors = [rdep.value for rdep in system.rdeps_on(event.name)]
    if event.name in system.activated_by:
        factors.append(event.dorm or Fraction(0))
    rate = event.rate
    for factor in factors:
        rate *= max(factor, Fraction(1))
    return rate


def highest_total_rate(system: System) -> Fraction:
    """A bound on the sum of all rates.

    A spare that is a single event is active only while a gate holds it. A gate holds one at most,
    and only after its primary has failed.
    """
    highest = {event.name: highest_rate(event, system) for event in system.events}
    gain_when_held = {}
    for event in system.events:
        if system.activated_by.get(event.name) == (event.name,) and (event.dorm or 0) < 1:
            gain_when_held[event.name] = highest[event.name] * (1 - (event.dorm or 0))

    def gain_of(gate: Gate) -> Fraction:
        """By how much the rates can rise if a gate takes a spare, or is activated itself."""
        nothing = Fraction(0)
        if gate.primary in gain_when_held:
            return max(gain_when_held.get(unit, nothing) for unit in gate.children)
        of_spare = max((gain_when_held.get(unit, nothing) for unit in gate.spares), default=nothing)
        return max(of_spare - highest.get(gate.primary, nothing), nothing)

    while_none_is_held = sum(highest.values(), Fraction(0)) - sum(gain_when_held.values())
    return while_none_is_held + sum(map(gain_of, system.gates([Kind.SPARE])))
