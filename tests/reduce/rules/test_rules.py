"""Each rule where it fires, and where a side condition must stop it; the measures are compared every time."""

import re
from fractions import Fraction
from pathlib import Path

import pytest
from reduce.rules.checks import (
    assert_same_activation,
    assert_same_measures,
    assert_same_unreliability,
    galileo,
    rewritten,
)
from support.oracle import Oracle, system

from faultbridge.reduce import rules

BOTH, DFT, NDDFT = ("dft", "nddft"), ("dft",), ("nddft",)
FOUR = "T or g h i j; g {0} A B C; h {0} B A C; i {0} A C B; j {0} C A B"
# D is cold and triggers A. It is part of the spare u only through g, so cutting it from g would wake it.
IN_SPARE = "T and s A; s wsp P u; u or g Q; d fdep D A; "
RACE = "r wsp P S; q wsp Q S; d fdep K P Q; "

FIRES = [
    ("1 commute", BOTH, "T pand<= g h; g and A B; h and B A"),
    ("2 merge twins", BOTH, "T 2of3 g h C; g 2of3 A B C; h 2of3 A B C"),
    ("2 merge twins", BOTH, "T and g C; g pand< A B; h pand< A B; d fdep h C"),
    ("3 skip single", BOTH, "T and g B; g pand< A"),
    ("3 skip single", BOTH, "T wsp g h; g or A; h and B"),
    ("3 skip single", DFT, "T pand< A B; g pand< A; d fdep g B"),
    ("4 wrap", BOTH, "T and B C; d fdep A B"),
    ("5 flatten", BOTH, "T and A g; g and B C"),
    ("5 flatten", BOTH, "T pand< g C; g pand< A B"),
    ("6 remove gate", BOTH, "T and A B; g por< A C"),
    ("6 remove gate", BOTH, "T and A B; g wsp C D"),
    ("7 drop repeats", BOTH, "T and A B A"),
    ("7 drop repeats", BOTH, "T pand<= A B B"),
    ("7 drop repeats", BOTH, "T or g C; g pand< A A B"),
    ("8 absorb or", BOTH, "T and C g; g or C D"),
    ("8 absorb or", BOTH, "T and C g; g or C D; d fdep D C"),
    ("9 absorb and", BOTH, "T or C g; g and C D"),
    ("9 absorb and", BOTH, "T wsp P u; u or C g; g and C D"),
    ("10 factor ands", BOTH, "T or g h; g and B C; h and C D"),
    ("10 factor ors", BOTH, "T and g h E; g or B C; h or C D"),
    ("10 factor ors", BOTH, RACE + "T and g h; g or r C; h or C q"),
    ("10 factor vote", BOTH, "T 2of3 g h E; g or B C; h or C D"),
    ("11 or without never", BOTH, "T or never A"),
    ("12 or with failed", BOTH, "T and g B; g or failed A"),
    ("13 and with never", BOTH, "T or g B; g and never A"),
    ("13 and with never", BOTH, "T or g B; g pand<= s never; s wsp A C"),
    ("14 and without failed", BOTH, "T and A failed"),
    ("14 and without failed", BOTH, "T pand<= failed maybe A"),
    ("14 and without failed", BOTH, "T pand< failed A B"),
    ("14 and without failed", DFT, "T pand< failed A; d fdep maybe A"),
    ("15 vote as or", BOTH, "T 1of2 A B"),
    ("16 vote as and", BOTH, "T 2of2 A B"),
    ("17 vote without never", BOTH, "T 2of4 A never B C"),
    ("17 vote without never", BOTH, "T or g B; g 2of3 A never never"),
    ("17 vote without failed", BOTH, "T 3of4 A failed B C"),
    ("17 vote without failed", BOTH, "T and g B; g 2of3 A failed failed"),
    ("18 either order", BOTH, "T or g h; g pand< B C; h pand< C B"),
    ("18 either order", BOTH, "T or g h; g pand<= B C; h pand< C B; d fdep A B C"),
    ("18 either order", DFT, "T or g h; g pand< B C; h pand< C B; d fdep A B C"),
    ("19 both orders", BOTH, "T and g h; g pand<= B C; h pand<= C B"),
    ("19 both orders", BOTH, "T and g h; g pand< B c; h pand< c B; c or B X"),
    ("19 conflict", BOTH, "T pand<= B C B"),
    ("20 chain", BOTH, "T and g h; g pand< A B; h pand< B C"),
    ("20 chain", BOTH, "T and g h; g pand<= C X; h pand< B X D"),
    ("21 join heads", BOTH, "T or g h; g pand< A D; h pand< B D"),
    ("22 join interleavings", BOTH, FOUR.format("pand<")),
    ("22 join interleavings", BOTH, FOUR.format("pand<=") + "; d fdep A B"),
    ("23 pand with failed", BOTH, "T or g C; g pand<= maybe A failed"),
    ("23 pand with failed", BOTH, "T or g C; g pand< maybe failed"),
    ("23 pand with failed", DFT, "T or g C; g pand<= B failed; d fdep maybe B"),
    ("24 fdep as or", BOTH, "T and g C; g or B D; d fdep A B"),
    ("24 fdep as or", BOTH, "T and B C s; s wsp P S; d fdep s B"),
    ("24 fdep as or", NDDFT, "T pand<= B A; d fdep A B"),
    ("25 trigger needs dependent", BOTH, "T and g C; g and A B; d fdep g A"),
    ("25 trigger needs dependent", BOTH, "T and g C; g pand< A B; d pdep=0.5 g A C"),
    ("26 covered trigger", BOTH, "T and a s; s wsp C D; a or B C; d fdep a C; e fdep B C"),
    ("26 covered trigger", BOTH, "T wsp C D; d fdep B C; e fdep B C"),
    ("27 fdep within or", BOTH, "T pand< g C; g or A B; d fdep A B"),
    ("28 fdep within pand", DFT, "T pand<= A B; d fdep B A"),
    ("28 fdep within pand", BOTH, "T pand< A C B; d fdep B A"),
    ("29 combine fdeps", BOTH, "T wsp P u; u and A B; d fdep C A B"),
    ("29 combine fdeps", DFT, "T pand<= g C; g 2of3 A B D; d fdep C A B"),
    ("N1 remove event", BOTH, "T and A B; d fdep A C"),
    ("N2 merge events", BOTH, "T wsp P u; u or A B; A lambda=1 dorm=0.5; B lambda=2 dorm=3"),
    ("S dead trigger", BOTH, "T wsp A B; d fdep never A; e rdep=3 never B"),
]

