"""What each rule leaves of a small tree, how the step is explained, and how it is counted."""

import pytest
from reduce.rules.cases import interleavings
from reduce.rules.checks import galileo, rewritten

from faultbridge.tree.model import Kind

# Each entry is a tree, the gates that remain of it, and the steps without their quotation marks.
EXAMPLES = [
    (
        "T 2of3 g h C; g and A B; h and B A",
        "T 2of3 g g C; g and A B",
        "1 commute: the inputs of h are put in the order of g",
        "2 merge twins: h computes the same as g, which takes its place",
    ),
    (
        "T 2of3 h g C; g and A B; h and A B",
        "T 2of3 g g C; g and A B",
        "2 merge twins: h computes the same as g, which takes its place",
    ),
    ("T or g; g and A B", "T and A B", "3 skip single: T takes the place of its only input g"),
    ("T and g B; g or A", "T and A B", "3 skip single: g gives way to its only input A"),
    ("T pand< A", "T or A", "3 skip single: T has only one input, so it becomes an or"),
    (
        "T and A g h; g and B i; h and E F; i and C D",
        "T and A B C D E F",
        "5 flatten: T takes over the inputs of g, i, h",
    ),
    (
        "T and A B; g or A h; h and C D",
        "T and A B",
        "6 remove gate: nothing looks at g, so it goes with all that only it held",
    ),
    ("T pand<= A A B", "T pand<= A B", "7 drop repeats: T loses repeated inputs"),
    (
        "T pand< A B A",
        "",
        "7 drop repeats: the exclusive T lists an input twice, so it never fails",
    ),
    (
        "T and C g E; g or maybe C D z; z prob=0.5",
        "T and C E",
        "8 absorb or: T loses g, which its other inputs make idle",
    ),
    (
        "T or g h; g and B C D F; h and D C E G",
        "T and T_or C D; g and B F; h and E G; T_or or g h",
        "10 factor ands: C, D moves from g, h up to T_and",
        "3 skip single: T takes the place of its only input T_and",
    ),
    (
        "T 2of3 g h E; g or B maybe C; h or C maybe2 D; maybe2 prob=0.5; B prob=0.5; D prob=0.5",
        "T or T_vot C; T_vot 2of3 g h E; g or B maybe; h or maybe2 D",
        "10 factor vote: C moves from g, h up to T",
    ),
    ("T or A never", "T or A", "11 or without never: T loses never, which cannot fail"),
    (
        "T or A failed",
        "T or failed",
        "12 or with failed: T is decided from the start, and keeps only the constant failed",
    ),
    (
        "T and A never z; z lambda=0",
        "T or never",
        "13 and with never: T is decided from the start, and keeps only the constant never",
    ),
    (
        "T pand<= failed z A B; z prob=1",
        "T pand<= A B",
        "14 and without failed: T loses failed, z, failed from the start",
    ),
    (
        "T and failed z; z prob=1",
        "T and failed",
        "14 and without failed: T loses z, failed from the start",
    ),
    (
        "T pand<= failed maybe failed",
        "T pand<= maybe failed",
        "14 and without failed: T loses failed, failed from the start",
    ),
    ("T 1of2 A maybe", "T or A maybe", "15 vote as or: T needs one input, so it becomes an or"),
    ("T 2of2 A B", "T and A B", "16 vote as and: T needs all its inputs, so it becomes an and"),
    (
        "T 2of3 A never B",
        "T and A B",
        "17 vote without never: T loses never, which cannot fail",
        "16 vote as and: T needs all its inputs, so it becomes an and",
    ),
    (
        "T 3of4 A failed B C",
        "T 2of3 A B C",
        "17 vote without failed: T loses failed, failed from the start, and needs fewer",
    ),
    (
        "T or g h E; g pand< B C; h pand< C B",
        "T or g E; g and B C",
        "18 either order: g and h cover both orders, so the first becomes an and",
    ),
    (
        "T and g h; g pand< B C; h pand< C B",
        "",
        "19 both orders: T never fails, as g and h ask for opposite orders",
    ),
    ("T pand<= A B C B", "", "19 conflict: T never fails, as it needs B both before and after C"),
    (
        "T and g h E; g pand< C X; h pand< B X D",
        "T and h E; g pand< C X; h pand< B g D",
        "20 chain: g takes the place of its last input X in h",
    ),
    (
        "T or g h E; g pand< A C D; h pand< maybe C D",
        "T or g E; g pand< g_or C D; g_or or A maybe",
        "21 join heads: g also stands for h, with g_or as its first input",
    ),
    (
        interleavings("pand<"),
        "T pand< A g_pand; g_pand and B C",
        "22 join interleavings: g also stands for h, i, j",
        "3 skip single: T takes the place of its only input g",
        "18 either order: g_pand and g_pand2 cover both orders, so the first becomes an and",
        "3 skip single: g_or gives way to its only input g_pand",
    ),
    (
        "T pand< A failed",
        "",
        "23 pand with failed: T never fails, as failed has failed out of turn",
    ),
    (
        "T and B C; d fdep maybe B",
        "T and B_or C; B_or or B maybe",
        "4 wrap: the new gate B_or stands in for B",
        "24 fdep as or: maybe becomes an input of B_or instead of failing B",
    ),
    (
        "T or B C; d fdep maybe B; C prob=0.5",
        "T or B C maybe",
        "24 fdep as or: maybe becomes an input of T instead of failing B",
    ),
    (
        "T wsp A B; d fdep A A",
        "T spare A B",
        "25 trigger needs dependent: d no longer acts on A, which fails no later than the trigger",
    ),
    (
        "T wsp C D; d fdep B C; e fdep B C",
        "T spare C D; d fdep B C",
        "26 covered trigger: e no longer acts on C, which other dependencies fail as soon",
    ),
    (
        "T or maybe B; d fdep T B",
        "T or maybe B",
        "27 fdep within or: d no longer acts on B, whose only gate fails with the trigger",
    ),
    (
        "T pand< A B; d fdep B A",
        "T pand< A B",
        "28 fdep within pand: d no longer acts on A, as that is too late for its only gate",
    ),
    (
        "T wsp P u; u and A B; d fdep C A B",
        "T spare P u; u or u_and u_triggered; u_and and A B; d fdep C u_triggered",
        "29 combine fdeps: C fails u through u_triggered instead of A, B",
    ),
    ("T and A B; C lambda=1", "T and A B", "N1 remove event: nothing looks at C, so it goes"),
    (
        "T or maybe A g B; g and C D",
        "T or maybe T_events g; g and C D",
        "N2 merge events: A, B under T become T_events",
    ),
    (
        "T wsp A B; d fdep never A B",
        "T spare A B",
        "S dead trigger: d goes, as its trigger never cannot fail",
        "N1 remove event: nothing looks at never, so it goes",
    ),
]


