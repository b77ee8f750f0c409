"""Each rule where it applies and where a condition stops it, with the measures compared."""

import re
from fractions import Fraction
from pathlib import Path

import pytest
from reduce.rules.cases import CASES, interleavings
from reduce.rules.checks import assert_same_activation, assert_same_measures, galileo, rewritten
from support.oracle import Oracle, system

from faultbridge.reduce import rules
from faultbridge.tree.model import Kind

MANUAL = Path(__file__).parents[3] / "docs" / "rewriting.md"


def cases(stopped):
    found = []
    for rule, cases_of_rule in CASES.items():
        for case in cases_of_rule:
            if bool(case.obstacle) == stopped:
                label = f"{rule}: {case.obstacle}" if stopped else rule
                found.append(pytest.param(rule, case, id=label))
    return found


def rules_applied(text, semantics):
    """The rules that rewriting applies to a tree. The result has to behave like the tree."""
    tree, result = rewritten(galileo(text), semantics)
    assert_same_measures(tree, result.tree, semantics, times=[0])
    # Activation is compared by the names of the spare gates, so none may have taken the top's.
    was_spare_gate = tree.nodes["T"].kind is Kind.SPARE
    if was_spare_gate or result.tree.nodes["T"].kind is not Kind.SPARE:
        assert_same_activation(tree, result.tree)
    return result.rules


@pytest.mark.parametrize(("rule", "case"), cases(stopped=False))
def test_rule_applies(rule, case):
    for semantics in case.semantics:
        assert rule in rules_applied(case.text, semantics)


@pytest.mark.parametrize(("rule", "case"), cases(stopped=True))
def test_condition_stops_rule(rule, case):
    for semantics in case.semantics:
        assert rule not in rules_applied(case.text, semantics)


@pytest.mark.parametrize("rule", CASES)
def test_rule_keeps_the_unreliability(rule):
    first_case = CASES[rule][0]
    tree, result = rewritten(galileo(first_case.text), first_case.semantics[0])
    assert rule in result.rules
    assert_same_measures(tree, result.tree, first_case.semantics[0], times=[0.7])


def test_every_rule_has_a_case_and_a_line_in_the_manual():
    files = Path(rules.__file__).parent.glob("*.py")
    source = "".join(path.read_text(encoding="utf-8") for path in files)
    names = set(re.findall(r'"((?:\d+|N\d|S) [a-z ]+)"', source))
    assert names == set(CASES)

    numbers = {name.split()[0] for name in names}
    assert numbers == {*map(str, range(1, 30)), "N1", "N2", "S"}

    manual = MANUAL.read_text(encoding="utf-8")
    assert [name for name in sorted(names) if f"`{name}`" not in manual] == []


def oracle_after_rewriting(text, semantics):
    _, result = rewritten(galileo(text, rates=[1]), semantics)
    return Oracle(system(result.tree, semantics))


# In the next two tests all rates are 1. A careless form of some rule would change each value.
@pytest.mark.parametrize(
    "text",
    ["T and C g; g or C D; d fdep D C", "T or B; d fdep A B", "T and a C; a or B C; d fdep a C"],
)
def test_counterexamples_still_fail_with_the_first_of_two_events(text):
    oracle = oracle_after_rewriting(text, "dft")
    assert oracle.mttf(min) == oracle.mttf(max) == Fraction(1, 2)


@pytest.mark.parametrize(
    ("semantics", "text", "probability"),
    [
        ("dft", "T and g h; g pand<= B c; h pand<= c B; c or B X", "1/2"),
        ("dft", "T and g h; g pand<= C X; h pand<= B X", "1/3"),
        ("dft", "T pand<= D g; g or A B", "1/3"),
        ("dft", "T or g h; g pand<= D A; h pand<= D B", "2/3"),
        ("dft", interleavings("pand<="), "2/3"),
        ("dft", "T pand<= failed failed", "1"),
        ("nddft", "T pand<= B failed; d fdep failed B", "1"),
        ("dft", "T pand<= B failed", "0"),
        ("dft", "T pand<= g A; g or B; d fdep A B", "1/2"),
        ("dft", "T pand<= A B; d fdep B A", "1/2"),
        ("nddft", "T pand<= A B; d fdep B A", "1"),
    ],
)
def test_counterexamples_keep_their_probability_of_failing(semantics, text, probability):
    oracle = oracle_after_rewriting(text, semantics)
    assert oracle.failure_probability(min) == Fraction(probability)
    assert oracle.failure_probability(max) == Fraction(probability)
