"""Renamed trees are loaded by Storm itself, and mean there what they meant here."""

import random
import string
from dataclasses import replace

import pytest
import stormpy
import stormpy.dft

from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.formats.storm_names import with_storm_names
from faultbridge.tree.formats.write import to_galileo, to_json

WRITERS = {"dft": to_galileo, "json": to_json}
LOADERS = {"dft": stormpy.dft.load_dft_galileo_file, "json": stormpy.dft.load_dft_json_file}

# It has each kind of node for which Storm adds nodes of its own.
TEMPLATE = """toplevel {0};
{0} 2of3 {1} {2} {3};
{1} wsp {4} {5};
{2} pand<= {6} {7};
{8} fdep {3} {4} {6};
{9} pdep=0.25 {7} {4} {5};
{3} lambda=0.125 dorm=1;
{4} lambda=0.5 dorm=1;
{5} lambda=2 dorm=0.25;
{6} lambda=3 phases=3 dorm=1;
{7} prob=0.75 dorm=1;
"""
NODES_IN_TEMPLATE = 10
STEMS = ["A", "A", "A", "1", "toplevel", "param", "lambda=1", "2of3", "Failure_Trigger", "é中"]
ENDINGS = ["", "_0", "_1", "-1", " 1", "_2", "_seq", "_pdep", " additional", "//", "/*", "*/"]


def awkward_names(rng):
    names = {}
    while len(names) < NODES_IN_TEMPLATE:
        ending = rng.choice(ENDINGS if rng.random() < 0.7 else string.punctuation)
        names[rng.choice(STEMS) + ending] = None
    return list(names)


def tree_named(names):
    escaped = [name.replace("\\", "\\\\").replace('"', '\\"') for name in names]
    return parse_tree(TEMPLATE.format(*(f'"{name}"' for name in escaped)))


def numbered(tree, names):
    """The top and the nodes, with each name replaced by its position among `names`."""
    number = {name: position for position, name in enumerate(names)}
    nodes = {}
    for name, node in tree.nodes.items():
        if node.children:
            node = replace(node, children=tuple(number[child] for child in node.children))
        nodes[number[name]] = replace(node, name="")
    return number[tree.top], nodes


def check_in_storm(tree, renamed, file_format, write):
    loaded = LOADERS[file_format](str(write(WRITERS[file_format](renamed))))
    stormpy.dft.prepare_for_analysis(loaded)  # this is where Storm adds its own names
    names = list(renamed.nodes)
    if file_format == "json":
        names = [name.replace(" ", "_").replace("-", "_") for name in names]
    seen_by_storm = parse_tree(stormpy.dft.export_dft_json_string(loaded))
    assert numbered(seen_by_storm, names) == numbered(tree, tree.nodes)


@pytest.mark.parametrize("file_format", WRITERS)
def test_storm_takes_awkward_names(file_format, write):
    for seed in range(60):
        tree = tree_named(awkward_names(random.Random(seed)))
        renamed = with_storm_names(tree, file_format if seed % 2 else None)
        check_in_storm(tree, renamed, file_format, write)
        assert with_storm_names(renamed, file_format) is renamed


@pytest.mark.parametrize(
    "event",
    [
        *(f"A{sign}1" for sign in "$()*+?[^{|"),
        *("F_1", "P_0", "P_additional", "P_pdep", "E_1", "E_seq"),
        *("D_pdep", "constantBeTrigger_D", "Failure_Trigger"),
        pytest.param("long" * 30_000, id="long"),
    ],
)
def test_storm_takes_each_kind_of_troublesome_event(event, write):
    tree = tree_named(["T", "G", "H", event, "B", "C", "E", "D", "F", "P"])
    check_in_storm(tree, with_storm_names(tree), "dft", write)


@pytest.mark.parametrize(
    ("file_format", "changes"),
    [
        ("dft", '"Power bus" -> "Power_bus", "Pump(2)" -> "Pump_2_"'),
        ("json", '"A-1" -> "A_1_2"'),
        (None, '"Power bus" -> "Power_bus", "A-1" -> "A_1_2", "Pump(2)" -> "Pump_2_"'),
    ],
)
def test_only_the_names_that_must_change_do_and_one_warning_lists_them(file_format, changes):
    events = ["A-1", "A_1", "1-2", "Pump(2)", "toplevel", "Tür", "a;b=c'", "x.y/z"]
    text = 'toplevel "Power bus"; "Power bus" or "G(1)"; "G(1)" and '
    text += " ".join(f'"{name}"' for name in events) + ";"
    text += "".join(f'"{name}" lambda=1;' for name in events)
    (warning,) = with_storm_names(parse_tree(text), file_format).warnings
    assert warning.endswith(f": {changes}")


@pytest.mark.parametrize("file_format", WRITERS)
def test_storm_takes_awkward_params(file_format, write):
    names = ["μ", "mu", "é1", "__x", "proof"]
    text = "".join(f"param {name};" for name in names)
    text += "toplevel A; A lambda=μ + 10*mu + 100*é1 + 1000*__x + 10000*proof dorm=1;"
    renamed = with_storm_names(parse_tree(text))
    written = WRITERS[file_format](renamed)
    LOADERS[file_format][stormpy.RationalFunction](str(write(written)))
    settings = {name: digit for digit, name in enumerate(renamed.parameters, 1)}
    assert parse_tree(written, settings).nodes["A"].rate == 54321
    assert 'param "μ" -> "mu_2"' in renamed.warnings[0]
