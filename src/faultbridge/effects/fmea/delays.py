"""The causes of delayed effects.

A watchdog's timeout needs a fault, but what enables it is the passing of time. No link of the
propagation leads to it, so it is linked to the last effect that it cannot do without.
"""

from collections.abc import Sequence

from faultbridge.effects.fmea.behaviour import SystemBehaviour
from faultbridge.effects.fmea.chains import chain_from
from faultbridge.effects.fmea.propagation import Causation, Occurrence, Propagation


def delayed_links(
    behaviour: SystemBehaviour,
    occurrences: Sequence[Occurrence],
    base_level: int,
    propagation: Propagation,
    known: set[Causation],
) -> set[Causation]:
    """The `known` delayed links, and one to each revealed effect that no link leads to yet."""
    labels = behaviour.system.labels
    faults = [occurrence.fault for occurrence in occurrences]
    delays = set(known)

    def linked_effects() -> set[int]:
        return {link.effect for link in chain_from(faults, propagation.links | delays, labels)}

    unlinked = propagation.revealed - linked_effects()
    if not unlinked:
        return delays
    reactions = {link.effect for link in propagation.links if not labels[link.effect].is_fault}
    needs = _prerequisites(behaviour, occurrences[-1], base_level, sorted(unlinked | reactions))

    # The more prerequisites an effect has, the later it comes.
    for effect in sorted(unlinked, key=lambda label: (len(needs[label]), label)):
        linked = linked_effects()
        if effect not in linked:
            causes = [label for label in needs[effect] if label in linked]
            cause = max(causes, key=lambda label: len(needs[label]), default=faults[-1])
            delays.add(Causation(cause, effect))
    return delays


def _prerequisites(
    behaviour: SystemBehaviour, occurrence: Occurrence, base_level: int, effects: list[int]
) -> dict[int, list[int]]:
    """For each of the effects, the others without which it cannot fire after the fault."""
    needs: dict[int, list[int]] = {effect: [] for effect in effects}
    for barred in effects:
        barred_steps = behaviour.steps_with(barred)
        remaining = behaviour.levels.aftermath(occurrence.edges, base_level, barred_steps)
        still_fire = behaviour.labels_on(remaining)
        for effect in effects:
            if effect != barred and effect not in still_fire:
                needs[effect].append(barred)
    return needs
