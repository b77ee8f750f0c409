"""Galileo as people write it, and the errors for what cannot be read."""

import codecs
import re
from fractions import Fraction

import pytest

from faultbridge import InputError
from faultbridge.runtime.files import decode
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.model import Event, Gate, Kind

PLAIN = 'toplevel "Tür";\n"Tür" wsp "A b" S;\n"A b" lambda=0.5;\nS lambda=2 dorm=0.25;\n'
NODES = {
    "Tür": Gate("Tür", Kind.SPARE, ("A b", "S")),
    "A b": Event("A b", Fraction(1, 2)),
    "S": Event("S", Fraction(2), Fraction(1, 4)),
}
EVENTS = "A lambda=1; B lambda=1; C lambda=1;"

SAVED_FILES = {
    "UTF-8": PLAIN.encode(),
    "byte-order mark": codecs.BOM_UTF8 + PLAIN.encode(),
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16-LE": PLAIN.encode("utf-16-le"),
    "UTF-16-BE": PLAIN.encode("utf-16-be"),
    "code page": PLAIN.encode("cp1252"),
    "CRLF": PLAIN.replace("\n", "\r\n").encode(),
    "CR after comments": PLAIN.replace("\n", " // a comment\r").encode(),
    "combining accent": PLAIN.replace("ü", "u\u0308").encode(),
    "capitals": re.sub("toplevel|wsp|lambda", lambda word: word[0].title(), PLAIN).encode(),
    "blanks around =": PLAIN.replace("=", " = ").encode(),
    "comment in a statement": PLAIN.replace(" wsp ", "\xa0wsp\n/* x; \n */").encode(),
    "English quotes": re.sub('"(.*?)"', r"“\1”", PLAIN).encode(),
    "German quotes": re.sub('"(.*?)"', r"„\1“", PLAIN).encode("cp1252"),
    "single quotes": PLAIN.replace('"', "'").encode(),
    "no last semicolon": PLAIN.rstrip(";\n").encode(),
    "odd number": PLAIN.replace("0.5", "+5.E-1").encode(),
    "expressions": PLAIN.replace("0.25", "1 / 4").replace("=2", "=(1 + 1)").encode(),
    "neutral attributes": PLAIN.replace("0.25", "0.25 res=0 repl=1 repair=0").encode(),
    "interval": PLAIN.replace("0.25", "0.25 phases=1 interval=1").encode(),
    "Greek": PLAIN.replace("lambda", "λ").encode(),
}


@pytest.mark.parametrize("form", SAVED_FILES)
def test_files_as_people_save_them(form):
    tree = parse_tree(decode(SAVED_FILES[form], "tree.dft"))
    assert tree.top == "Tür"
    assert tree.nodes == NODES


def test_a_code_page_is_warned_of():
    (warning,) = parse_tree(decode(PLAIN.encode("cp1252"), "tree.dft")).warnings
    assert "Windows-1252" in warning


@pytest.mark.parametrize(
    ("words", "fields"),
    [
        (["vot2", "2OF3", "2-of-3", "2_of_3", "2 of 3"], {"kind": Kind.VOT, "k": 2}),
        (["spare", "wsp"], {"kind": Kind.SPARE}),
        (["pand"], {"kind": Kind.PAND, "inclusive": None}),
        (["pand<=", "pand <=", "pand-incl", "pand_i"], {"kind": Kind.PAND, "inclusive": True}),
        (["por<", "por-excl"], {"kind": Kind.POR, "inclusive": False}),
        (["mutex"], {"kind": Kind.MUTEX}),
        (["pdep = 0.3", "pdep=30%"], {"kind": Kind.PDEP, "value": Fraction(3, 10)}),
        (["rdep=4", "rdep rateFactor=4"], {"kind": Kind.RDEP, "value": 4}),
    ],
)
def test_gate_spellings(words, fields):
    for word in words:
        gate = parse_tree(f"toplevel A; G {word} A B C; {EVENTS}").nodes["G"]
        assert gate.children == ("A", "B", "C")
        assert {key: getattr(gate, key) for key in fields} == fields


@pytest.mark.parametrize(
    ("vote", "cure"),
    [
        ("1oo2", "must work and KofN those that fail: write 2of2"),
        ("2OO2", "write 1of2"),
        ("2oo3", "write 2of3"),
        ("2oo4", "write 3of4"),
        ("1 oo 3", "write 3of3"),
        ("1oo2D", "write 2of2, and model the diagnostics"),
        ("3oo2", "with K from 1 to N"),
        ("2/3", "write 2of3, which fails when 2"),
        ("1/3", "write 3of3 if 1 must work, or 1of3 if it fails when 1"),
        ("3outof4", "write 2of4 if 3 must work, or 3of4"),
        ("3-out-of-4", "write 2of4 if 3 must work, or 3of4"),
        ("3 out of 4", "write 2of4 if 3 must work, or 3of4"),
    ],
)
def test_a_vote_that_may_count_working_units_is_refused_with_its_cure(vote, cure):
    with pytest.raises(InputError, match=cure):
        parse_tree(f"toplevel T; T {vote} A B; {EVENTS}")