BLOCKED = [
    ("2 merge twins", "two units", BOTH, "T and r q; r wsp P g; q wsp Q h; g and A B; h and A B"),
    (
        "2 merge twins",
        "other tie rule",
        BOTH,
        "T 2of3 g h C; g pand< A B; h pand<= A B; d fdep C A B",
    ),
    ("2 merge twins", "other order", BOTH, "T 2of3 g h C; g pand< A B; h pand< B A"),
    ("2 merge twins", "other threshold", BOTH, "T pand< g h; g 2of4 A B C D; h 3of4 A B C D"),
    (
        "3 skip single",
        "units would be shared",
        BOTH,
        "T and r q; r wsp P g; q wsp Q h; g or A; h or A",
    ),
    (
        "3 skip single",
        "dependent would move up a round",
        NDDFT,
        "T pand< A B; g pand< A; d fdep g B",
    ),
    ("3 skip single", "por", BOTH, "T and g B; g por< A"),
    ("5 flatten", "second input", BOTH, "T pand< A g; g pand< B C"),
    ("5 flatten", "other tie rule", BOTH, "T pand< g C; g pand<= A B; d fdep D A B"),
    ("5 flatten", "inner gate in use", BOTH, "T and g s; g and A B; s wsp C D; d fdep g C"),
    ("6 remove gate", "trigger", BOTH, "T wsp A B; g and C D; d fdep g A"),
    ("6 remove gate", "ties a trigger to a spare", BOTH, "T wsp P S; g and D S; d fdep D P"),
    ("6 remove gate", "rival for a spare", BOTH, "T wsp P S; g wsp Q S"),
    ("7 drop repeats", "vote", BOTH, "T 2of3 A A B"),
    ("7 drop repeats", "not neighbours", BOTH, "T pand<= A g A; g or A B"),
    ("7 drop repeats", "activation", BOTH, IN_SPARE + "g pand< D D"),
    ("8 absorb or", "activation", BOTH, IN_SPARE + "g and C h; h or C D"),
    ("8 absorb or", "race order", BOTH, RACE + "T and h g r; h or r X; g pand<= q Y"),
    ("9 absorb and", "activation", BOTH, "T and s A; s wsp P u; d fdep D A; u or C h; h and C D"),
    (
        "10 factor ands",
        "term in use",
        BOTH,
        "T or g h s; g and B C; h and C D; s wsp P S; d fdep h P",
    ),
    (
        "10 factor ors",
        "race order",
        BOTH,
        RACE + "T and g i h; g or r C; i or t X; h or q C; t wsp R S",
    ),
    ("10 factor vote", "too few terms", BOTH, "T 3of4 g h E F; g or B C; h or C D"),
    ("11 or without never", "a dependent", BOTH, "T wsp P g; g or never A; d fdep B never"),
    (
        "11 or without never",
        "ties a side tree to a spare",
        BOTH,
        "T wsp P u; u or never A; g or never D; d fdep g P",
    ),
    (
        "12 or with failed",
        "activation",
        BOTH,
        "T and s A; s wsp P u; u and g Q; d fdep D A; g or failed D",
    ),
    ("12 or with failed", "only probably", BOTH, "T or maybe A"),
    ("13 and with never", "activation", BOTH, IN_SPARE + "g and never D"),
    (
        "13 and with never",
        "rival for a spare",
        BOTH,
        "T or g q; g and never r; r wsp P S; q wsp Q S",
    ),
    ("14 and without failed", "not first", BOTH, "T pand<= maybe failed"),
    ("14 and without failed", "exclusive tie", BOTH, "T pand< failed maybe"),
    (
        "14 and without failed",
        "exclusive tie by fdep",
        NDDFT,
        "T pand< failed A; d pdep=0.5 maybe A",
    ),
    ("15 vote as or", "needs two", BOTH, "T 2of3 A B C"),
    ("16 vote as and", "needs two", BOTH, "T 2of3 A B C"),
    ("17 vote without never", "activation", BOTH, IN_SPARE + "g 2of3 never never D"),
    ("17 vote without failed", "only probably", BOTH, "T 2of3 maybe A B"),
    ("18 either order", "exclusive tie", BOTH, "T or g h; g pand< B c; h pand< c B; c or B X"),
    (
        "18 either order",
        "exclusive tie by fdep",
        NDDFT,
        "T or g h; g pand< B C; h pand< C B; d pdep=0.5 A B C",
    ),
    (
        "18 either order",
        "dependent would move up",
        NDDFT,
        "T pand< C E; o or g h; g pand< B C; h pand< C B; d fdep o E",
    ),
    ("19 both orders", "common event", BOTH, "T and g h; g pand<= B c; h pand<= c B; c or B X"),
    (
        "19 both orders",
        "common trigger",
        NDDFT,
        "T and g h; g pand<= B C; h pand<= C B; d fdep A B C",
    ),
    (
        "19 both orders",
        "both at the start",
        BOTH,
        "T and g h; g pand<= maybe C; h pand<= C maybe; C prob=0.5",
    ),
    ("19 both orders", "activation", BOTH, IN_SPARE + "g and h i; h pand< D C; i pand< C D"),
    ("19 conflict", "common event", BOTH, "T pand<= B c B; c or B X"),
    ("19 conflict", "freed by a seq", NDDFT, "T pand<= B C B; m seq C B; d fdep A B"),
    ("20 chain", "no common end", BOTH, "T and g h; g pand< A B; h pand< A C"),
    ("20 chain", "por", BOTH, "T and g h; g por< A B; h por< B C"),
    ("21 join heads", "not first", BOTH, "T or g h; g pand< D A; h pand< D B"),
    ("21 join heads", "other tie rule", BOTH, "T or g h; g pand< A D; h pand<= B D; d fdep D A B"),
    ("22 join interleavings", "exclusive tie", BOTH, FOUR.format("pand<") + "; B or A X"),
    (
        "22 join interleavings",
        "last instead of second",
        BOTH,
        FOUR.format("pand<").replace("B A C", "B C A"),
    ),
    ("23 pand with failed", "failed too", BOTH, "T pand<= maybe failed"),
    ("23 pand with failed", "failed by fdep", NDDFT, "T pand<= B failed; d pdep=0.5 maybe B"),
    ("23 pand with failed", "activation", BOTH, IN_SPARE + "g pand<= D failed"),
    ("24 fdep as or", "order matters", DFT, "T pand<= g A; g or B; d fdep A B"),
    ("24 fdep as or", "dynamic trigger", NDDFT, "T pand< g B; g pand< A C; d fdep g B"),
    (
        "24 fdep as or",
        "trigger in a spare",
        BOTH,
        "T and B s; s wsp P A; d fdep A B; A lambda=1 dorm=0.5",
    ),
    ("24 fdep as or", "dependent in a spare", BOTH, "T wsp P u; u or B C; d fdep A B"),
    ("24 fdep as or", "cycle", BOTH, "T and g B; g 2of3 B C D; d fdep g B"),
    ("24 fdep as or", "pdep", BOTH, "T and B C; d pdep=0.5 A B"),
    ("24 fdep as or", "rdep", BOTH, "T and B C; d rdep=2 A B"),
    ("24 fdep as or", "seq", BOTH, "T or B; m seq C B; d fdep A B"),
    (
        "24 fdep as or",
        "order within a round",
        NDDFT,
        "T or X; m mutex X Y; d fdep A B; e fdep B X; f fdep A Y",
    ),
    ("24 fdep as or", "race order", BOTH, RACE + "T and B g r; g pand<= q Y; e fdep r B"),
    ("25 trigger needs dependent", "or", BOTH, "T and g A; g or A B; d fdep g A"),
    (
        "26 covered trigger",
        "no other fdep",
        BOTH,
        "T and a s; s wsp C D; a or B C; d fdep a C; e fdep E C",
    ),
    (
        "26 covered trigger",
        "only probably",
        BOTH,
        "T and a s; s wsp C D; a or B C; d fdep a C; e pdep=0.5 B C",
    ),
    ("27 fdep within or", "another parent", BOTH, "T and g s; g or A B; s wsp B C; d fdep A B"),
    ("28 fdep within pand", "tie counts", NDDFT, "T wsp P g; g pand<= A B; d fdep B A"),
    ("28 fdep within pand", "trigger to the left", BOTH, "T wsp P g; g pand< A B; d fdep A B"),
    ("28 fdep within pand", "another parent", DFT, "T or g h; g pand< A B; h and A C; d fdep B A"),
    ("29 combine fdeps", "not every input", BOTH, "T wsp P u; u and A B D; d fdep C A B"),
    ("29 combine fdeps", "another parent", BOTH, "T and s A; s wsp P u; u and A B; d fdep C A B"),
    ("N1 remove event", "trigger", BOTH, "T wsp A B; d fdep C A"),
    ("N1 remove event", "restricted", BOTH, "T or A; m mutex A B"),
    ("N2 merge events", "another parent", BOTH, "T pand< g A; g or A B"),
    ("N2 merge events", "dependent", BOTH, "T or A B; d rdep=2 C A"),
    ("N2 merge events", "phases", BOTH, "T or A B; A lambda=1 phases=2 dorm=0"),
    ("N2 merge events", "prob", BOTH, "T or A maybe"),
    ("N2 merge events", "restricted", BOTH, "T or g; g or A B; m seq C g"),
    ("S dead trigger", "a dependent itself", BOTH, "T wsp A B; d fdep never A; e pdep=0.5 C never"),
]


