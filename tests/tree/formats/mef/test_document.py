"""The XML itself: encodings, namespaces, what is refused, and the limits."""

import random
import re
import subprocess
import sys

import pytest
from support.mef import (
    ABC,
    basic_event,
    events,
    exponential,
    fault_tree,
    gate,
    model,
    number,
    parameter,
    use,
    xml,
)

from faultbridge import InputError
from faultbridge.runtime.files import source_of
from faultbridge.tree import validate
from faultbridge.tree.formats.mef import document
from faultbridge.tree.formats.read import parse_tree

PLAIN = model(fault_tree(gate("Насос", xml("or", events("A B C")))), xml("model-data", ABC))
SCHEMA = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="a b"'
DOCUMENTATION = '<label xml:lang="en">A &amp; B</label>' + xml(
    "attributes", xml("attribute", name="room", value="7")
)


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{PLAIN}'


def read(content):
    return parse_tree(source_of(content, "model"))


@pytest.mark.parametrize(
    "content",
    [
        declared("UTF-8").encode("utf-8-sig"),
        declared("UTF-16").encode("utf-16"),
        declared("UTF-16").encode(),
        declared("windows-1251").encode("cp1251"),
        declared("Shift_JIS").encode("shift_jis"),
        declared("windows-1251"),
        "\n  " + declared("UTF-8").replace("\n", "\r\n"),
        f"<!-- a tree -->{PLAIN}",
        f"<!DOCTYPE opsa-mef>{PLAIN}",
        f'<!DOCTYPE opsa-mef SYSTEM "missing.dtd">{PLAIN}',
        PLAIN.replace("<opsa-mef", f'<opsa-mef xmlns="urn:mef" name="M" {SCHEMA}'),
        re.sub("(</?)", r"\1m:", PLAIN).replace("<m:opsa-mef", '<m:opsa-mef xmlns:m="urn:mef"'),
        PLAIN.replace("<or>", f"{DOCUMENTATION}<or>"),
    ],
    ids=range(13),
)
def test_the_spelling_of_the_xml_changes_nothing(content):
    tree = read(content)
    assert (tree, tree.top, tree.warnings) == (read(PLAIN), "Насос", ())


@pytest.mark.parametrize(
    ("piece", "message"),
    [
        (xml("define-CCF-group", name="P"), '<define-CCF-group> "P" is not supported'),
        (xml("define-event-tree", name="E"), '<define-event-tree> "E" is not supported'),
        (xml("include", file="b.xml"), "give all files of the model as arguments"),
        ('<x:include xmlns:x="http://www.w3.org/2001/XInclude"/>', "give them all as arguments"),
        (gate("T", xml("iff", events("A B"))), '<iff> in "T" is not supported'),
        (basic_event("D", xml("Weibull")), '<Weibull> in "D" is not supported'),
        (parameter("x", xml("normal-deviate")), "give a point value"),
        (gate("T", xml("AND", events("A B"))), 'no element of MEF; did you mean "and"'),
        (gate("T", number(1)), "not supported within <define-gate>"),
        (xml("label", gate("T", events("A"))), "not supported within <label>"),
        (gate("T", xml("event", name="A", negated="true")), 'unknown attribute "negated"'),
        (gate("T", xml("atleast", events("A B"))), 'lacks the attribute "min"'),
        (gate("T", events("A B")), '"T" holds 2 elements, but takes 1'),
        (gate("T", xml("or")), '<or> in "T" holds 0 elements, but takes at least 1'),
        (xml("define-house-event", "true", name="H"), 'holds the text "true"'),
        ("<model-data></model>", "the <model-data> of line 3 is still open"),
        (gate("&x;", events("A")), "not valid XML: undefined entity"),
    ],
    ids=lambda text: text[-30:],
)
def test_what_is_not_read_is_named_with_its_line(piece, message):
    with pytest.raises(InputError) as refusal:
        read(model(ABC, piece))
    assert message in str(refusal.value)
    assert str(refusal.value).startswith("model:3:")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f'<!DOCTYPE opsa-mef [<!ENTITY a "aa">]>{PLAIN}', "a DOCTYPE with declarations"),
        (f'<!DOCTYPE opsa-mef [<!ENTITY a SYSTEM "b.xml">]>{PLAIN}', "a DOCTYPE with declarations"),
        ('<!DOCTYPE opsa-mef SYSTEM "a.dtd">' + PLAIN.replace("0.1", "0.&x;1"), "no DTD is read"),
        ('<?xml version="1.0"?><svg/>', "its root is <svg>"),
        (declared("klingon").encode(), 'the encoding "klingon" is unknown'),
        (declared("hex").encode(), 'the encoding "hex" is unknown'),
        (declared("UTF-8").encode("cp1251"), "model:3: the file starts as UTF-8"),
    ],
    ids=range(7),
)
def test_a_file_that_cannot_be_read_as_it_is(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_an_empty_file_is_called_so():
    with pytest.raises(InputError, match="model.XML: the file is empty"):
        parse_tree(source_of("\n", "model.XML"))


def test_a_name_in_galileo_may_start_like_a_tag():
    assert read("<A> lambda=1; toplevel <A>;").top == "<A>"


def test_deep_nesting_needs_no_recursion():
    depth = 1500
    formula = "<or>" * depth + events("A") + "</or>" * depth
    expression = "<neg>" * depth + number(1) + "</neg>" * depth
    tree = read(model(gate("T", formula), basic_event("A", expression)))
    assert (len(tree.nodes), tree.nodes["A"].prob) == (depth + 1, 1)


@pytest.mark.parametrize(
    ("module", "limit", "unit"),
    [
        (validate, "MAX_DEPTH", "levels"),
        (validate, "MAX_NODES", "nodes"),
        (document, "MAX_ELEMENTS", "elements"),
    ],
)
def test_a_limit_is_named(monkeypatch, module, limit, unit):
    monkeypatch.setattr(module, limit, 3)
    with pytest.raises(InputError, match=f"the limit of 3 {unit}"):
        read(PLAIN)


def test_any_input_gives_a_tree_or_one_printable_line():
    formula = xml("xor", events("A"), xml("atleast", events("B C D"), min=2))
    worn = basic_event("D", exponential(xml("div", use("x"), number(2))))
    text = model(fault_tree(gate("T", formula), worn, parameter("x", number(1), unit="fit"), ABC))
    pieces = re.findall(r'<[\w-]+ [^<>]*></[\w-]+>|"[^"]*"|[^"<]+|<', text)
    rng = random.Random(0)
    trees = 0
    for _ in range(500):
        mutated = list(pieces)
        mutated[rng.randrange(1, len(pieces))] = rng.choice([*pieces, "", '"&#10;"', "\u202e"])
        try:
            parse_tree(source_of("".join(mutated), "fuzz.xml"), time_unit="h")
            trees += 1
        except InputError as error:
            assert str(error).startswith("fuzz.xml") and str(error).isprintable()
    assert 0 < trees < 500


def test_reading_imports_nothing_heavy():
    text = model(gate("T", events("A")), basic_event("A", xml("neg", number(-1))))
    script = f"""
import sys
from faultbridge.tree.formats.read import parse_tree
print(parse_tree({text!r}).top, *{{"lark", "numpy"}} & set(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "T\n", done.stderr