def test_keywords_are_names_where_a_name_stands():
    text = "toplevel toplevel; toplevel or and param F'; and lambda=1; param lambda=2; F' prob=0;"
    assert parse_tree(text).nodes["toplevel"].children == ("and", "param", "F'")


def test_a_trigger_may_be_called_like_a_unit():
    tree = parse_tree(f"toplevel A; P pdep=0.5 FIT A; FIT lambda=1; {EVENTS}")
    assert tree.nodes["P"].children == ("FIT", "A")


def test_a_dependency_listed_as_an_input_is_dropped():
    tree = parse_tree(f"toplevel T; T and A F; F fdep B A; {EVENTS}")
    assert tree.nodes["T"].children == ("A",)
    assert '"T"' in tree.warnings[0]


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("T or A Mmory;\nMemory lambda=1;", "2:8", 'did you mean "Memory"'),
        ("T adn A B;", "2:3", 'did you mean "and"'),
        ("T laambda=1;", "2:11", 'did you mean "lambda"'),
        ("T or A B\nG or C;", "2:8", "semicolon is missing"),
        ("T lambda=1\nU lambda=2;", "2:10", "semicolon is missing"),
        ("T lambda=1\nH lambda=2;", "2:10", "semicolon is missing"),
        ("T or A B\nU lambda=2;", "2:8", "semicolon is missing"),
        ("/* a\n b */ T lambda=0,5;", "3:16", "decimal comma"),
        ("T lambda=-1;", "2:1", "negative"),
        ("T lambda=inf;", "2:10", "finite number"),
        ("T lambda=1e999999999;", "2:10", "too large"),
        ("T lambda=1e200;", "2:1", "1e100"),
        ("T lambda=1/0;", "2:10", "zero"),
        ("T lambda=1 lambda=2;", "2:12", "twice"),
        ("T lambda= dorm=1;", "2:3", "no value"),
        ("T lambda=1e-6 per hour;", "2:15", "as in 1e-6/h"),
        ("T rate=0.1;", "2:1", "write lambda="),
        ("T mttf=0;", "2:8", "must be positive"),
        ("T mttf=10 phases=2;", "2:1", "mttf= with phases="),
        ("T prob=2;", "2:1", "exceed 1"),
        ("T lambda=1 prob=0.5;", "2:1", "lambda= with prob="),
        ("T lambda=1 phases=1.5;", "2:19", "whole number"),
        ("T lambda=1 repair=2;", "2:19", "repair"),
        ("T mtbf=100 mttr=2;", "2:17", "repair"),
        ('T lambda=1 repair=2 "fix" observations "O";', "2:19", "repair"),
        ("T lambda=1 res=0.5;", "2:16", "restoration"),
        ("T lambda=1 cov=0.5;", "2:16", "coverage"),
        ("T lambda=1 repl=2;", "2:17", "replication"),
        ("T sand A B;", "2:3", "sand"),
        ("T delay=2 A;", "2:3", "delay"),
        ("T observer A obsRate=1;", "2:3", "observer"),
        ("T lambda=1 phases=2 interval=1; I 2insp0.5 T;", "2:35", '"I": inspection'),
        ("T xor A B;", "2:3", "write or, with a mutex"),
        ("T not A;", "2:3", "an event of its own"),
        ("T inhibit A B;", "2:3", "write and"),
        ("T atleast 2 A B C;", "2:3", "write KofN"),
        ("T or A; R rdep A B;", "2:11", "factor"),
        ("T 2of3 A B;", "2:3", "has 2 inputs"),
        ("T 2 of 3 A B;", "2:3", "has 2 inputs"),
        ("T vot0 A B;", "2:1", "threshold"),
        ("T or A; T or B;", "2:9", "declared twice"),
        ("T or G; G or T;", "2:9", "cycle"),
        ("T fdep A B;", "1:10", "no output"),
        ("T or A; F fdep A T;", "2:9", "only basic events"),
        ("T or G H; G csp A B; H csp A C;", "2:22", "primary of two"),
        ("T csp A B B;", "2:1", "twice"),
        ('T or "A B;', "2:6", "quote"),
        ("T or A; /* open", "2:9", "never closed"),
        ("toplevel A; T or A;", "2:1", "second toplevel"),
        ("T or A \u202eB;", "2:8", r'"\u202eB"'),
    ],
)
def test_errors_name_their_place_and_cause(text, place, words):
    with pytest.raises(InputError) as error:
        parse_tree(f"toplevel T;\n{text}\n{EVENTS}")
    assert str(error.value).startswith(f"<text>:{place}: ")
    assert words in str(error.value)
