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
from faultbridge.report.pictures import strategy_picture, tree_picture
from faultbridge.runtime.errors import LimitError
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.model import Event, FaultTree, Gate, Kind

# Each of these means something in DOT, XML or matplotlib.
AWKWARD_NAMES = [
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
EVERY_GATE = """
    param x; toplevel T; T or A V P Q S;
    A and a b; V 2of3 b c d; P pand<= e f; Q por g h; S wsp i s t;
    F fdep a b c; D pdep=0.3 d e; R rdep=2 g h; Z seq e f; M mutex i a;
    a lambda=x; b prob=0.25; c lambda=1; d lambda=1; e lambda=1; f lambda=1;
    g lambda=1; h lambda=1; i lambda=1; s lambda=1; t lambda=1;
"""
DRAW_PNG = """
import sys
from faultbridge.report.pictures import tree_picture
from faultbridge.tree.formats.read import parse_tree
sys.stdout.buffer.write(tree_picture(parse_tree(sys.argv[1]), "png"))
"""


def or_of(names):
    events = {name: Event(name) for name in names}
    return FaultTree("T", {"T": Gate("T", Kind.OR, tuple(names)), **events})


def machine_for_each(names):
    """A strategy in which each name is an event, a gate and a spare."""
    machines = []
    for name in names:
        transition = Transition(1, frozenset([name]), (Claim(name, name),), 0)
        machines.append(Automaton((name,), 2, 1, (transition,)))
    return Strategy(tuple(machines))


def text_elements(svg):
    return list(ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text"))


def shown_texts(picture, format="svg"):
    """What a viewer shows. DOT is shown by Graphviz."""
    if format == "dot":
        picture = pygraphviz.AGraph(string=picture.decode()).draw(format="svg", prog="dot")
    return [element.text for element in text_elements(picture)]


@pytest.mark.parametrize("format", ["svg", "dot"])
def test_names_stay_text(format):
    tree = tree_picture(or_of(AWKWARD_NAMES), format)
    assert set(shown_texts(tree, format)) >= set(AWKWARD_NAMES)
    strategy = strategy_picture(machine_for_each(AWKWARD_NAMES), format)
    labels = {f"{{{name}}} : {name} claims {name}" for name in AWKWARD_NAMES}
    assert set(shown_texts(strategy, format)) >= labels


@pytest.mark.parametrize("format", ["svg", "dot"])
def test_control_characters_are_spelt_out(format):
    names = ["a\u202eb\x1b\uffff"]
    tree = tree_picture(or_of(names), format)
    strategy = strategy_picture(machine_for_each(names), format)
    assert r"a\u202eb\x1b\uffff" in shown_texts(tree, format)
    assert (tree + strategy).decode().replace("\n", "").isprintable()


def test_a_long_name_is_wrapped_after_a_separator_and_without_loss():
    name = "primary_star_tracker electronics-" + "x" * 60
    *lines, _rate = shown_texts(tree_picture(FaultTree(name, {name: Event(name)}), "svg"))
    assert "".join(lines) == name
    assert lines[0] == "primary_star_tracker "
    assert max(map(len, lines)) == 24


@pytest.mark.parametrize(
    ("format", "input_labels"),
    [("svg", {"SEQ →", "P", "D", "1", "2"}), ("dot", {"SEQ", "primary", "trigger", "1", "2"})],
)
def test_every_gate_of_an_unresolved_tree_has_its_caption(format, input_labels):
    shown = set(shown_texts(tree_picture(parse_tree(EVERY_GATE), format), format))
    assert shown >= {"OR", "AND", "2/3", "PAND ≤", "POR", "WSP"}
    assert shown >= {"FDEP", "PDEP=0.3", "RDEP=2", "MUTEX"}
    assert shown >= {"λ=x", "prob=0.25"}
    assert shown >= input_labels


@pytest.mark.parametrize("format", ["svg", "dot"])
def test_numbers_are_spelt_alike_and_have_their_units(format):
    tree = parse_tree(
        """toplevel T; T or A B C D W; A lambda=0.0000001; B lambda=1e-5; C lambda=0.1234567;
        D lambda=0.12345678912; W shape=2 rate=300;"""
    )
    shown = set(shown_texts(tree_picture(tree, format, time_unit="h"), format))
    assert shown >= {"λ=1e-07/h", "λ=1e-05/h", "λ=0.1234567/h", "λ=0.123457/h"}
    assert shown >= {"shape=2", "rate=300 h"}


def test_inputs_stand_in_their_order_below_their_gate():
    tree = parse_tree("toplevel G; G csp Z X Y; X lambda=1; Y lambda=1; Z lambda=1;")
    elements = text_elements(tree_picture(tree, "svg"))
    x = {element.text: float(element.get("x")) for element in elements}
    y = {element.text: float(element.get("y")) for element in elements}
    assert x["Z"] < x["X"] < x["Y"]
    assert x["P"] < x["1"] < x["2"]
    assert y["G"] < y["P"] < y["Z"]


def test_a_png_is_the_same_without_fonts_and_with_a_users_matplotlib_settings(write, tmp_path):
    tree = r'toplevel T; T or "$\\frac$" B; "$\\frac$" lambda=1; B lambda=2;'
    settings = "text.usetex: True\ntext.antialiased: False\nlines.antialiased: False\n"
    environment = os.environ | {
        "PATH": "",
        "FONTCONFIG_FILE": str(write("<fontconfig></fontconfig>", "fonts.conf")),
        "MATPLOTLIBRC": str(write(settings, "matplotlibrc")),
    }
    command = [sys.executable, "-c", DRAW_PNG, tree]
    run = subprocess.run(command, env=environment, capture_output=True, check=True)
    assert run.stdout == tree_picture(parse_tree(tree), "png")


def test_a_png_shows_its_text():
    with_b = imread(io.BytesIO(tree_picture(or_of(["B"]), "png")))
    with_e = imread(io.BytesIO(tree_picture(or_of(["E"]), "png")))
    differing_dots = np.count_nonzero((with_b != with_e).any(axis=2))
    assert 10 < differing_dots < 500  # one letter


def test_a_lone_event_and_a_strategy_without_machines():
    assert shown_texts(tree_picture(parse_tree("toplevel A; A lambda=2;"), "svg")) == ["A", "λ=2"]
    assert "never claims" in shown_texts(strategy_picture(Strategy(()), "svg"))[0]
    assert strategy_picture(machine_for_each(["A"]), "png").startswith(b"\x89PNG")


def test_a_tree_that_is_too_large_to_lay_out_is_still_written_as_dot():
    tree = or_of([f"E{i}" for i in range(2500)])
    with pytest.raises(LimitError, match="2,501 nodes is too large"):
        tree_picture(tree, "svg")
    assert len(pygraphviz.AGraph(string=tree_picture(tree, "dot").decode())) == 2501


def test_a_machine_that_is_too_large_to_lay_out_is_still_written_as_dot():
    strategy = Strategy((Automaton(("A",), 500, 0, ()),))
    with pytest.raises(LimitError, match="500 states"):
        strategy_picture(strategy, "png")
    assert len(pygraphviz.AGraph(string=strategy_picture(strategy, "dot").decode())) == 501


def test_a_tree_whose_lines_pass_too_many_levels_is_refused():
    depth = 110  # each gate's line to E passes all the levels below it: 6,000 in all
    gates = "".join(f"G{i} or G{i + 1} E;" for i in range(depth))
    tree = parse_tree(f"toplevel G0; {gates} G{depth} lambda=1; E lambda=1;")
    with pytest.raises(LimitError, match="too many lines"):
        tree_picture(tree, "svg")


def test_a_png_that_would_be_too_wide_is_refused():
    wide_names = [f"{'W' * 20}{i}" for i in range(300)]
    with pytest.raises(LimitError, match="write SVG"):
        tree_picture(or_of(wide_names), "png")
