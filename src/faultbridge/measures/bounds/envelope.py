"""The earliest and the latest that a system can fail, judged from its shape alone.

Think of each event as failing once its accumulated hazard passes a random threshold. With the same
thresholds, the system fails no earlier than one static formula and no later than another, whatever
the order of dependents. The latest holds for every strategy too.
"""

from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

from faultbridge.measures.bounds.formula import BoundingFormula, FormulaTerm
from faultbridge.measures.bounds.rates import highest_rate
from faultbridge.measures.composition import Composition
from faultbridge.tree.model import FORWARDING, STATIC, Event, Gate, Kind
from faultbridge.tree.semantics.system import System

_NEVER = Event("never")
_AT_ONCE = Event("at once", prob=Fraction(1))


def earliest_failure(system: System) -> Composition:
    """A lifetime that is no longer than that of the system's output."""
    earliest = _Earliest(system)
    return earliest.formula.composition(earliest.term(system.outputs[0]))


def latest_failure(system: System) -> Composition:
    """A lifetime that is no shorter than that of the system's output."""
    latest = _Latest(system)
    top = latest.term(system.outputs[0]) or latest.formula.event(_NEVER, ())
    return latest.formula.composition(top)


class _Earliest:
    """For each node, something that has to happen before it can fail."""

    def __init__(self, system: System) -> None:
        self.formula = BoundingFormula()
        self._system = system
        self._known: dict[str, FormulaTerm | None] = {}
        self._own_failure = cache(self._at_highest_rate)
        self._pool_is_used_up = cache(self._used_up)

    def term(self, name: str) -> FormulaTerm:
        """The term of a node. Where it depends on itself, any failure at all will do."""
        if name not in self._known:
            self._known[name] = None
            node = self._system.nodes[name]
            self._known[name] = self._event(node) if isinstance(node, Event) else self._gate(node)
        return self._known[name] or self._any_failure

    def _event(self, event: Event) -> FormulaTerm:
        triggers = [self.term(gate.name) for gate in self._system.forwarding_to(event.name)]
        return self.formula.at_most(1, [self._own_failure(event.name), *triggers])

    def _gate(self, gate: Gate) -> FormulaTerm:
        if gate.kind is Kind.NOT:
            return self.formula.event(_AT_ONCE, ())
        first = self.term(gate.children[0])
        if gate.kind is Kind.PDEP:
            draw = self.formula.event(Event(gate.name, prob=gate.value), [gate.name])
            return self.formula.at_most(2, [first, draw])
        if gate.kind in FORWARDING or gate.kind is Kind.POR:
            return first
        if gate.kind is Kind.SPARE:
            return self._spare_gate(gate, primary=first)
        threshold = gate.threshold if gate.kind in STATIC else len(gate.children)
        return self.formula.at_most(threshold, [self.term(child) for child in gate.children])

    def _spare_gate(self, gate: Gate, primary: FormulaTerm) -> FormulaTerm:
        """A machine may decline any spare. In fixed order, none may be left."""
        spares = [name for name in gate.spares if not self._is_a_primary(name)]
        if self._system.machines is not None or not spares:
            return primary
        return self.formula.at_most(2, [primary, self._pool_is_used_up(gate.name, tuple(spares))])

    def _used_up(self, gate: str, spares: tuple[str, ...]) -> FormulaTerm:
        """Each spare has failed or is held by a rival, which takes the loss of its primary."""
        rivals = {each.name: each for name in spares for each in self._system.spare_gates_of(name)}
        primaries = [rival.primary for name, rival in rivals.items() if name != gate]
        return self.formula.at_most(len(spares), [self.term(n) for n in (*spares, *primaries)])

    def _is_a_primary(self, unit: str) -> bool:
        return any(gate.primary == unit for gate in self._system.spare_gates_of(unit))

    def _at_highest_rate(self, name: str) -> FormulaTerm:
        event = self._system.nodes[name]
        assert isinstance(event, Event)
        return self.formula.event(replace(event, rate=highest_rate(event, self._system)), [name])

    @cached_property
    def _any_failure(self) -> FormulaTerm:
        return self.formula.at_most(1, [self._own_failure(e.name) for e in self._system.events])


