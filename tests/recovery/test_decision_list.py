"""Decision lists, against the shortest that trying all lists finds."""

from itertools import combinations, product
from random import Random

from faultbridge.recovery.decision_list import Examples, ListRule, greedy_list
from faultbridge.recovery.shortest_list import shortest_list

VARIABLES = 4
COUNT = 2**VARIABLES
EVERY_EXAMPLE = 2**COUNT - 1
# The examples are all values of some Boolean variables, each of which can be tested either way.
IS_SET = [sum(1 << n for n in range(COUNT) if n >> variable & 1) for variable in range(VARIABLES)]
TESTS = IS_SET + [EVERY_EXAMPLE & ~where for where in IS_SET]


def examples_of(exceptions, **options):
    return Examples(
        TESTS, [EVERY_EXAMPLE] * 2, [EVERY_EXAMPLE & ~exceptions, exceptions], **options
    )


def exceptions_under(rules):
    def answer(number):
        applying = (rule for rule in rules if all(TESTS[test] >> number & 1 for test in rule.tests))
        return next(applying, ListRule((), 0)).answer

    return sum(answer(number) << number for number in range(COUNT))


def fewest_rules(most):
    """For each set of exceptions that so many rules can give, the fewest that do."""
    conditions = {EVERY_EXAMPLE}
    for count in range(1, VARIABLES + 1):
        for tests in combinations(TESTS, count):
            conditions.add(sum(1 << n for n in range(COUNT) if all(t >> n & 1 for t in tests)))
    fewest = {0: 0}
    for length in range(1, most + 1):
        latest = [exceptions for exceptions, count in fewest.items() if count == length - 1]
        for rest, where in product(latest, conditions):
            fewest.setdefault(rest | where, length)
            fewest.setdefault(rest & ~where, length)
    return fewest


def test_the_list_is_right_and_the_shortest():
    fewest = fewest_rules(4)
    greedy_is_longer = 0
    for exceptions in Random(0).sample(sorted(fewest), 40):
        rules = shortest_list(examples_of(exceptions))
        assert (exceptions_under(rules), len(rules)) == (exceptions, fewest[exceptions])
        greedy_is_longer += len(greedy_list(examples_of(exceptions))) > len(rules)
    assert greedy_is_longer


def test_a_rule_may_keep_the_usual_answer_unless_that_is_forbidden():
    all_but_one = EVERY_EXAMPLE & ~1
    assert [rule.answer for rule in shortest_list(examples_of(all_but_one))] == [0, 1]
    only_exceptions = shortest_list(examples_of(all_but_one, first_for_rules=1))
    assert [rule.answer for rule in only_exceptions] == [1] * VARIABLES
