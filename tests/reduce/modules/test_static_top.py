"""The logic that splitting makes of static gates and dependencies, against formulas by hand."""

import pytest
from reduce.rules.checks import galileo
from support.oracle import Oracle, system

from faultbridge.reduce.modules.split import split
from faultbridge.reduce.modules.static_top import INTERNAL
from faultbridge.tree.model import Kind

POOL = "p wsp P S; q wsp Q S"  # one part with the outputs p and q


def formula(found, name):
    """A node as text. A gate that has become an output of a part is in square brackets."""
    if not name.startswith(INTERNAL) or found.system.nodes[name].kind is None:
        return name.removeprefix(INTERNAL)
    gate = found.system.nodes[name]
    keyword = f"vot{gate.k}" if gate.kind is Kind.VOT else gate.kind
    inputs = " ".join(formula(found, child) for child in gate.children)
    return f"{keyword}({inputs})" if name in found.logic else f"{keyword}[{inputs}]"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # Flattening and constants
        ("T and A g D; g and B h; h and C E", "and(A B C E D)"),
        ("T or A g; g and h; h or B A", "or(A B)"),
        ("T or A g; g and B never", "A"),
        ("T and A g; g or h never; h and B C", "and(A B C)"),
        ("T and A never", "never"),
        ("T 2of3 A never B", "and(A B)"),
        ("T 2of3 A A B", "vot2(A A B)"),
        ("T 2of3 A g B; g 2of3 C D E", "vot2(A vot2(C D E) B)"),
        ("T 2of3 g h C; g and A B; h and g D", "vot2(and(A B) and(and(A B) D) C)"),
        # Factoring
        ("T and g h; g or A X Y; h or Y X B", "or(X Y and(A B))"),
        ("T or g h; g and A X; h and X B", "and(X or(A B))"),
        ("T 2of3 g h i; g or A X; h or X B; i or C X", "or(X vot2(A B C))"),
        ("T 2of3 g h C; g or A X; h or X B", "vot2(or(A X) or(X B) C)"),
        ("T and g C h D; g or A X; h or X B", "and(or(X and(A B)) C D)"),
        ("T and g h i; g or A X Y; h or B X Y; i or C X", "or(X and(or(Y and(A B)) C))"),
        ("T and g h; g or A s; h or s B; s 2of3 C D E", "or(vot2(C D E) and(A B))"),
        # Regrouping
        ("T and g C X; g or A X", "and(and(or(A X) X) C)"),
        (
            "T and g E h i; g or A X; h or B Y; i or X Y",
            "and(and(or(A X) or(B Y) or(X Y)) E)",
        ),
        (
            "T and g h E i; g or X Y; h 2of3 X A B; i 2of3 Y C D",
            "and(and(or(X Y) vot2(X A B) vot2(Y C D)) E)",
        ),
        (
            "T and g E h; g or A s; h 2of3 s B C; s and X Y",
            "and(and(or(A and(X Y)) vot2(and(X Y) B C)) E)",
        ),
        (f"T and p A q; {POOL}", "and(and[p q] A)"),
        (f"T or p g A q; g and p B; {POOL}", "or(or(or[p q] and(p B)) A)"),
        (f"T 2of3 p A q; {POOL}", "vot2(p A q)"),
        ("T and p A q; p wsp P S; q wsp Q R", "and(p A q)"),
        # Dependencies
        ("T and A B; d fdep C A", "and(or(A C) B)"),
        ("T and never B; d fdep C never", "and(C B)"),
        ("T and A B; d pdep=0.5 C A B", "or(and(C draw d) and(A B))"),
        ("T and A B; d fdep p A; p wsp P S", "and(or(A p) B)"),
        ("T and A p; p wsp P S; d fdep C A P", "and(or(A C) p)"),
    ],
)
def test_the_static_top(text, expected):
    found = split(system(galileo(text)))
    assert formula(found, found.top) == expected


@pytest.mark.parametrize(
    "text",
    [
        "T and A B; d fdep A B; e fdep B A",
        "T and A B C; d fdep A B; e fdep B C; f fdep C A",
        "T and A D; d fdep B A C; e fdep C B D; f fdep A B; g fdep D C",
        "T and A B; d pdep=0.5 g C; g or A D; e fdep C A B",
    ],
)
def test_a_loop_of_dependencies_is_unrolled_far_enough(text):
    whole = system(galileo(text))
    found = split(whole)
    assert not found.parts
    assert Oracle(found.system).mttf() == Oracle(whole).mttf()


def test_dependents_and_draws_are_hidden_but_triggers_are_not():
    found = split(system(galileo("T and A B C; d fdep X A; e pdep=0.5 Y B")))
    assert found.hidden == {"A", "B", f"{INTERNAL}draw e"}


@pytest.mark.parametrize("law", ["lambda=1", "prob=0.5", "shape=2 rate=1"])
def test_an_event_with_any_law_is_a_leaf(law):
    found = split(system(galileo(f"T and A B; A {law}")))
    assert formula(found, found.top) == "and(A B)"