class _WearingOut(NamedTuple):
    """Events whose failure fails a node. Until it does, one of them fails at `rate` or faster."""

    phases: dict[str, int]
    rate: Fraction | None  # None if there are no events: the node has failed at time 0

    @property
    def mean(self) -> Fraction:
        """A bound on the node's mean life."""
        return sum(self.phases.values()) / self.rate if self.rate else Fraction(0)


class _Latest:
    """For each node, something upon which it has failed for certain; None if there is nothing."""

    def __init__(self, system: System) -> None:
        self.formula = BoundingFormula()
        self._system = system
        self._known: dict[str, FormulaTerm | None] = {}
        self._wearing_out = cache(self._find_wearing_out)

    def term(self, name: str) -> FormulaTerm | None:
        """The term of a node."""
        if name not in self._known:
            self._known[name] = None
            node = self._system.nodes[name]
            self._known[name] = self._event(node) if isinstance(node, Event) else self._gate(node)
        return self._known[name]

    def _event(self, event: Event) -> FormulaTerm | None:
        """Its own failure. Triggers count only if it has none, as they make terms overlap."""
        if self._system.restrictions_on(event.name):
            return None
        rate = self._lowest_rate(event, held_unit=None)
        if rate or event.prob or event.distribution:
            return self.formula.event(replace(event, rate=rate), [event.name])
        fdeps = [gate for gate in self._system.forwarding_to(event.name) if gate.kind is Kind.FDEP]
        return self._vote(1, [gate.trigger for gate in fdeps])

    def _gate(self, gate: Gate) -> FormulaTerm | None:
        if gate.kind in STATIC:
            return self._vote(gate.threshold, list(gate.children))
        if gate.kind is not Kind.SPARE:
            return None
        wearing_out = self._wearing_out(gate.name, None)
        if wearing_out is None or wearing_out.rate is None:
            return self._vote(len(gate.children), list(gate.children))
        erlang = Event(gate.name, wearing_out.rate, phases=sum(wearing_out.phases.values()))
        return self.formula.event(erlang, wearing_out.phases)

    def _vote(self, threshold: int, names: list[str]) -> FormulaTerm | None:
        terms = [term for term in map(self.term, names) if term is not None]
        return self.formula.at_least(threshold, terms) if len(terms) >= threshold else None

    def _find_wearing_out(self, name: str, held_unit: str | None) -> _WearingOut | None:
        """How a node wears out while an active gate holds the unit that it lies in."""
        node = self._system.nodes[name]
        if isinstance(node, Event):
            return self._event_wearing_out(node, held_unit)
        if node.kind in STATIC:
            needed = node.threshold
            found = [self._wearing_out(child, held_unit) for child in node.children]
        elif node.kind is Kind.SPARE:
            needed = len(node.children)
            found = [self._wearing_out(u, self._woken(node, u, held_unit)) for u in node.children]
        else:
            return None
        fastest = sorted(filter(None, found), key=lambda each: each.mean)[:needed]
        if len(fastest) < needed:
            return None
        phases = {event: count for each in fastest for event, count in each.phases.items()}
        return _WearingOut(phases, min((each.rate for each in fastest if each.rate), default=None))

    def _event_wearing_out(self, event: Event, held_unit: str | None) -> _WearingOut | None:
        if self._system.restrictions_on(event.name):
            return None
        if event.prob == 1:
            return _WearingOut({}, None)
        rate = self._lowest_rate(event, held_unit)
        return _WearingOut({event.name: event.phases}, rate) if rate else None

    def _woken(self, gate: Gate, unit: str, held_unit: str | None) -> str | None:
        """The unit, if it is sure to be active while this gate holds it."""
        activates = (gate.name, unit) not in self._system.non_activating
        return unit if activates and self._is_active(gate.name, held_unit) else None

    def _is_active(self, name: str, held_unit: str | None) -> bool:
        units = self._system.activated_by.get(name)
        return units is None or held_unit in units

    def _lowest_rate(self, event: Event, held_unit: str | None) -> Fraction:
        factors = [rdep.value for rdep in self._system.rdeps_on(event.name)]
        if not self._is_active(event.name, held_unit):
            factors.append(event.dorm or Fraction(0))
        rate = event.rate
        for factor in factors:
            rate *= min(factor, Fraction(1))
        return rate
