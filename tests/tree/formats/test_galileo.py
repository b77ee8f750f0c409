import codecs
import re
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from faultbridge import InputError
from faultbridge.runtime.files import MAX_BYTES, decode
from faultbridge.tree import validate
from faultbridge.tree.formats.read import parse_tree, read_tree
from faultbridge.tree.formats.write import to_galileo, to_json
from faultbridge.tree.model import Distribution, Event, Gate, Kind

PLAIN = 'toplevel "Tür";\n"Tür" wsp "A b" S;\n"A b" lambda=0.5;\nS lambda=2 dorm=0.25;\n'
NODES = {
    "Tür": Gate("Tür", Kind.SPARE, ("A b", "S")),
    "A b": Event("A b", Fraction(1, 2)),
    "S": Event("S", Fraction(2), Fraction(1, 4)),
}
EVENTS = "A lambda=1; B lambda=1; C lambda=1;"
EVERYTHING = r"""param x; param y; toplevel T; T 2of3 "a \"b\" \\" P S; "a \"b\" \\" pand<= A B; P por< A C; S hsp D E;
F fdep A B; G pdep=x/3 A C; R rdep=2.5 B C; Q seq A B; M mutex C W; U pand L K;
A lambda=0.12345678901234567890123 dorm=1/3; B lambda=(x+1)^2*y-1e-9 dorm=y; C prob=0.25; D lambda=1e-12 phases=3;
E cnst true; W shape=2 rate=5; L mean=-1 stddev=0.5; K lambda=0;"""


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.encode(),
        codecs.BOM_UTF8 + PLAIN.encode(),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-le"),
        PLAIN.encode("utf-16-be"),
        PLAIN.encode("cp1252"),
        PLAIN.replace("\n", "\r\n").encode(),
        PLAIN.replace("\n", " // a comment\r").encode(),
        PLAIN.replace("ü", "u\u0308").encode(),
        PLAIN.replace("toplevel", "TopLevel")
        .replace("wsp", "WSP")
        .replace("lambda", "Lambda")
        .encode(),
        PLAIN.replace("=", " = ").replace(" wsp ", "\xa0wsp\n/* x; \n */").encode(),
        re.sub('"(.*?)"', r"“\1”", PLAIN).encode(),
        re.sub('"(.*?)"', r"„\1“", PLAIN).encode("cp1252"),
        PLAIN.replace('"', "'").encode(),
        PLAIN.rstrip(";\n").encode(),
        PLAIN.replace("0.5", "+5.E-1")
        .replace("0.25", "1 / 4 res=0 repl=1 repair=0")
        .replace("=2", "=(1 + 1)")
        .encode(),
    ],
)
def test_files_as_people_save_them(data):
    tree = parse_tree(decode(data, "tree.dft"))
    assert (tree.top, tree.nodes) == ("Tür", NODES)


def test_a_code_page_is_warned_of():
    assert "Windows-1252" in parse_tree(decode(PLAIN.encode("cp1252"), "tree.dft")).warnings[0]


@pytest.mark.parametrize(
    ("word", "fields"),
    [
        ("vot2", {"kind": Kind.VOT, "k": 2}),
        ("2OF3", {"kind": Kind.VOT, "k": 2}),
        ("spare", {"kind": Kind.SPARE}),
        ("pand", {"kind": Kind.PAND, "inclusive": None}),
        *[
            (word, {"kind": Kind.PAND, "inclusive": True})
            for word in ("pand<=", "pand-incl", "pand_i")
        ],
        *[(word, {"kind": Kind.POR, "inclusive": False}) for word in ("por<", "por-excl")],
        ("mutex", {"kind": Kind.MUTEX}),
        ("pdep = 0.3", {"kind": Kind.PDEP, "value": Fraction(3, 10)}),
        ("rdep rateFactor=4", {"kind": Kind.RDEP, "value": 4}),
    ],
)
def test_gate_spellings(word, fields):
    gate = parse_tree(f"toplevel A; G {word} A B C; {EVENTS}").nodes["G"]
    assert gate.children == ("A", "B", "C")
    assert {key: getattr(gate, key) for key in fields} == fields


def test_keywords_are_names_where_a_name_stands():
    tree = parse_tree(
        "toplevel toplevel; toplevel or and param F'; and lambda=1; param lambda=2; F' cnst false;"
    )
    assert tree.nodes["toplevel"].children == ("and", "param", "F'")


def test_parameters_and_distributions():
    nodes = parse_tree(EVERYTHING, {"x": "0.5", "y": 2}).nodes
    assert nodes["B"].rate == Fraction(9, 2) - Fraction(1, 10**9)
    assert nodes["G"].value == Fraction(1, 6)
    assert (nodes["E"].prob, nodes["D"].phases, nodes["W"].distribution) == (
        1,
        3,
        Distribution("weibull", 2, 5),
    )


