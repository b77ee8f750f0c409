"""Trees and strategies as DOT, SVG and PNG."""

import io
import os
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pygraphviz
import pytest
from matplotlib.image import imread

from faultbridge.recovery.automaton import Automaton, Claim, Strategy, Transition
from faultbridge.report.lettering import in_own_font, wrapped
from faultbridge.report.pictures import strategy_picture, tree_picture
from faultbridge.runtime.errors import LimitError
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.model import Event, FaultTree, Gate, Kind

NAMES = [
    'say "hi"',
    "a\\",
    "\\N",
    "<b>x</b>",
    "&amp;",
    "$\\frac$",
    "]]>",
    "é電源",
    "{a|b}",
    "x:s -> y",
]
EVERY_GATE = """param x; toplevel T; T or A V P Q S; A and a b; V 2of3 b c d; P pand<= e f; Q por g h; S wsp i s t;
    F fdep a b c; D pdep=0.3 d e; R rdep=2 g h; Z seq e f; M mutex i a; a lambda=x; b prob=0.25;
    c lambda=1; d lambda=1; e lambda=1; f lambda=1; g lambda=1; h lambda=1; i lambda=1; s lambda=1; t lambda=1;"""


def under_or(names):
    return FaultTree(
        "T", {"T": Gate("T", Kind.OR, tuple(names))} | {name: Event(name) for name in names}
    )


def claiming(names):
    machines = (
        Automaton((n,), 2, 1, (Transition(1, frozenset([n]), (Claim(n, n),), 0),)) for n in names
    )
    return Strategy(tuple(machines))


def text_elements(svg):
    return list(ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text"))


def texts(picture, format="svg"):
    """What a viewer shows; DOT is shown by Graphviz."""
    svg = (
        picture
        if format == "svg"
        else pygraphviz.AGraph(string=picture.decode()).draw(format="svg", prog="dot")
    )
    return [element.text for element in text_elements(svg)]


@pytest.mark.parametrize("format", ["svg", "dot"])
def test_names_stay_text(format):
    assert set(texts(tree_picture(under_or(NAMES), format), format)) >= set(NAMES)
    labels = {f"{{{name}}} : {name} claims {name}" for name in NAMES}
    assert set(texts(strategy_picture(claiming(NAMES), format), format)) >= labels


def test_characters_that_would_not_show_are_spelt_out():
    assert "a\\u202eb\\uffff" in texts(tree_picture(under_or(["a\u202eb\uffff"]), "svg"))
    assert in_own_font("é電") == "é\\u96fb"


def test_a_long_name_is_wrapped_without_loss():
    name = "primary_star_tracker electronics-" + "x" * 60
    lines = wrapped(name, 24)
    assert (
        "".join(lines) == name
        and max(map(len, lines)) <= 24
        and lines[0] == "primary_star_tracker "
    )


@pytest.mark.parametrize("format", ["svg", "dot"])
def test_every_gate_of_an_unresolved_tree_has_its_caption(format):
    shown = {
        text.removesuffix(" →")
        for text in texts(tree_picture(parse_tree(EVERY_GATE), format), format)
    }
    assert shown >= {
        "OR",
        "AND",
        "2/3",
        "PAND ≤",
        "POR",
        "WSP",
        "FDEP",
        "PDEP=0.3",
        "RDEP=2",
        "SEQ",
        "MUTEX",
    }
    assert shown >= {
        "λ=x",
        "prob=0.25",
        "1",
        "2",
        *(["P", "D"] if format == "svg" else ["primary", "trigger"]),
    }


def test_inputs_stand_in_their_order_below_their_gate():
    svg = tree_picture(
        parse_tree("toplevel G; G csp Z X Y; X lambda=1; Y lambda=1; Z lambda=1;"), "svg"
    )
    at = {
        element.text: (float(element.get("x")), float(element.get("y")))
        for element in text_elements(svg)
    }
    assert at["Z"] < at["X"] < at["Y"] and at["P"] < at["1"] < at["2"]
    assert at["G"][1] < at["P"][1] < at["Z"][1]


def test_a_png_shows_its_text_without_any_font_on_the_machine_and_is_always_the_same(tmp_path):
    (tmp_path / "fonts.conf").write_text("<fontconfig></fontconfig>")
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\ntext.antialiased: False\n")
    text = 'toplevel T; T or "$\\\\frac$" B; "$\\\\frac$" lambda=1; B lambda=2;'
    script = (
        "import sys; from faultbridge.report.pictures import tree_picture;"
        "from faultbridge.tree.formats.read import parse_tree;"
        "sys.stdout.buffer.write(tree_picture(parse_tree(sys.argv[1]), 'png'))"
    )
    bare = {
        "PATH": "",
        "FONTCONFIG_FILE": str(tmp_path / "fonts.conf"),
        "MATPLOTLIBRC": str(tmp_path),
    }
    run = subprocess.run(
        [sys.executable, "-c", script, text], env=os.environ | bare, capture_output=True, check=True
    )
    assert run.stdout == tree_picture(parse_tree(text), "png")
    one, other = (
        imread(io.BytesIO(png))
        for png in (run.stdout, tree_picture(parse_tree(text.replace("B", "E")), "png"))
    )
    assert 10 < np.count_nonzero((one != other).any(axis=2)) < 500  # one letter


def test_a_lone_event_and_a_strategy_without_machines():
    assert texts(tree_picture(parse_tree("toplevel A; A lambda=2;"), "svg")) == ["A", "λ=2"]
    assert "never claims" in texts(strategy_picture(Strategy(()), "svg"))[0]
    assert strategy_picture(claiming(["A"]), "png").startswith(b"\x89PNG")


def test_what_is_too_large_to_lay_out_is_still_written_as_dot():
    tree, strategy = (
        under_or([f"E{n}" for n in range(2500)]),
        Strategy((Automaton(("A",), 500, 0, ()),)),
    )
    with pytest.raises(LimitError, match="2,501 nodes is too large"):
        tree_picture(tree, "svg")
    with pytest.raises(LimitError, match="500 states"):
        strategy_picture(strategy, "png")
    assert len(pygraphviz.AGraph(string=tree_picture(tree, "dot").decode())) == 2501
    assert len(pygraphviz.AGraph(string=strategy_picture(strategy, "dot").decode())) == 501


def test_a_png_that_would_be_too_wide_is_refused():
    with pytest.raises(LimitError, match="write SVG"):
        tree_picture(under_or([f"{'W' * 20}{n}" for n in range(300)]), "png")
