"""Formulas, references, scopes and the choice of the top."""

import itertools
from fractions import Fraction

import pytest
from support.mef import ABC, basic_event, events, fault_tree, gate, model, number, xml

from faultbridge import InputError
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.formats.write import to_json
from faultbridge.tree.model import Event, Gate, Kind
from faultbridge.tree.validate import build_tree

TRUE = xml("constant", value="true")
FALSE = xml("constant", value="0")


def top_fails(tree, failed):
    has_failed = {}
    for name in tree.order:
        node = tree.nodes[name]
        count = sum(has_failed[child] for child in node.children)
        if isinstance(node, Event):
            has_failed[name] = name in failed or node.prob == 1
        else:
            has_failed[name] = count == 0 if node.kind is Kind.NOT else count >= node.threshold
    return has_failed[tree.top]


@pytest.mark.parametrize(
    ("formula", "is_coherent", "expected"),
    [
        (events("A"), True, lambda a, b, c: a),
        (TRUE, True, lambda a, b, c: True),
        (xml("or", FALSE, xml("and", TRUE, events("B"))), True, lambda a, b, c: b),
        (xml("or", events("A"), xml("and", events("B C"))), True, lambda a, b, c: a or (b and c)),
        (xml("atleast", events("A B C"), min=2), True, lambda a, b, c: a + b + c >= 2),
        (xml("atleast", events("A B C"), min=3), True, lambda a, b, c: a and b and c),
        (xml("not", events("A")), False, lambda a, b, c: not a),
        (xml("nand", events("A B C")), False, lambda a, b, c: not (a and b and c)),
        (xml("nor", events("A B C")), False, lambda a, b, c: not (a or b or c)),
        (xml("xor", events("A B")), False, lambda a, b, c: a != b),
        (xml("xor", events("A B C")), False, lambda a, b, c: (a + b + c) % 2),
        (xml("xor", xml("nor", events("A B")), events("C")), False, lambda a, b, c: (a or b) == c),
    ],
)
def test_a_formula_has_its_truth_table(formula, is_coherent, expected):
    tree = parse_tree(model(fault_tree(gate("T", formula), ABC)))
    assert (tree.top, tree.is_coherent) == ("T", is_coherent)
    for values in itertools.product([False, True], repeat=3):
        failed = set(itertools.compress("ABC", values))
        assert top_fails(tree, failed) == expected(*values), values


def test_every_form_of_reference_and_house_event():
    references = [
        xml("gate", name="G"),
        xml("basic-event", name=" B "),
        xml("house-event", name="On"),
        xml("event", name="Off", type="house-event"),
        xml("event", name="Unset"),
    ]
    houses = [
        xml("define-house-event", value, name=name)
        for name, value in [("On", TRUE), ("Off", FALSE), ("Unset", "")]
    ]
    gates = fault_tree(gate("G", events("A")), gate("T", xml("and", *references)))
    tree = parse_tree(model(gates, xml("model-data", ABC, *houses)))
    assert tree.nodes[tree.top].children == ("G", "B", "On", "Off", "Unset")
    assert [tree.nodes[name].prob for name in ("On", "Off", "Unset")] == [1, 0, 0]


def test_generated_names_give_way_to_the_files_own():
    formula = xml("or", xml("and", events("A B")), xml("and", events("B C")), events("T/and1"))
    tree = parse_tree(model(gate("T", formula), ABC, basic_event("T/and1", number(0))))
    assert tree.nodes["T"].children == ("T/and2", "T/and3", "T/and1")


def test_private_names_are_found_in_their_container_or_by_their_path():
    def train(name):
        pump = basic_event("A", number("0.5"))
        shared = basic_event(f"Valve{name}", number("0.5"), role="public")
        parts = [gate("Lost", xml("or", events("A B"))), pump, shared]
        return xml("define-component", *parts, name=name, role="private")

    top = gate("T", xml("and", events("L.Lost FT.R.Lost A ValveL FT.R.ValveR")))
    nodes = parse_tree(model(fault_tree(top, train("L"), train("R")), ABC)).nodes
    assert nodes["T"].children == ("FT.L.Lost", "FT.R.Lost", "A", "ValveL", "ValveR")
    assert nodes["FT.R.Lost"].children == ("FT.R.A", "B")
    assert (nodes["FT.R.A"].prob, nodes["A"].prob) == (Fraction(1, 2), Fraction(1, 10))


def test_a_typed_reference_passes_over_a_nearer_name_of_another_type():
    private = gate("A", events("B"), role="private")
    top = gate("T", xml("or", xml("basic-event", name="A"), xml("gate", name="A")))
    assert parse_tree(model(fault_tree(top, private), ABC)).nodes["T"].children == ("A", "FT.A")


def test_a_chosen_top_leaves_the_rest_out():
    text = model(gate("T", xml("not", events("A"))), gate("U", xml("or", events("B C"))), ABC)
    tree = parse_tree(text, top="U")
    assert (tree.top, list(tree.nodes), tree.is_coherent) == ("U", ["U", "B", "C"], True)
    with pytest.raises(InputError, match='2 top gates: "T", "U"; choose one with --top'):
        parse_tree(text)
    with pytest.raises(InputError, match='no node "Plant"; its top gates are "T", "U"'):
        parse_tree(text, top="Plant")


@pytest.mark.parametrize(
    ("definition", "message"),
    [
        (gate("T", events("Z")), '"T" uses the event "Z", which is not defined; if another'),
        (gate("T", events("a")), 'did you mean "A"'),
        (gate("T", xml("gate", name="A")), "which is defined as a basic-event"),
        (gate("T", xml("event", name="A", type="gate")), "which is defined as a basic-event"),
        (gate("T", xml("event", name="A", type="be")), 'type="be", which is none of gate'),
        (gate("A", events("B")), '"A" is defined twice (first at <text>:2:1)'),
        (fault_tree() + fault_tree(), '"FT" is defined twice'),
        (fault_tree(gate("T", TRUE), gate("T", TRUE, role="private")), '"FT.T" is defined twice'),
        (fault_tree(gate("G", TRUE, role="private")) + gate("T", events("G")), 'as in "FT.G"'),
        (gate("T", events("A"), role="secret"), 'role="secret"'),
        (gate(" ", events("A")), "an empty name"),
        (gate("T" * 1001, events("A")), "1,000 characters"),
        (gate("T", events("U")) + gate("U", events("T")), "form a cycle"),
        (gate("T", xml("constant", value="yes")), 'value="yes"'),
        *(
            (gate("T", xml("atleast", events("A B"), min=bad)), "a whole number from 1 to 2")
            for bad in ("0", "3", "-1", "1.5", "", "9" * 5000)
        ),
    ],
    ids=lambda text: text[-30:],
)
def test_a_fault_is_named_with_its_line(definition, message):
    with pytest.raises(InputError) as refusal:
        parse_tree(model(ABC, definition))
    assert message in str(refusal.value)
    assert refusal.value.place.line == 3


def test_a_model_needs_a_gate():
    with pytest.raises(InputError, match="defines no gate"):
        parse_tree(model(ABC))


def test_a_not_has_one_input():
    with pytest.raises(InputError, match="has 2 inputs, but takes one"):
        build_tree("T", [Gate("T", Kind.NOT, ("A", "B")), Event("A"), Event("B")])


def test_storms_json_has_no_not():
    text = to_json(parse_tree(model(gate("T", xml("not", events("A"))), ABC)))
    with pytest.raises(InputError, match='the type "not" is not supported'):
        parse_tree(text)