def statement(gate):
    keyword = str(gate.kind)
    if gate.kind is Kind.VOT:
        keyword = f"{gate.k}of{len(gate.children)}"
    elif gate.kind is Kind.PAND:
        keyword += "<=" if gate.inclusive else "<"
    return " ".join([gate.name, keyword, *gate.children])


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example[0])
def test_result_and_explanation(example):
    text, gates, *steps = example
    _, result = rewritten(galileo(text), "dft", explain=True)
    assert [step.replace('"', "") for step in result.steps] == steps
    statements = {statement(gate) for gate in result.tree.gates()}
    assert statements == set(gates.split("; ")) - {""}


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("T and A g h; g and B C; h and D E", {"5 flatten": 2}),
        ("T and A B A A", {"7 drop repeats": 2}),
        ("T and C g h E; g or C maybe; h or E maybe", {"8 absorb or": 2}),
        ("T or A never z; z lambda=0", {"11 or without never": 2}),
        ("T and A B; d fdep never C", {"N1 remove event": 2}),
        ("T or A B C D", {"N2 merge events": 3}),
    ],
)
def test_a_step_counts_once_for_each_input_that_it_removes(text, counts):
    _, result = rewritten(galileo(text), "dft")
    assert result.rules == counts


def test_the_counts_are_in_the_order_of_the_paper():
    _, result = rewritten(galileo("T 1of4 A B C A; D lambda=1"), "dft")
    numbers = [rule.split()[0] for rule in result.rules]
    assert numbers == ["7", "15", "N1", "N2"]


def test_the_counts_of_rules_with_one_number_are_in_alphabetical_order():
    _, result = rewritten(galileo("T 3of5 A never failed B C"), "dft")
    assert list(result.rules) == ["17 vote without failed", "17 vote without never"]


def test_a_new_node_is_listed_behind_the_one_from_which_it_stems():
    _, result = rewritten(galileo("T and g C; g or A B maybe"), "dft")
    assert list(result.tree.nodes) == ["T", "g", "g_events", "C", "maybe"]


def test_racing_gates_below_the_top_keep_their_place_in_the_file():
    _, result = rewritten(galileo("T and r q q; q wsp Q S; r wsp P S"), "dft")
    assert list(result.tree.nodes) == ["T", "q", "r", "Q", "S", "P"]


def test_a_name_that_passes_to_an_input_keeps_its_place_in_the_file():
    _, result = rewritten(galileo("T or g; A lambda=1; g and A B"), "dft")
    assert list(result.tree.nodes) == ["T", "A", "B"]
