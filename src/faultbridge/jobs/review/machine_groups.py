"""The machines of a strategy, grouped where they differ in their names alone."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

from faultbridge.jobs.synthesize import Rule, SynthesisResult, rules
from faultbridge.recovery.automaton import Automaton, Strategy


@dataclass(frozen=True)
class MachineGroup:
    """Machines that differ in their names alone: the first one, and for each its number and its names, which match.

    One with only declines to tell is in no recovery file, and has neither an `automaton` nor numbers.
    """

    automaton: Automaton | None
    rules: tuple[Rule, ...]
    instances: tuple[tuple[int | None, tuple[str, ...]], ...]


def machine_groups(strategy: Strategy, best: SynthesisResult | None) -> tuple[MachineGroup, ...]:
    """The groups. A recovery file does not show declines, so they are told only if the strategy is `best`'s."""
    tables = (
        best._rules
        if best and best.strategy == strategy
        else [rules(a, {}) for a in strategy.automata]
    )
    groups: dict[Hashable, MachineGroup] = {}
    for number, table in enumerate(tables):
        automaton = strategy.automata[number] if number < len(strategy.automata) else None
        form, names = _form(automaton, table)
        group = groups.get(form, MachineGroup(automaton, table, ()))
        groups[form] = replace(
            group, instances=(*group.instances, (number + 1 if automaton else None, names))
        )
    return tuple(groups.values())


def _form(automaton: Automaton | None, table: tuple[Rule, ...]) -> tuple[Hashable, tuple[str, ...]]:
    """A machine with numbers for its names, and the names."""
    index = {name: number for number, name in enumerate(automaton.events if automaton else ())}

    def numbers(names: tuple[str, ...]) -> frozenset[int]:
        return frozenset([index.setdefault(name, len(index)) for name in names])

    watched, lines = len(index), set()
    for rule in sorted(table, key=lambda rule: (rule.state, sorted(numbers(rule.guard)))):
        claims = frozenset([(numbers((gate,)), numbers((spare,))) for gate, spare in rule.claims])
        lines.add((rule.state, numbers(rule.guard), claims, numbers(rule.declines), rule.target))
    return (automaton and (automaton.states, automaton.initial), watched, frozenset(lines)), tuple(
        index
    )