def _fired(text, semantics):
    tree, result = rewritten(galileo(text), semantics)
    assert_same_measures(tree, result.tree, semantics)
    if result.rules:
        assert_same_unreliability(tree, result.tree, semantics)
    # The comparison goes by the names of the spare gates, so it cannot follow one that became the top.
    if result.tree.nodes["T"].kind != "spare" or tree.nodes["T"].kind == "spare":
        assert_same_activation(tree, result.tree)
    return result.rules


@pytest.mark.parametrize(("rule", "semantics", "text"), FIRES, ids=[case[0] for case in FIRES])
def test_rule_fires(rule, semantics, text):
    for one in semantics:
        assert rule in _fired(text, one)


@pytest.mark.parametrize(
    ("rule", "why", "semantics", "text"), BLOCKED, ids=[": ".join(c[:2]) for c in BLOCKED]
)
def test_side_condition_stops_rule(rule, why, semantics, text):
    for one in semantics:
        assert rule not in _fired(text, one)


def test_every_rule_has_a_case_and_a_line_in_the_manual():
    source = "".join(path.read_text() for path in Path(rules.__file__).parent.glob("*.py"))
    names = set(re.findall(r'"((?:\d+|N\d|S) [a-z ]+)"', source))
    assert names == {case[0] for case in FIRES}
    assert {name.split()[0] for name in names} == {*map(str, range(1, 30)), "N1", "N2", "S"}
    manual = (Path(__file__).parents[3] / "docs" / "rewriting.md").read_text()
    assert [name for name in sorted(names) if f"`{name}`" not in manual] == []


