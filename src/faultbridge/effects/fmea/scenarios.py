"""The runs that a row of an FMEA table is about, and what happens on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from faultbridge.effects.arrays import Numbers, joined
from faultbridge.effects.fmea.behaviour import SystemBehaviour
from faultbridge.effects.fmea.chains import leading_up_to
from faultbridge.effects.fmea.delays import delayed_links
from faultbridge.effects.fmea.label_sets import Bits
from faultbridge.effects.fmea.propagation import Causation, Occurrence, Propagation, propagate_alone


@dataclass(frozen=True)
class FaultScenario:
    """The runs on which one fault occurs, or two in their order, and no other after the first.

    `base_level` is the number of faults that have to come before. `aftermath` has the edges that
    can follow the last fault, and `interrupted` the routine labels that get disabled. `delays` are
    the links to delayed effects.
    """

    occurrences: tuple[Occurrence, ...]
    base_level: int
    aftermath: Numbers
    interrupted: Bits
    propagation: Propagation
    delays: set[Causation]

    @property
    def faults(self) -> tuple[int, ...]:
        """The labels of the faults, in their order."""
        return tuple(occurrence.fault for occurrence in self.occurrences)


def single_fault(behaviour: SystemBehaviour, occurrence: Occurrence) -> FaultScenario:
    """The scenario of one fault on some of its edges."""
    levels = behaviour.levels
    base_level = int(levels.level[behaviour.system.source[occurrence.edges]].min())
    aftermath = levels.aftermath(occurrence.edges, base_level)
    fault_free = levels.fault_free(aftermath)
    interrupted = behaviour.interrupted_on(joined([occurrence.edges, fault_free]))
    propagation = propagate_alone(behaviour, occurrence, base_level, interrupted, fault_free)
    delays = delayed_links(behaviour, [occurrence], base_level, propagation, known=set())
    return FaultScenario((occurrence,), base_level, aftermath, interrupted, propagation, delays)


def fault_pairs(
    behaviour: SystemBehaviour, first: FaultScenario, all_edges: Numbers, faults: Sequence[int]
) -> Iterator[FaultScenario]:
    """A scenario for each of the `faults` that can be the next after the `first`.

    `all_edges` are those of the first fault. Two faults that only occur in one step, as two
    `prob=` events do, get one scenario, in the order of their labels.
    """
    (first_fault,) = first.faults
    fault_count = behaviour.levels.fault_count
    next_fault_edges = first.aftermath[fault_count[first.aftermath] > 0]
    joint_edges = all_edges[fault_count[all_edges] > 1]
    for second in faults:
        if second == first_fault:
            continue
        afterwards = behaviour.edges_with(second, among=next_fault_edges)
        if len(afterwards):
            yield _second_fault(behaviour, first, Occurrence(second, afterwards))
        elif second > first_fault:
            together = behaviour.levels.earliest(behaviour.edges_with(second, among=joint_edges))
            if len(together):
                in_same_step = single_fault(behaviour, Occurrence(first_fault, together))
                yield _second_fault(behaviour, in_same_step, Occurrence(second, together))


def _second_fault(
    behaviour: SystemBehaviour, first: FaultScenario, second: Occurrence
) -> FaultScenario:
    base_level = first.base_level
    aftermath = behaviour.levels.aftermath(second.edges, base_level)
    fault_free = behaviour.levels.fault_free(aftermath)
    interrupted = first.interrupted | behaviour.interrupted_on(joined([second.edges, fault_free]))
    later = propagate_alone(
        behaviour, second, base_level, interrupted, fault_free, earlier=first.propagation
    )

    # Of the first fault's effects, only those count that lead up to what goes on after the second.
    going_on = [firing.label for firing in later.firings]
    relevant = leading_up_to(going_on, first.propagation.links | first.delays)
    propagation = _with_earlier_effects(later, first.propagation, relevant, second.fault)
    known_delays = {link for link in first.delays if link.effect in relevant}

    occurrences = (*first.occurrences, second)
    delays = delayed_links(behaviour, occurrences, base_level, propagation, known_delays)
    return FaultScenario(occurrences, base_level, aftermath, interrupted, propagation, delays)


def _with_earlier_effects(
    later: Propagation, earlier: Propagation, relevant: set[int], second_fault: int
) -> Propagation:
    effects = relevant - {second_fault}
    links = {link for link in earlier.links if link.effect in effects}
    firings = {firing for firing in earlier.firings if firing.label in relevant}
    return replace(later, links=later.links | links, firings=later.firings | firings)
