import json
from fractions import Fraction

import pytest
import stormpy.dft

from faultbridge import InputError
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.formats.write import to_galileo, to_json

TEXT = """toplevel "T";
"T" 2of3 "G" "H" "C";
"G" pand "A" "B";
"H" wsp "D" "E";
"F" pdep=0.25 "A" "C";
"A" lambda=0.5 dorm=1;
"B" lambda=2 phases=2 dorm=1;
"C" prob=0.5 dorm=1;
"D" lambda=0.25 dorm=1;
"E" lambda=1 dorm=0.5;
"""


def meaning(tree):
    return {
        name: (
            node.kind,
            node.children,
            *(getattr(node, key, None) for key in ("k", "value", "rate", "dorm", "prob", "phases")),
        )
        for name, node in tree.nodes.items()
    }


def test_storm_reads_ours_and_we_read_storms(write):
    tree = parse_tree(TEXT)
    for loaded in (
        stormpy.dft.load_dft_json_string(to_json(tree)),
        stormpy.dft.load_dft_galileo_file(str(write(to_galileo(tree)))),
    ):
        assert meaning(parse_tree(stormpy.dft.export_dft_json_string(loaded))) == meaning(tree)


def one_event(**data):
    return json.dumps(
        {"toplevel": 0, "nodes": [{"data": {"id": "0", "name": "A", "type": "be", **data}}]}
    )


def test_a_number_keeps_its_digits():
    assert parse_tree(one_event(rate=0.1)).nodes["A"].rate == Fraction(1, 10)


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
