"""Which events matter most: what the whole tree gains, under the same claims, if one of them is twice as good."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from faultbridge.measures.blocks import PartSolver
from faultbridge.measures.lifetime import Lifetime, solve_lifetime
from faultbridge.reduce.modules.split import Split
from faultbridge.runtime import progress
from faultbridge.runtime.errors import quoted
from faultbridge.tree.model import Event, FaultTree
from faultbridge.tree.semantics.system import System

# Work is counted in states built, not in seconds, so that the same input always gives the same list.
BUDGET = 400_000
_PER_NODE = (
    2  # putting the tree together again costs about as much as this many states for each node
)
_DIGITS = 7  # the integration is good for no more


@dataclass(frozen=True)
class Importance:
    """`gains` has events, the most important first, each with the share by which the `measure` improves.

    The events in `skipped` were not evaluated, because the budget ran out.
    """

    measure: Literal["mttf", "failure_probability"]
    gains: tuple[tuple[str, float], ...]
    skipped: tuple[str, ...]


def importance(
    tree: FaultTree, lifetime: Lifetime, parts: PartSolver, budget: float = BUDGET
) -> Importance:
    """The share of MTTF gained if an event's rate or probability is halved, or its time scale doubled.

    Where the MTTF is infinite, the share by which the probability of ever failing falls. Where the order of
    dependents matters, the worst order is taken. `lifetime` has to keep the events of `tree`, and `parts` those of
    `lifetime`: then each event costs one build of its own part, and equal parts share theirs.
    """
    finite = lifetime.mttf("min") < math.inf

    def worth(life: Lifetime) -> float:
        return life.mttf("min") if finite else life.failure_probability("min")

    base, split = worth(lifetime), lifetime.split
    built = {id(part) for part in lifetime.parts}
    gains, skipped = [], []
    # Should the budget run out, the events that fail soonest have been seen.
    for event in sorted(
        tree.events, key=lambda event: (not event.distribution and not event.prob, -event.rate)
    ):
        if _improved(event) is None or not base:
            continue
        # Splitting may have changed its dormancy, or dropped it because the top does not depend on it.
        kept = split.system.nodes.get(event.name)
        better = _improved(kept) if isinstance(kept, Event) else None
        if better is None:
            gains.append((event.name, 0.0))
        elif budget <= 0:
            skipped.append(event.name)
        else:
            progress.report(f"weighing the event {quoted(event.name)}")
            changed = solve_lifetime(_with_event(split, better), parts)
            new = {id(part): part.states for part in changed.parts if id(part) not in built}
            built.update(new)
            budget -= sum(new.values()) + _PER_NODE * len(split.system.nodes)
            change = worth(changed) / base - 1
            gains.append((event.name, round(change if finite else -change, _DIGITS) + 0.0))
    gains.sort(key=lambda entry: -abs(entry[1]))
    return Importance("mttf" if finite else "failure_probability", tuple(gains), tuple(skipped))


def _improved(event: Event) -> Event | None:
    """None for an event that never fails of itself, or that has failed for certain."""
    if event.distribution and event.distribution.name == "weibull":
        return replace(
            event, distribution=replace(event.distribution, second=2 * event.distribution.second)
        )
    if event.distribution:
        return replace(
            event,
            distribution=replace(
                event.distribution, first=event.distribution.first + Fraction(math.log(2))
            ),
        )
    if event.prob is not None:
        return replace(event, prob=event.prob / 2) if 0 < event.prob < 1 else None
    return replace(event, rate=event.rate / 2) if event.rate else None


def _with_event(split: Split, event: Event) -> Split:
    """How a tree splits does not depend on the size of a rate, so that need not be done again."""

    def changed(system: System) -> System:
        return (
            replace(system, nodes={**system.nodes, event.name: event})
            if event.name in system.nodes
            else system
        )

    return replace(split, system=changed(split.system), parts=tuple(map(changed, split.parts)))
