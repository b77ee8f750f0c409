"""What holds for both formats: round trips, limits, and clean errors for any input."""

import json
import random
import re
from fractions import Fraction

import pytest

from faultbridge import InputError
from faultbridge.runtime.files import MAX_BYTES, decode
from faultbridge.tree import validate
from faultbridge.tree.formats import storm_json
from faultbridge.tree.formats.galileo import reader
from faultbridge.tree.formats.read import parse_tree, read_tree
from faultbridge.tree.formats.write import to_galileo, to_json

EVERYTHING = r"""
param x; param y;
toplevel T;
T 2of3 "a \"b\" \\" P S;
"a \"b\" \\" pand<= A B;
P por< A C; S hsp D E; U pand L K;
F fdep A B; G pdep=x/3 A C; R rdep=2.5 B C;
Q seq A B; M mutex C W;
A lambda=0.12345678901234567890123 dorm=1/3;
B lambda=(x+1)^2*y-1e-9 dorm=y;
C prob=0.25; D lambda=1e-12 phases=3; E cnst true;
W shape=2 rate=5; L mean=-1 stddev=0.5; K lambda=0;
"""


def test_parameters_and_distributions():
    nodes = parse_tree(EVERYTHING, {"x": "0.5", "y": 2}).nodes
    assert nodes["B"].rate == Fraction(9, 2) - Fraction(1, 10**9)
    assert nodes["G"].value == Fraction(1, 6)
    assert nodes["E"].prob == 1
    assert nodes["D"].phases == 3
    weibull = nodes["W"].distribution
    assert (weibull.name, weibull.shape, weibull.scale) == ("weibull", 2, 5)
    log_normal = nodes["L"].distribution
    assert (log_normal.name, log_normal.mean, log_normal.stddev) == ("lognormal", -1, 0.5)


@pytest.mark.parametrize("write", [to_galileo, to_json])
def test_a_round_trip_loses_nothing(write):
    tree = parse_tree(EVERYTHING)
    assert parse_tree(write(tree)) == tree
    assert "0.12345678901234567890123" in write(tree)


def test_deep_nesting_needs_no_recursion():
    depth = 3000
    gates = "".join(f"G{i} or G{i + 1};" for i in range(depth))
    tree = parse_tree(f"toplevel G0; G{depth} lambda=1; {gates}")
    assert tree.order[0] == f"G{depth}"


def test_the_limit_on_nesting_is_named(monkeypatch):
    monkeypatch.setattr(validate, "MAX_DEPTH", 2)
    with pytest.raises(InputError, match="nested deeper than the limit of 2"):
        parse_tree("toplevel T; T or G; G or A; A lambda=1;")


def test_an_oversized_file_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.dft", "wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="64 MB"):
        read_tree(tmp_path / "huge.dft")


def json_with_editor_entries():
    document = json.loads(to_json(parse_tree("toplevel T; T or G; G or A; A lambda=1;")))
    document["nodes"].append({"data": {"id": "9", "name": "Box", "type": "compound"}})
    document["edges"] = [{"data": {"id": "e", "source": "0", "target": "1"}}]
    return json.dumps(document)


THREE_NODES = [
    "toplevel T; T or G; G or A; A lambda=1",
    "param x;\r\nTopLevel T;\r\n;;T or G;\r\nG or A;\r\nA lambda=x;\r\n",
    "// a; b;\ntoplevel T; # don't; c;\nT or /* d; e; */ G; G or A; A lambda=1/2; /* f; */ # g;",
    """toplevel "T;1"; "T;1" or 'G;2'; 'G;2' or “A;3”; “A;3” lambda=1;""",
    "toplevel toplevel1; toplevel1 or F'; F' or P#1; P#1 lambda=1;",
    "toplevel param; param or toplevel; toplevel or A; A lambda=1;",
    "toplevel T; T or # a; b;\n G; G or // c; d;\n A; A lambda=1;",
    json_with_editor_entries(),
]


@pytest.mark.parametrize("text", THREE_NODES)
def test_a_tree_at_the_node_limit_is_read(monkeypatch, text):
    monkeypatch.setattr(validate, "MAX_NODES", 3)
    assert len(parse_tree(decode(text.encode(), "tree")).nodes) == 3


@pytest.mark.parametrize("text", THREE_NODES)
def test_a_tree_past_the_node_limit_is_refused_before_it_is_parsed(monkeypatch, text):
    monkeypatch.setattr(validate, "MAX_NODES", 2)
    monkeypatch.delattr(reader, "statements")
    monkeypatch.delattr(storm_json, "parse_json")
    with pytest.raises(InputError, match="more than the limit of 2 nodes"):
        parse_tree(decode(text.encode(), "tree"))


def mutated(text, rng):
    """The text with up to three of its words or signs replaced."""
    pieces = re.findall(r"\w+|\s+|.", text)
    strangers = ["", "#", "%", "--", "FIT", "“", "'", "\u202e", "\x1b", "\x85", "\u2028", "٣"]
    for _ in range(rng.randint(1, 3)):
        replacement = rng.choice(pieces if rng.random() < 0.5 else strangers)
        pieces[rng.randrange(len(pieces))] = replacement
    return "".join(pieces)


def inputs_to_try(rng):
    as_json = to_json(parse_tree(EVERYTHING))
    for _ in range(300):
        yield rng.randbytes(rng.randrange(60))
        yield mutated(EVERYTHING, rng).encode()
        yield mutated(as_json, rng).encode()


def test_any_input_gives_a_tree_or_one_printable_line():
    for data in inputs_to_try(random.Random(0)):
        try:
            tree = parse_tree(decode(data, "fuzz"))
        except InputError as error:
            assert str(error).startswith("fuzz"), data
            assert str(error).isprintable(), data
        else:
            assert "".join(tree.warnings).isprintable(), data
            assert parse_tree(to_galileo(tree)) == parse_tree(to_json(tree)) == tree, data