# All rates are 1 here. Each value is what a careless form of the rule would change.
@pytest.mark.parametrize(
    ("semantics", "text", "measure", "value"),
    [
        ("dft", "T and C g; g or C D; d fdep D C", "mttf", Fraction(1, 2)),
        (
            "dft",
            "T and g h; g pand<= B c; h pand<= c B; c or B X",
            "failure_probability",
            Fraction(1, 2),
        ),
        ("dft", "T and g h; g pand<= C X; h pand<= B X", "failure_probability", Fraction(1, 3)),
        ("dft", "T pand<= D g; g or A B", "failure_probability", Fraction(1, 3)),
        ("dft", "T or g h; g pand<= D A; h pand<= D B", "failure_probability", Fraction(2, 3)),
        ("dft", FOUR.format("pand<="), "failure_probability", Fraction(2, 3)),
        ("dft", "T pand<= failed failed", "failure_probability", 1),
        ("nddft", "T pand<= B failed; d fdep failed B", "failure_probability", 1),
        ("dft", "T pand<= B failed", "failure_probability", 0),
        ("dft", "T or B; d fdep A B", "mttf", Fraction(1, 2)),
        ("dft", "T pand<= g A; g or B; d fdep A B", "failure_probability", Fraction(1, 2)),
        ("dft", "T and a C; a or B C; d fdep a C", "mttf", Fraction(1, 2)),
        ("dft", "T pand<= A B; d fdep B A", "failure_probability", Fraction(1, 2)),
        ("nddft", "T pand<= A B; d fdep B A", "failure_probability", 1),
    ],
)
def test_counterexamples_keep_their_closed_forms(semantics, text, measure, value):
    _, result = rewritten(galileo(text, rates=[1]), semantics)
    oracle = Oracle(system(result.tree, semantics))
    assert getattr(oracle, measure)(min) == getattr(oracle, measure)(max) == value
