"""A short decision list that gives the right answer on each of some examples.

A list's first rule that applies gives the answer. If none does, it is the first answer that is
open. Rules are found one at a time, each by a beam search with the information gain of Quinlan's
FOIL. A set of examples is an integer with a bit for each.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import and_
from typing import NamedTuple

ExampleSet = int

_BEAM_WIDTH = 4


class ListRule(NamedTuple):
    """It applies where its `tests` all hold and its `answer` is open. Both are given by number."""

    tests: tuple[int, ...]
    answer: int


@dataclass(frozen=True)
class Examples:
    """For each test the examples in which it `holds`; tests that read better come first.

    For each answer, there are those in which it `is_open`, and those in which it `is_right`. The
    last answer is always open. Examples with different answers differ in some test. No rule may
    give an answer before the `first_for_rules`.
    """

    holds: Sequence[ExampleSet]
    is_open: Sequence[ExampleSet]
    is_right: Sequence[ExampleSet]
    first_for_rules: int = 0

    @property
    def all(self) -> ExampleSet:
        """Every example."""
        return self.is_open[-1]

    @cached_property
    def exceptions(self) -> ExampleSet:
        """The examples that need a rule."""
        return self.wrong_under([])

    def reached_by(self, rule: ListRule) -> ExampleSet:
        """The examples to which a rule applies if it comes first."""
        return reduce(and_, (self.holds[test] for test in rule.tests), self.is_open[rule.answer])

    def wrong_under(self, rules: Iterable[ListRule]) -> ExampleSet:
        """The examples on which a list gives another answer than the right one."""
        defaults = [ListRule((), answer) for answer in range(len(self.is_open))]
        left = self.all
        wrong = 0
        for rule in [*rules, *defaults]:
            reached = left & self.reached_by(rule)
            wrong |= reached & ~self.is_right[rule.answer]
            left &= ~reached
        return wrong


def greedy_list(examples: Examples) -> list[ListRule]:
    """A list that is right on all examples. It has one rule if one is enough.

    Two are tried: one covers the exceptions alone. The other covers all examples, and so can keep
    the usual answer for a few cases before it gives another for all the rest.
    """
    lists = [_covering(examples, wanted) for wanted in (examples.exceptions, examples.all)]
    return min((tidied(rules, examples) for rules in lists), key=_size)


def tidied(rules: list[ListRule], examples: Examples) -> list[ListRule]:
    """A right list without the rules that it can do without, and with few tests in the others."""
    for position in reversed(range(len(rules))):
        others = rules[:position] + rules[position + 1 :]
        if not examples.wrong_under(others):
            rules = others
    left = examples.all
    short = []
    for position, rule in enumerate(rules):
        reached = left & examples.reached_by(rule)
        needing_it = reached & examples.wrong_under(rules[position + 1 :])
        shorter = _rule_for(examples, rule.answer, needing_it, left) or rule
        short.append(min(shorter, rule, key=lambda each: len(each.tests)))
        left &= ~examples.reached_by(short[-1])
    return short


def _size(rules: list[ListRule]) -> tuple[int, int]:
    return len(rules), sum(len(rule.tests) for rule in rules)


def _covering(examples: Examples, wanted: ExampleSet) -> list[ListRule]:
    """Rules until no exception is left. Each is the one found to reach most of the `wanted`."""
    rules = []
    left = examples.all
    while left & examples.exceptions:
        found = []
        for answer in range(examples.first_for_rules, len(examples.is_right)):
            if to_reach := left & wanted & examples.is_right[answer]:
                whole = _rule_for(examples, answer, to_reach, left)
                found += [whole] if whole else _beam_search(examples, answer, to_reach, left)
        best = max(
            found,
            key=lambda r: ((left & wanted & examples.reached_by(r)).bit_count(), -len(r.tests)),
        )
        rules.append(best)
        left &= ~examples.reached_by(best)
    return rules


def _rule_for(
    examples: Examples, answer: int, to_reach: ExampleSet, left: ExampleSet
) -> ListRule | None:
    """A rule that reaches all these examples, and is right on those `left`, if there is one."""
    holds = examples.holds
    usable = [test for test, where in enumerate(holds) if where & to_reach == to_reach]
    to_avoid = left & examples.is_open[answer] & ~examples.is_right[answer]
    if reduce(and_, (holds[test] for test in usable), to_avoid):
        return None
    tests: list[int] = []
    still_reached = to_avoid
    while still_reached:
        tests.append(min(usable, key=lambda test: (holds[test] & still_reached).bit_count()))
        still_reached &= holds[tests[-1]]
    for test in list(tests):
        if not reduce(and_, (holds[other] for other in tests if other != test), to_avoid):
            tests.remove(test)
    return ListRule(tuple(sorted(tests)), answer)


class _Draft(NamedTuple):
    """The `tests` of a rule so far, and the examples that it reaches `rightly` and `wrongly`."""

    tests: tuple[int, ...]
    rightly: ExampleSet
    wrongly: ExampleSet

    @property
    def information(self) -> float:
        """The logarithm of the share of its examples on which it is right."""
        right = self.rightly.bit_count()
        return math.log(right / (right + self.wrongly.bit_count()))


def _beam_search(
    examples: Examples, answer: int, to_reach: ExampleSet, left: ExampleSet
) -> list[ListRule]:
    """Rules that reach some of these examples, and are right on those `left`."""
    start = _Draft((), to_reach, left & examples.is_open[answer] & ~examples.is_right[answer])
    before = start.information
    beam = [start]
    finished: list[_Draft] = []
    while beam:
        longer = {draft[1:]: draft for each in beam for draft in _with_another_test(each, examples)}
        finished += [draft for draft in longer.values() if not draft.wrongly]
        to_beat = max((draft.rightly.bit_count() for draft in finished), default=0)
        hopeful = [d for d in longer.values() if d.wrongly and d.rightly.bit_count() > to_beat]
        hopeful.sort(key=lambda draft: draft.rightly.bit_count() * (before - draft.information))
        beam = hopeful[:_BEAM_WIDTH]
    return [ListRule(tuple(sorted(draft.tests)), answer) for draft in finished]


def _with_another_test(draft: _Draft, examples: Examples) -> Iterator[_Draft]:
    """The drafts with one more test, which keeps a right example and shuts out a wrong one."""
    for test, where in enumerate(examples.holds):
        if draft.rightly & where and draft.wrongly & ~where:
            yield _Draft((*draft.tests, test), draft.rightly & where, draft.wrongly & where)
