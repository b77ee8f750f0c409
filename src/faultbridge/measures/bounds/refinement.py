"""Ever closer bounds on the measures of a hard tree, from ever more of its states."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from faultbridge.encode.tree import Reductions
from faultbridge.encode.truncation import USUAL_COST
from faultbridge.measures.bounds.module import ROUGHEST_MARGIN, BoundedModule
from faultbridge.measures.bounds.truncated import Truncator, can_be_truncated
from faultbridge.measures.figures import (
    FAILURE_PROBABILITY,
    FAULT_TOLERANCE,
    MTTF,
    Enclosure,
    Enclosures,
    Measure,
    Question,
    narrow,
)
from faultbridge.measures.hard_tree import HardTree
from faultbridge.measures.lifetime import Lifetime
from faultbridge.runtime.errors import LimitError
from faultbridge.tree.model import Node
from faultbridge.tree.semantics.system import System

_MOST_STATES_FOR_TOLERANCE = 5_000  # before the last step of that search
_MOST_STATES_IN_PASSING = 30_000
# The curves of this many states take about 2 GB: up to some time, and over all time.
_MOST_STATES = 500_000
_MOST_STATES_FOR_ALL_TIME = 120_000
_GROWTH = 4.0  # of the states, from one step to the next
_LEAST_GROWTH = 1.3
_SHARE_OF_TIME_LEFT = 0.8


def first_bounds(tree: HardTree, question: Question) -> Enclosures:
    """The bounds that the envelopes give."""
    known = _measured(tree.lifetime, tree.envelopes, question.measures)
    if FAULT_TOLERANCE in question.measures:
        (at_time_0,) = tree.lifetime.unreliability([0.0], "max")
        at_most = 0 if at_time_0 > 0 else math.inf
        known[FAULT_TOLERANCE] = Enclosure(tree.lifetime.fault_tolerance(), at_most)
    return known


def closer_bounds(
    tree: HardTree, question: Question, reductions: Reductions, seconds_left: Callable[[], float]
) -> Iterator[Enclosures]:
    """Bounds after each step, until they answer the question or no step fits into the time left."""
    known = first_bounds(tree, question)
    modules = {root: module for root, module in tree.modules.items() if can_be_truncated(module)}
    if FAULT_TOLERANCE in question.still_open(known):
        narrow(known, {FAULT_TOLERANCE: _fault_tolerance(tree, modules, reductions)})
        yield dict(known)
    search = _Search(tree, {r: Truncator(m, tree.claims, reductions) for r, m in modules.items()})
    while measures := [each for each in question.still_open(known) if each != FAULT_TOLERANCE]:
        started = time.monotonic()
        blocks = search.next_blocks(_horizon(measures, known, tree.lifetime))
        at_times = tuple(measure for measure in measures if measure.time)
        over_all_time = (*(each for each in measures if not each.time), FAILURE_PROBABILITY)
        narrow(known, _measured(tree.lifetime, blocks, at_times or over_all_time))
        yield dict(known)
        affordable_growth = _SHARE_OF_TIME_LEFT * seconds_left() / (time.monotonic() - started)
        goes_on = search.can_grow(
            affordable_growth, _MOST_STATES if at_times else _MOST_STATES_FOR_ALL_TIME
        )
        # The MTTF's curves take much time and memory, and gain little from a step for some time.
        most_states = _MOST_STATES_IN_PASSING if goes_on else _MOST_STATES_FOR_ALL_TIME
        if at_times and search.states <= most_states:
            narrow(known, _measured(tree.lifetime, blocks, over_all_time))
            yield dict(known)
        if not goes_on:
            return


@dataclass
class _Allowance:
    """What a run may spend on failures, and how the states have grown with that."""

    amount: int = USUAL_COST
    step: int = USUAL_COST
    states: int = 0
    earlier_states: int = 0

    def grow(self, growth: float) -> None:
        """Raise the amount, so that the states should grow by about this factor."""
        seen = math.log(self.states / max(self.earlier_states, 1))
        wanted = self.step * math.log(growth) / seen if seen > 0 else math.inf
        self.step = max(int(min(wanted, 2 * self.step)), 1)
        self.amount += self.step


class _Search:
    """Truncations of the hard modules, each larger than the last for the same horizon."""

    def __init__(self, tree: HardTree, truncators: Mapping[str, Truncator]) -> None:
        self._truncators = truncators
        self._blocks = dict(tree.envelopes)
        self._horizon: float | None = None
        self._allowances: dict[str, _Allowance] = {}

    @property
    def states(self) -> int:
        """How many states the last step has built."""
        return sum(allowance.states for allowance in self._allowances.values())

    def next_blocks(self, horizon: float) -> Mapping[str, BoundedModule]:
        """The blocks after one more step, with the states that are most probable by `horizon`."""
        if horizon != self._horizon:
            self._horizon = horizon
            self._allowances = {root: _Allowance() for root in self._incomplete()}
        for root in self._incomplete():
            allowance = self._allowances[root]
            truncation = self._truncators[root].by_probability(horizon, allowance.amount)
            allowance.earlier_states, allowance.states = allowance.states, truncation.part.states
            self._blocks[root] = replace(self._blocks[root], truncation=truncation)
        return self._blocks

    def can_grow(self, affordable_growth: float, most_states: int) -> bool:
        """Prepare the next step, unless nothing is left to explore or it would take too long."""
        affordable_growth = min(affordable_growth, most_states / max(self.states, 1))
        if affordable_growth < _LEAST_GROWTH or not self._incomplete():
            return False
        # A step that leaves too little for another had better use all that is left.
        is_last = affordable_growth < _GROWTH**2
        for allowance in self._allowances.values():
            allowance.grow(affordable_growth if is_last else _GROWTH)
        return True

    def _incomplete(self) -> list[str]:
        truncations = {root: self._blocks[root].truncation for root in self._truncators}
        return [root for root, each in truncations.items() if not (each and each.is_complete)]


def _horizon(measures: list[Measure], known: Enclosures, lifetime: Lifetime) -> float:
    """The time whose states are explored: the latest that is asked about, or else the MTTF.

    An unreliability comes first, since its bounds close much sooner.
    """
    times = [measure.time for measure in measures if measure.time]
    if times:
        return max(times)
    shortest_life = lifetime.mttf("min") if MTTF in measures else math.inf
    return shortest_life if 0 < shortest_life < math.inf else lifetime.time_scales.end or 1.0


def _measured(
    lifetime: Lifetime, blocks: Mapping[str, BoundedModule], measures: tuple[Measure, ...]
) -> Enclosures:
    """The bounds that these blocks give. Each is integrated as finely as its width deserves."""
    found: Enclosures = {}
    wanted = [measure for measure in measures if measure != FAULT_TOLERANCE]
    margin = ROUGHEST_MARGIN
    while wanted:
        with_margin = {root: replace(block, margin=margin) for root, block in blocks.items()}
        try:
            narrow(found, _enclosures(lifetime.with_blocks(with_margin), wanted))
        except LimitError:
            if found:  # the rougher bounds hold
                break
            raise
        is_finest = margin <= lifetime.accuracy
        wanted = [each for each in wanted if 0 < found[each].width < 20 * margin and not is_finest]
        margin = max(margin / 100, lifetime.accuracy)
    return found


def _enclosures(lifetime: Lifetime, measures: list[Measure]) -> Enclosures:
    at_times = [measure for measure in measures if measure.name == "unreliability"]
    times = [measure.time for measure in at_times]
    least, greatest = lifetime.unreliability(times, "max"), lifetime.unreliability(times, "min")
    found = dict(zip(at_times, map(Enclosure, least, greatest)))
    if MTTF in measures:
        found[MTTF] = Enclosure(lifetime.mttf("min"), lifetime.mttf("max"))
    if FAILURE_PROBABILITY in measures:
        ever = lifetime.failure_probability("max"), lifetime.failure_probability("min")
        found[FAILURE_PROBABILITY] = Enclosure(*ever)
    return found


def _fault_tolerance(
    tree: HardTree, modules: Mapping[str, System], reductions: Reductions
) -> Enclosure:
    """Bounds from the states with the fewest failures, however probable they are."""
    at_least = dict(tree.envelopes)
    at_most = {root: replace(block, fewest=math.inf) for root, block in at_least.items()}
    for root, module in modules.items():
        truncator = Truncator(_without_phases(module), tree.claims, reductions)
        failures = 0
        while True:
            truncation = truncator.by_failures(failures)
            low, high = truncation.fault_tolerance()
            low = max(low, at_least[root].fewest)
            if low >= high or truncation.part.states > _MOST_STATES_FOR_TOLERANCE:
                break
            failures += 1
        at_least[root] = replace(at_least[root], fewest=low)
        at_most[root] = replace(at_most[root], fewest=high)
    low, high = (tree.lifetime.with_blocks(each).fault_tolerance() for each in (at_least, at_most))
    return Enclosure(low, high)


def _without_phases(system: System) -> System:
    nodes: dict[str, Node] = dict(system.nodes)
    nodes.update((event.name, replace(event, phases=1)) for event in system.events)
    return replace(system, nodes=nodes)
