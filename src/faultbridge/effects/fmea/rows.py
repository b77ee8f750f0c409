"""The rows of an FMEA table: each scenario in the user's names."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import chain
from typing import TypeVar

from faultbridge.effects.fmea.behaviour import SystemBehaviour, behaviour_of, forced_labels
from faultbridge.effects.fmea.chains import chain_from, is_causal, is_strict
from faultbridge.effects.fmea.propagation import Causation, Occurrence, propagate_anywhere
from faultbridge.effects.fmea.scenarios import FaultScenario, fault_pairs, single_fault
from faultbridge.effects.labels import Role, Step
from faultbridge.effects.matrix import EffectMatrix, matrix_among
from faultbridge.effects.modes import UNHANDLED, FailureMode, Link
from faultbridge.effects.system import TransitionSystem
from faultbridge.runtime import progress
from faultbridge.runtime.errors import quoted

T = TypeVar("T")


def matrix_for_fmea(system: TransitionSystem) -> EffectMatrix:
    """As much of the effect matrix as an FMEA reads: all but what fires together with faults."""
    return matrix_among(system, ~forced_labels(system))


def failure_modes(matrix: EffectMatrix, order: int = 1) -> list[FailureMode]:
    """A row for each fault that can occur; with `order` 2, then one for each pair of faults."""
    labels = matrix.system.labels
    behaviour = behaviour_of(matrix.system)
    faults = [number for number, label in enumerate(labels) if label.is_fault]
    singles = []
    pairs = []
    for fault in faults:
        progress.report(f"following the effects of {quoted(labels[fault].name)}")
        edges = behaviour.edges_with(fault)
        if not len(edges):
            continue
        alone = single_fault(behaviour, Occurrence(fault, behaviour.levels.earliest(edges)))
        singles.append(_RowWriter(behaviour, matrix, alone).row(Occurrence(fault, edges)))
        if order > 1:
            for pair in fault_pairs(behaviour, alone, edges, faults):
                pairs.append(_RowWriter(behaviour, matrix, pair).row())
    return singles + pairs


class _RowWriter:
    """Writes the row of one scenario.

    A fault has two kinds of effects. The *forced* ones fire in its own step, as a tree's
    dependents and claims do. The *enabled* ones follow in later steps, along the links.
    """

    def __init__(
        self, behaviour: SystemBehaviour, matrix: EffectMatrix, scenario: FaultScenario
    ) -> None:
        self._behaviour = behaviour
        self._system = behaviour.system
        self._labels = behaviour.system.labels
        self._matrix = matrix
        self._scenario = scenario
        self._faults = scenario.faults

    def row(self, anywhere: Occurrence | None = None) -> FailureMode:
        """The row. Given all edges of a single fault, it also lists what that does elsewhere."""
        interrupted = self._behaviour.sets.members(self._scenario.interrupted)
        causal_reactions = self._reactions_among(self._causal_links)
        is_single = len(self._faults) == 1
        return FailureMode(
            faults=self._names(self._faults),
            after=self._names(self._earlier_faults()),
            chain=(*self._enabled_chain(), *self._forced_chain()),
            strict=is_strict(causal_reactions, self._scenario.propagation.links, self._matrix),
            sometimes=self._sometimes(anywhere),
            interrupts=self._names(interrupted),
            recovery=self._recovery(),
            end_effect=" or ".join(self._end_effects),
            rate=self._labels[self._faults[0]].rate if is_single else None,
        )

    # The enabled effects

    @cached_property
    def _links(self) -> list[Causation]:
        """All links from the faults on, nearest first."""
        links = self._scenario.propagation.links | self._scenario.delays
        return chain_from(self._faults, links, self._labels)

    @cached_property
    def _causal_links(self) -> list[Causation]:
        """The links from the faults on that hold in all circumstances, nearest first."""
        links = self._scenario.propagation.links
        causal = {link for link in links if is_causal(link, self._matrix)}
        return chain_from(self._faults, causal | self._scenario.delays, self._labels)

    @cached_property
    def _partners(self) -> defaultdict[int, list[int]]:
        """For each effect, the labels that fire together with it."""
        partners: defaultdict[int, list[int]] = defaultdict(list)
        for firing in sorted(self._scenario.propagation.firings):
            if firing.label not in self._faults:
                labels = self._system.steps[firing.step].labels
                others = [label for label in labels if label != firing.label]
                partners[firing.label] = _distinct(partners[firing.label] + others)
        return partners

    def _effects_with_partners(self, links: Iterable[Causation]) -> list[int]:
        labels = []
        for link in links:
            labels += [link.effect, *self._partners[link.effect]]
        return labels

    def _reactions_among(self, links: list[Causation]) -> list[Causation]:
        """The links to what the system does, as opposed to the faults that become possible."""
        reacting = (Role.NOMINAL, Role.RECOVERY)
        return [link for link in links if self._labels[link.effect].role in reacting]

    def _enabled_chain(self) -> list[Link]:
        return [
            Link(
                cause=self._name(link.cause),
                effect=self._effect_name(link.effect),
                together=self._names(self._partners[link.effect]),
                delayed=link in self._scenario.delays,
            )
            for link in self._causal_links
        ]

    # The forced effects

    @cached_property
    def _steps_of_faults(self) -> list[list[Step]]:
        """For each fault, the steps in which it occurs."""
        return [self._system.steps_on(edges) for _, edges in self._scenario.occurrences]

    @cached_property
    def _ever_forced(self) -> list[int]:
        """What fires together with one of the faults in some step."""
        return self._forced_in(chain.from_iterable(self._steps_of_faults))

    @cached_property
    def _always_forced(self) -> list[Causation]:
        """The links from each fault to what fires in all its steps, and with no earlier fault."""
        links = []
        seen: set[int] = set()
        for fault, steps in zip(self._faults, self._steps_of_faults):
            forced = self._forced_in(steps)
            always = set(forced).intersection(*(step.labels for step in steps)) - seen
            links += [Causation(fault, label) for label in forced if label in always]
            seen.update(forced)
        return links

    def _forced_in(self, steps: Iterable[Step]) -> list[int]:
        labels = _distinct(chain.from_iterable(step.labels for step in steps))
        return [label for label in labels if not self._labels[label].is_fault]

    def _forced_chain(self) -> list[Link]:
        return [
            Link(self._name(link.cause), self._name(link.effect))
            for link in self._always_forced
            if not self._is_recovery(link.effect)  # that has a column of its own
        ]

    # The other columns

    def _earlier_faults(self) -> list[int]:
        example_edge = int(self._scenario.occurrences[0].edges[0])
        on_the_run = self._behaviour.levels.faults_up_to(example_edge)
        return [fault for fault in on_the_run if fault not in self._faults]

    def _sometimes(self, anywhere: Occurrence | None) -> tuple[str, ...]:
        """The effects that are possible, without those that are certain."""
        possible = list(self._names(self._ever_forced))
        possible += [self._effect_name(link.effect) for link in self._links]
        if anywhere is not None:
            possible += self._effects_anywhere(anywhere)
        certain = set(map(self._effect_name, self._effects_with_partners(self._causal_links)))
        certain.update(self._name(link.effect) for link in self._always_forced)
        return tuple(effect for effect in _distinct(possible) if effect not in certain)

    def _effects_anywhere(self, anywhere: Occurrence) -> list[str]:
        """What a fault may do when other faults occur too."""
        steps = self._system.steps_on(anywhere.edges)
        links = propagate_anywhere(self._behaviour, anywhere).links
        ordered = chain_from(self._faults, links, self._labels)
        outcomes = [step.outcome for step in steps if step.outcome]
        return [
            *self._names(self._forced_in(steps)),
            *(self._effect_name(link.effect) for link in ordered),
            *(outcome for outcome in outcomes if outcome not in self._end_effects),
        ]

    def _recovery(self) -> tuple[str, ...]:
        effects = self._ever_forced + self._effects_with_partners(self._links)
        names = self._names(filter(self._is_recovery, effects))
        return tuple(_distinct(names))

    @cached_property
    def _end_effects(self) -> list[str]:
        """The alternatives for where the last fault leads."""
        ends = map(self._end_effects_of, self._steps_of_faults[-1])
        return _distinct(chain.from_iterable(ends))

    def _end_effects_of(self, step: Step) -> list[str]:
        if step.outcome:
            return [step.outcome]
        forced = self._forced_in([step])
        if any(map(self._is_recovery, forced)):
            return ["recovered"]
        if self._last_reactions:
            return [self._name_with_partners(label) for label in self._last_reactions]
        if forced:
            return [" and ".join(self._names(forced))]
        return [UNHANDLED]

    @cached_property
    def _last_reactions(self) -> list[int]:
        """The reactions that cause no other. Where they go round in a cycle, the farthest one."""
        links = self._reactions_among(self._links)
        causes = {link.cause for link in links}
        reactions = _distinct(link.effect for link in links)
        return [label for label in reactions if label not in causes] or reactions[-1:]

    # Names

    def _is_recovery(self, label: int) -> bool:
        return self._labels[label].role is Role.RECOVERY

    def _name(self, label: int) -> str:
        return self._labels[label].short_name

    def _names(self, labels: Iterable[int]) -> tuple[str, ...]:
        return tuple(map(self._name, labels))

    def _name_with_partners(self, label: int) -> str:
        return " + ".join(self._names([label, *self._partners[label]]))

    def _effect_name(self, label: int) -> str:
        """A fault that is enabled need not occur, and its name says so."""
        if self._labels[label].role in (Role.FAULT, Role.WEAR):
            return f"{self._name(label)} becomes possible"
        return self._name(label)


def _distinct(items: Iterable[T]) -> list[T]:
    """The items in their order, each only once."""
    return list(dict.fromkeys(items))
