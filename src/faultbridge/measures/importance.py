"""Which events matter most: what the tree gains, under the same claims, if one is twice as good.

This is a finite-difference sensitivity of the MTTF. Unlike Birnbaum's importance it needs no
mission time, and it has a meaning for events below dynamic gates.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from faultbridge.measures.block import Block
from faultbridge.measures.lifetime import Lifetime, solve_lifetime
from faultbridge.measures.part_solver import PartSolver
from faultbridge.reduce.modules.split import Split
from faultbridge.runtime import progress
from faultbridge.runtime.errors import quoted
from faultbridge.tree.model import Distribution, Event, FaultTree
from faultbridge.tree.semantics.system import System

Measure = Literal["mttf", "failure_probability"]

# Work is counted in states built, not in seconds, so that one input always gives the same list.
BUDGET = 400_000
# Putting the tree together again costs about as much as this many states for each of its nodes.
_STATES_PER_NODE = 2
_DECIMALS = 7  # the integration is good for no more


class EventGain(NamedTuple):
    """The fraction by which a measure improves if an event is twice as good. It can be < 0."""

    event: str
    gain: float


@dataclass(frozen=True)
class Importance:
    """The events, ranked by their `gains` in one `measure`, the most important first.

    The events in `skipped` were not evaluated, because the budget ran out.
    """

    measure: Measure
    gains: tuple[EventGain, ...]
    skipped: tuple[str, ...]


def importance(
    tree: FaultTree, lifetime: Lifetime, parts: PartSolver, budget: float = BUDGET
) -> Importance:
    """The relative gain in MTTF if an event's rate or probability is halved, or its scale doubled.

    Where the MTTF is infinite, it is the fraction by which the probability of ever failing falls.
    Where the order of dependents matters, the worst order is taken.

    `lifetime` has to keep the events of `tree`, and `parts` has to be the solver that made it.
    Each event then costs one build of its own part, and equal parts are built once.
    """
    measure: Measure = "mttf" if lifetime.mttf("min") < math.inf else "failure_probability"
    baseline = _value(lifetime, measure)
    if baseline == 0:  # no change is a fraction of that
        return Importance(measure, gains=(), skipped=())

    paid_for = _built(lifetime)
    gains = []
    skipped = []
    for name in _improvable_events(tree.events):
        # Splitting may have changed the event's dormancy, or dropped it as irrelevant to the top.
        event = lifetime.split.system.nodes.get(name)
        if not isinstance(event, Event) or not _is_improvable(event):
            gains.append(EventGain(name, 0.0))
        elif budget <= 0:
            skipped.append(name)
        else:
            progress.report(f"weighing the event {quoted(name)}")
            improved_split = _with_event(lifetime.split, _improved(event))
            improved = solve_lifetime(improved_split, parts, similar=lifetime)
            built = _built(improved)
            budget -= sum(built[block] for block in built.keys() - paid_for)
            budget -= _STATES_PER_NODE * len(improved_split.system.nodes)
            paid_for |= built
            gains.append(EventGain(name, _gain(baseline, _value(improved, measure), measure)))
    gains.sort(key=lambda entry: -abs(entry.gain))
    return Importance(measure, tuple(gains), tuple(skipped))


def _built(lifetime: Lifetime) -> dict[Block, int]:
    """The blocks that have a state space, each with the work that it took, counted in states."""
    return {block: block.states for block in lifetime.blocks if hasattr(block, "states")}


def _value(lifetime: Lifetime, measure: Measure) -> float:
    """The measure under the worst order of dependents."""
    if measure == "mttf":
        return lifetime.mttf("min")
    return lifetime.failure_probability("min")


def _gain(before: float, after: float, measure: Measure) -> float:
    growth = after / before - 1
    gain = growth if measure == "mttf" else -growth
    return round(gain, _DECIMALS) + 0.0  # the sum turns -0.0 into 0.0


def _improvable_events(events: Iterable[Event]) -> list[str]:
    """Their names, those that fail soonest first, in case the budget runs out."""

    def urgency(event: Event) -> tuple[bool, Fraction]:
        has_a_rate = not event.distribution and not event.prob
        return has_a_rate, -event.rate

    return [event.name for event in sorted(events, key=urgency) if _is_improvable(event)]


def _is_improvable(event: Event) -> bool:
    """False for an event that never fails of itself, or that has failed for certain."""
    if event.prob is not None:
        return 0 < event.prob < 1
    return bool(event.distribution or event.rate)


def _improved(event: Event) -> Event:
    if event.distribution:
        return replace(event, distribution=_twice_as_long(event.distribution))
    if event.prob is not None:
        return replace(event, prob=event.prob / 2)
    return replace(event, rate=event.rate / 2)


def _twice_as_long(distribution: Distribution) -> Distribution:
    if distribution.name == "weibull":
        return Distribution("weibull", distribution.shape, 2 * distribution.scale)
    mean_of_logarithm = distribution.mean + Fraction(math.log(2))
    return Distribution("lognormal", mean_of_logarithm, distribution.stddev)


def _with_event(split: Split, event: Event) -> Split:
    """The split with one event replaced. How a tree splits does not depend on a rate's size."""

    def with_event(system: System) -> System:
        if event.name not in system.nodes:
            return system
        return replace(system, nodes={**system.nodes, event.name: event})

    parts = tuple(with_event(part) for part in split.parts)
    return replace(split, system=with_event(split.system), parts=parts)
