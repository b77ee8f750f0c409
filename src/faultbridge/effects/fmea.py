"""The rows of an FMEA table, distilled from the effect matrix and from how each fault spreads."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from faultbridge.effects.labels import Role, Step
from faultbridge.effects.matrix import DEPENDENT, ENABLE, INDEPENDENT, EffectMatrix
from faultbridge.effects.modes import UNHANDLED, FailureMode, Link
from faultbridge.effects.spread import Bits, Spread, Trail
from faultbridge.effects.system import Numbers, joined
from faultbridge.runtime.graphs import reachable

Links = set[tuple[int, int]]


@dataclass(frozen=True)
class _Scenario:
    """Faults in their order, each with the edges on which it occurs, and no other fault after the first."""

    faults: tuple[int, ...]
    entries: tuple[Numbers, ...]
    floor: int
    aftermath: Numbers
    interrupted: Bits
    trail: Trail
    delays: Links


def failure_modes(
    matrix: EffectMatrix, order: int = 1, progress: Callable[[str], None] = lambda name: None
) -> list[FailureMode]:
    """A row for each fault that can occur; with `order` 2, then one for each that can be the next after another."""
    table = _Table(matrix)
    singles, pairs = [], []
    for fault in table.faults:
        progress(table.labels[fault].name)
        everywhere = table.spread.having(fault)
        if len(everywhere):
            alone = table.scenario(fault, table.spread.earliest(everywhere))
            singles.append(table.row(alone, everywhere))
            pairs += (
                [table.row(pair) for pair in table.pairs(alone, everywhere)] if order > 1 else []
            )
    return singles + pairs


class _Table:
    def __init__(self, matrix: EffectMatrix) -> None:
        self.system, self.labels, self.relations = (
            matrix.system,
            matrix.system.labels,
            matrix.relations,
        )
        self.spread = Spread(matrix.system)
        self.faults = [n for n, label in enumerate(self.labels) if label.role is Role.FAULT]

    def scenario(self, fault: int, entries: Numbers, before: _Scenario | None = None) -> _Scenario:
        spread = self.spread
        floor = before.floor if before else int(spread.level[self.system.source[entries]].min())
        aftermath = spread.aftermath(entries, floor)
        calm = aftermath[spread.weight[aftermath] == 0]
        interrupted = spread.interrupted(joined([entries, calm]))
        if before is None:
            trail = spread.follow(fault, entries, floor, interrupted, calm)
            delays = self._delays((fault,), entries, floor, trail, set())
            return _Scenario((fault,), (entries,), floor, aftermath, interrupted, trail, delays)
        interrupted = interrupted | before.interrupted
        trail = spread.follow(fault, entries, floor, interrupted, calm, before.trail)
        # Of the first fault's effects, keep those that lead up to what goes on after the second.
        causes = defaultdict(list)
        for cause, effect in before.trail.links | before.delays:
            causes[effect].append(cause)
        kept = reachable([cause for cause, _ in trail.fired], causes.__getitem__)
        links = trail.links | {
            link for link in before.trail.links if link[1] in kept and link[1] != fault
        }
        fired = trail.fired | {firing for firing in before.trail.fired if firing[0] in kept}
        faults, trail = (*before.faults, fault), replace(trail, links=links, fired=fired)
        delays = self._delays(
            faults, entries, floor, trail, {link for link in before.delays if link[1] in kept}
        )
        return _Scenario(
            faults, (*before.entries, entries), floor, aftermath, interrupted, trail, delays
        )

    def _delays(
        self, faults: tuple[int, ...], entries: Numbers, floor: int, trail: Trail, known: Links
    ) -> Links:
        """Hang each revealed effect that nothing else leads to on the last effect that it cannot do without."""

        def explained() -> set[int]:
            return {effect for _, effect in self._ordered(faults, trail.links | delays)}

        delays = set(known)
        if open_ := trail.revealed - explained():
            spared = {
                effect: self.spread.labels_on(self.spread.aftermath(entries, floor, effect))
                for effect in open_
                | {
                    effect
                    for _, effect in trail.links
                    if self.labels[effect].role is not Role.FAULT
                }
            }
            needs = {
                effect: [n for n in sorted(spared) if n != effect and effect not in spared[n]]
                for effect in spared
            }
            for effect in sorted(open_, key=lambda n: (len(needs[n]), n)):
                if effect not in (done := explained()):
                    causes = [n for n in needs[effect] if n in done]
                    delays.add(
                        (max(causes, key=lambda n: len(needs[n]), default=faults[-1]), effect)
                    )
        return delays

    def pairs(self, first: _Scenario, everywhere: Numbers) -> Iterator[_Scenario]:
        (fault,), spread = first.faults, self.spread
        following = first.aftermath[spread.weight[first.aftermath] > 0]
        together = everywhere[spread.weight[everywhere] > 1]
        for second in self.faults:
            if second != fault and len(entries := spread.having(second, following)):
                yield self.scenario(second, entries, first)
            elif second > fault and len(
                entries := spread.earliest(spread.having(second, together))
            ):
                yield self.scenario(second, entries, self.scenario(fault, entries))

    def row(self, scenario: _Scenario, everywhere: Numbers | None = None) -> FailureMode:
        """With `everywhere`, all edges of the fault, what it does in other circumstances is listed too."""
        faults, trail = scenario.faults, scenario.trail
        effects = self._ordered(faults, trail.links | scenario.delays)
        causal = self._ordered(
            faults,
            {link for link in trail.links if self.relations.get(link) == {ENABLE}}
            | scenario.delays,
        )
        partners: dict[int, list[int]] = defaultdict(list)
        for label, step in sorted(trail.fired):
            partners[label] += [
                n for n in self.system.steps[step].labels if n != label and n not in partners[label]
            ]

        chain = [
            Link(
                self._name(a),
                self._effect(b),
                tuple(map(self._name, partners[b])),
                (a, b) in scenario.delays,
            )
            for a, b in causal
        ]
        forced: list[
            int
        ] = []  # what fires with the faults: the dependents and claims of a fault tree
        certain = {self._effect(n) for _, effect in causal for n in (effect, *partners[effect])}
        for fault, entries in zip(faults, scenario.entries):
            steps = self._steps(entries)
            own = list(
                dict.fromkeys(
                    n
                    for step in steps
                    for n in step.labels
                    if self.labels[n].role is not Role.FAULT
                )
            )
            always = [n for n in own if n not in forced and all(n in step.labels for step in steps)]
            chain += [
                Link(self._name(fault), self._name(n)) for n in always if not self._recovers(n)
            ]
            certain.update(map(self._name, always))
            forced += own
        last = self._steps(scenario.entries[-1])
        reactions = [
            link for link in effects if self.labels[link[1]].role in (Role.NOMINAL, Role.RECOVERY)
        ]
        ends = dict.fromkeys(end for step in last for end in self._ends(step, reactions, partners))

        possible = [*map(self._name, forced), *(self._effect(effect) for _, effect in effects)]
        if everywhere is not None:
            wide = self.spread.follow(faults[0], everywhere, 0, self.spread.ever_interrupted, None)
            steps = self._steps(everywhere)
            possible += [
                self._name(n)
                for s in steps
                for n in s.labels
                if self.labels[n].role is not Role.FAULT
            ]
            possible += [self._effect(effect) for _, effect in self._ordered(faults, wide.links)]
            possible += [
                step.outcome for step in steps if step.outcome and step.outcome not in ends
            ]
        responses = [*forced, *(n for _, effect in effects for n in (effect, *partners[effect]))]
        earlier = self.spread.faults_up_to(int(scenario.entries[0][0]))
        return FailureMode(
            faults=tuple(map(self._name, faults)),
            after=tuple(self._name(n) for n in earlier if n not in faults),
            chain=tuple(chain),
            strict=self._strict([link for link in causal if link in reactions], trail.links),
            sometimes=tuple(text for text in dict.fromkeys(possible) if text not in certain),
            interrupts=tuple(map(self._name, self.spread.members(scenario.interrupted))),
            recovery=tuple(dict.fromkeys(self._name(n) for n in responses if self._recovers(n))),
            end_effect=" or ".join(ends),
            rate=self.labels[faults[0]].rate if len(faults) == 1 else None,
        )

    def _ordered(
        self, faults: tuple[int, ...], links: Iterable[tuple[int, int]]
    ) -> list[tuple[int, int]]:
        """The links that hang together with the faults, nearest first, and a cause's reactions before its faults."""
        onward = defaultdict(list)
        for cause, effect in sorted(
            links, key=lambda link: (self.labels[link[1]].role is Role.FAULT, link)
        ):
            if effect not in faults:
                onward[cause].append(effect)
        return [
            (cause, effect)
            for cause in reachable(faults, onward.__getitem__)
            for effect in onward[cause]
        ]

    def _strict(self, chain: list[tuple[int, int]], links: Links) -> bool:
        """One line, in which no member enables another than the next, and no two can fire in either order."""
        if any(one[1] != following[0] for one, following in zip(chain, chain[1:])):
            return False
        members = [effect for _, effect in chain]
        among = {
            (cause, effect)
            for cause, effect in links
            if effect in members and cause in members + [chain[0][0]]
        }
        racing = any(
            self.relations.get(pair, set()) & {INDEPENDENT, DEPENDENT}
            for pair in combinations(members, 2)
        )
        return len(set(members)) == len(members) and among <= set(chain) and not racing

    def _ends(
        self, step: Step, reactions: list[tuple[int, int]], partners: dict[int, list[int]]
    ) -> list[str]:
        """Where a fault's step leads: to its outcome, to the reactions that cause no others, or to nothing."""
        forced = [n for n in step.labels if self.labels[n].role is not Role.FAULT]
        if step.outcome or any(map(self._recovers, forced)):
            return [step.outcome or "recovered"]
        causes = {cause for cause, _ in reactions}
        effects = list(dict.fromkeys(effect for _, effect in reactions))
        last = [effect for effect in effects if effect not in causes] or effects[-1:]
        if forced and not last:
            return [" and ".join(map(self._name, forced))]
        return [" + ".join(map(self._name, (n, *partners.get(n, ())))) for n in last] or [UNHANDLED]

    def _steps(self, edges: Numbers) -> list[Step]:
        return [self.system.steps[n] for n in np.unique(self.system.step[edges])]

    def _recovers(self, label: int) -> bool:
        return self.labels[label].role is Role.RECOVERY

    def _name(self, label: int) -> str:
        return self.labels[label].brief or self.labels[label].name

    def _effect(self, label: int) -> str:
        return self._name(label) + " becomes possible" * (
            self.labels[label].role in (Role.FAULT, Role.WEAR)
        )
