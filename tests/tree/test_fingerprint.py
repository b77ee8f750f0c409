"""The fingerprint changes with a tree's meaning, and with nothing else."""

import hashlib
import json
import random

import pytest
from support.trees import random_tree

from faultbridge.tree.defaults import resolve
from faultbridge.tree.fingerprint import tree_fingerprint
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.formats.write import to_json

TREE = """toplevel T; T or G H P; G wsp A S U; H wsp B S; P pand C D; F pdep=0.5 C A B;
A lambda=1; B lambda=2; C lambda=3 phases=2; D prob=0.25; S lambda=4 dorm=0.5; U lambda=5;"""


def fingerprint(text, **defaults):
    return tree_fingerprint(resolve(parse_tree(text), "nddft", **defaults))


def test_it_is_the_hash_of_a_text_that_may_never_change():
    nodes = {
        "A": ["event", "1/1", None, None, 1],
        "S": ["event", "1/10", "1/2", None, 1],
        "T": ["spare", None, ["A", "S"]],
    }
    text = json.dumps({"nodes": nodes, "races": {}, "top": "T"}, separators=(",", ":"))
    expected = "sha256:" + hashlib.sha256(text.encode()).hexdigest()
    assert fingerprint("toplevel T; T wsp A S; A lambda=1; S lambda=0.0625 dorm=0.5;") == expected


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("; ", "; // a remark\r\n\t"),
        ("G wsp A", '"G"   wsp "A"'),
        ("dorm=0.5", "dorm=5e-1"),
        ("T or G H P", "T 1of3 P G H"),
        ("H wsp", "H csp"),
        ("A lambda=1", "A lambda=1 dorm=0.3"),  # a primary is never dormant
        ("U lambda=5", "U lambda=5 dorm=0"),
        ("pand", "pand<"),
        ("C A B", "C B A"),
    ],
)
def test_spelling_makes_no_difference(old, new):
    assert fingerprint(TREE.replace(old, new)) == fingerprint(TREE)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("toplevel T", "toplevel G"),
        ("T or", "T 2of3"),
        ("or G H", "or H G"),  # if both need S at once, the other gets it
        ("A S U", "A U S"),
        ("pand C D", "pand D C"),
        ("pand", "pand<="),
        ("pand", "por"),
        ("pdep=0.5", "pdep=0.6"),
        ("pdep=0.5", "rdep=0.5"),
        ("C A B", "C A"),
        ("A lambda=1", "A lambda=1.0000000000000000001"),
        ("dorm=0.5", "dorm=0.4"),
        ("phases=2", "phases=3"),
        ("prob=0.25", "prob=0.5"),
        ("U", "V"),
    ],
)
def test_meaning_does(old, new):
    assert fingerprint(TREE.replace(old, new)) != fingerprint(TREE)


def test_a_default_counts_where_it_applies():
    assert fingerprint(TREE, dormancy=1) != fingerprint(TREE)
    assert fingerprint(TREE, ties="inclusive") != fingerprint(TREE)


def test_neither_the_order_of_lines_nor_the_format_counts():
    for seed in range(60):
        text = random_tree(seed)
        lines = text.splitlines()
        random.Random(seed).shuffle(lines)
        assert fingerprint("\n".join(lines)) == fingerprint(text)
    assert fingerprint(to_json(parse_tree(TREE))) == fingerprint(TREE)
