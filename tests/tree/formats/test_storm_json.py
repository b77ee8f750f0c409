"""Storm's JSON, read here and by Storm itself."""

import json
from fractions import Fraction

import pytest
import stormpy.dft

from faultbridge import InputError
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.formats.write import to_galileo, to_json
from faultbridge.tree.model import Kind

TEXT = """toplevel "T";
"T" 2of3 "G" "H" "C";
"G" pand<= "A" "B";
"H" wsp "D" "E";
"F" pdep=0.25 "A" "C";
"A" lambda=0.5 dorm=1;
"B" lambda=2 phases=2 dorm=1;
"C" prob=0.5 dorm=1;
"D" lambda=0.25 dorm=1;
"E" lambda=1 dorm=0.5;
"""


def test_storm_reads_ours_and_we_read_storms(write):
    tree = parse_tree(TEXT)
    from_json = stormpy.dft.load_dft_json_string(to_json(tree))
    from_galileo = stormpy.dft.load_dft_galileo_file(str(write(to_galileo(tree))))
    for loaded in (from_json, from_galileo):
        assert parse_tree(stormpy.dft.export_dft_json_string(loaded)) == tree


def one_event(**data):
    node = {"data": {"id": "0", "name": "A", "type": "be", **data}}
    return json.dumps({"toplevel": 0, "nodes": [node]})


def test_a_number_keeps_its_digits():
    assert parse_tree(one_event(rate=0.1)).nodes["A"].rate == Fraction(1, 10)


@pytest.mark.parametrize(("failed", "prob"), [(True, 1), ("false", 0)])
def test_a_constant_event(failed, prob):
    assert parse_tree(one_event(distribution="const", failed=failed)).nodes["A"].prob == prob


@pytest.mark.parametrize(("probability", "kind"), [("1", Kind.FDEP), ("0.25", Kind.PDEP)])
def test_an_fdep_with_a_probability_below_one_is_a_pdep(probability, kind):
    text = to_json(parse_tree(TEXT.replace("pdep=0.25", f"pdep={probability}")))
    dependency = parse_tree(text.replace("pdep", "fdep")).nodes["F"]
    assert dependency.kind is kind
    assert dependency.value == Fraction(probability)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (one_event(rate=1, repair=2), "repair"),
        (one_event(rate=1, transient=True), "transient"),
        (one_event(rate=1, drom=1), 'did you mean "dorm"'),
        (one_event(), '"rate" is missing'),
        (one_event(type="and", children=["7"]), "id of no node"),
        (one_event(type="sand"), "not supported"),
        ('{"toplevel": 1,\n "nodes": [}', ":2:12: not valid JSON"),
        ('{"format": "faultbridge-recovery"}', "recovery file"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        parse_tree(text)
