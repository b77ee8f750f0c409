"""Rules in words. Where there are many, those that differ only in their names are told once."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

from faultbridge.runtime.text import counted
from faultbridge.tree.semantics.claim_rules import ClaimRule, Fact, FactKind

_MOST_RULES_TOLD_APART = 10

# For each kind of fact, its wording and that of its negation.
_WORDS = {
    FactKind.LOST: ("{0} fails", "{gate} loses another unit than {0}"),
    FactKind.FAILED: ("{0} has failed", "{0} works"),
    FactKind.FAIL_SAFE: ("{0} is fail-safe", "{0} is not fail-safe"),
    FactKind.FREE: ("{0} is free", "{0} is not free"),
    FactKind.FREE_SPARES: (
        "at least {number} of its spares are free",
        "at most {fewer} of its spares {are} free",
    ),
    FactKind.FAILED_INPUTS: (
        "at least {inputs} of {0} {have} failed",
        "at most {fewer_inputs} of {0} {fewer_have} failed",
    ),
    FactKind.USES: ("{0} uses {1}", "{0} does not use {1}"),
    FactKind.FAILS_NOW: ("{0} fails in that round", "{0} does not fail in that round"),
    FactKind.MACHINE_STATE: (
        "machine {machine} is in state {number}",
        "machine {machine} is not in state {number}",
    ),
}


@dataclass(frozen=True)
class GateRule:
    """The rule at some `position` in the list of a gate.

    `user_names` has the tree's name for each node of the rule that has another, and
    `machine_numbers` the place in the recovery file of each of the gate's machines, from 1.
    """

    gate: str
    position: int
    rule: ClaimRule
    user_names: Mapping[str, str]
    machine_numbers: Sequence[int]
    is_of_pool: bool = False

    def text(self) -> str:
        """The rule as a sentence."""
        facts = self.rule.facts
        conditions = [self._fact_text(fact) for fact in facts]
        if not any(fact.kind is FactKind.LOST for fact in facts):
            conditions.insert(0, f"{self.gate} needs a spare")
        spare = "no spare" if self.rule.spare is None else f"{self.rule.spare} if it is free"
        return f"when {' and '.join(conditions)}, {self.gate} takes {spare}"

    def names(self) -> list[str]:
        """The names in the sentence, each once, the gate's first."""
        names = [self.gate, *(name for fact in self.rule.facts for name in self._named_in(fact))]
        return list(dict.fromkeys([*names, *filter(None, [self.rule.spare])]))

    def pattern(self) -> Hashable:
        """What rules have in common that differ only in their names."""
        number_of = {name: number for number, name in enumerate(self.names())}
        facts = []
        for fact in self.rule.facts:
            machine = self._machine_number(fact)
            numbers = tuple(number_of[name] for name in self._named_in(fact))
            facts.append((replace(fact, nodes=(), machine=machine), numbers))
        return self.position, tuple(facts), number_of.get(self.rule.spare or "")

    def _named_in(self, fact: Fact) -> list[str]:
        return list(fact.renamed(self.user_names).nodes)

    def _machine_number(self, fact: Fact) -> int:
        return self.machine_numbers[fact.machine] if fact.kind is FactKind.MACHINE_STATE else 0

    def _fact_text(self, fact: Fact) -> str:
        words = _WORDS[fact.kind][0 if fact.is_true else 1]
        if fact.kind is FactKind.FAILED_INPUTS and fact.number == 1 and not fact.is_true:
            words = "no input of {0} has failed"
        fewer = fact.number - 1
        return words.format(
            *self._named_in(fact),
            gate=self.gate,
            machine=self._machine_number(fact),
            number=fact.number,
            inputs=counted(fact.number, "input"),
            have="has" if fact.number == 1 else "have",
            fewer=fewer,
            fewer_inputs=counted(fewer, "input"),
            fewer_have="has" if fewer == 1 else "have",
            are="is" if fewer == 1 else "are",
        )


def like_rules(rules: Sequence[GateRule]) -> list[list[GateRule]]:
    """The rules in the groups that are told as one. A gate's rules stay in their order.

    Those of a pool always are, since without one gate's rule the pool could not be counted.
    """
    if len(rules) <= _MOST_RULES_TOLD_APART and not any(rule.is_of_pool for rule in rules):
        return [[rule] for rule in rules]
    by_pattern: dict[Hashable, list[GateRule]] = {}
    for rule in sorted(rules, key=lambda rule: rule.position):
        by_pattern.setdefault(rule.pattern(), []).append(rule)
    return list(by_pattern.values())


def group_text(group: Sequence[GateRule], most_others: int | None = None) -> str:
    """The first rule of a group, and for the others the names that differ, in the same order."""
    first, *others = group
    if not others:
        return first.text()
    columns = list(zip(*(rule.names() for rule in group)))[1:]
    varying = [column for column in columns if len(set(column)) > 1]
    likewise = []
    for number, rule in enumerate(others[:most_others], start=1):
        names = ", ".join(column[number] for column in varying)
        likewise.append(f"{rule.gate} ({names})" if names else rule.gate)
    unnamed = len(others) - len(likewise)
    rest = f" and {counted(unnamed, 'more gate')}" if unnamed else ""
    return f"{first.text()}; likewise {', '.join(likewise)}{rest}"