def test_a_dependency_listed_as_an_input_is_dropped():
    tree = parse_tree(f"toplevel T; T and A F; F fdep B A; {EVENTS}")
    assert tree.nodes["T"].children == ("A",)
    assert '"T"' in tree.warnings[0]


@pytest.mark.parametrize("write", [to_galileo, to_json])
def test_a_round_trip_loses_nothing(write):
    tree = parse_tree(EVERYTHING)
    assert parse_tree(write(tree)) == tree
    assert "0.12345678901234567890123" in write(tree)


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("T or A Mmory;\nMemory lambda=1;", "2:8", 'did you mean "Memory"'),
        ("T adn A B;", "2:3", 'did you mean "and"'),
        ("T laambda=1;", "2:11", 'did you mean "lambda"'),
        ("T or A B\nG or C;", "2:8", "semicolon is missing"),
        ("T lambda=1\nU lambda=2;", "2:10", "semicolon is missing"),
        ("T or A B\nU lambda=2;", "2:8", "semicolon is missing"),
        ("T lambda=0,5;", "2:10", "decimal comma"),
        ("T lambda=-1;", "2:1", "negative"),
        ("T lambda=inf;", "2:10", "finite number"),
        ("T lambda=1e999999999;", "2:10", "too large"),
        ("T lambda=1e200;", "2:1", "1e100"),
        ("T lambda=1/0;", "2:10", "zero"),
        ("T lambda=1 lambda=2;", "2:12", "twice"),
        ("T lambda= dorm=1;", "2:3", "no value"),
        ("T prob=2;", "2:1", "exceed 1"),
        ("T lambda=1 prob=0.5;", "2:1", "lambda= with prob="),
        ("T lambda=1 phases=1.5;", "2:19", "whole number"),
        ("T lambda=1 repair=2;", "2:19", "repair"),
        ('T lambda=1 repair=2 "fix" observations "O";', "2:19", "repair"),
        ("T lambda=1 res=0.5;", "2:16", "restoration"),
        ("T lambda=1 cov=0.5;", "2:16", "coverage"),
        ("T lambda=1 repl=2;", "2:17", "replication"),
        ("T sand A B;", "2:3", "sand"),
        ("T delay=2 A;", "2:3", "delay"),
        ("T observer A obsRate=1;", "2:3", "observer"),
        ("T 2insp0.5 A;", "2:3", "inspection"),
        ("T or A; R rdep A B;", "2:11", "factor"),
        ("T 2of3 A B;", "2:3", "has 2 inputs"),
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
    ],
)
def test_errors_name_their_place_and_cause(text, place, words):
    with pytest.raises(InputError) as error:
        parse_tree(f"toplevel T;\n{text}\n{EVENTS}")
    assert str(error.value).startswith(f"<text>:{place}: ")
    assert words in str(error.value)


def test_deep_nesting_needs_no_recursion():
    depth = 6000
    tree = parse_tree(
        f"toplevel G0; G{depth} lambda=1;" + "".join(f"G{i} or G{i + 1};" for i in range(depth))
    )
    assert tree.order[0] == f"G{depth}"


@pytest.mark.parametrize(("limit", "words"), [("MAX_NODES", "nodes"), ("MAX_DEPTH", "nested")])
def test_limits_are_named(monkeypatch, limit, words):
    monkeypatch.setattr(validate, limit, 2)
    with pytest.raises(InputError, match=words):
        parse_tree("toplevel T; T or G; G or A; A lambda=1;")


def test_an_oversized_file_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.dft", "wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="64 MB"):
        read_tree(tmp_path / "huge.dft")


def mutations(text):
    pieces = re.findall(r"\w+|\s+|.", text)
    edit = st.tuples(
        st.integers(0, len(pieces) - 1), st.sampled_from(sorted(set(pieces))) | st.text(max_size=3)
    )
    return st.lists(edit, max_size=4).map(
        lambda edits: "".join(dict(edits).get(i, p) for i, p in enumerate(pieces))
    )


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(
    st.binary(max_size=60)
    | (mutations(EVERYTHING) | mutations(to_json(parse_tree(EVERYTHING)))).map(str.encode),
)
def test_any_input_gives_a_tree_or_one_clean_line(data):
    try:
        tree = parse_tree(decode(data, "fuzz"))
    except InputError as error:
        assert str(error).startswith("fuzz") and "\n" not in str(error)
    else:
        assert parse_tree(to_galileo(tree)) == parse_tree(to_json(tree)) == tree
