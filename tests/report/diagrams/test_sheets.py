"""Cutting a tree into sheets loses nothing, and each sheet fits a page."""

import random
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

import pytest

from faultbridge.report.diagrams.sheets import sheets
from faultbridge.report.diagrams.tree import draw_tree
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.model import Event, FaultTree, Gate, Kind

EVENTS = 180
GATES = 100
DEPENDENCIES = 20
MOST_DEPENDENTS = 20


def tangled_tree(seed):
    """A tree with shared nodes, wide gates, gates outside the top, and dependencies across it."""
    rng = random.Random(seed)
    nodes = {}
    for i in range(EVENTS):
        nodes[f"event_{i}"] = Event(f"event_{i}", Fraction(rng.choice([1, 1, 1, 2])))
    add_gates(nodes, rng)
    add_dependencies(nodes, rng)
    gates_above_top = 10 if seed % 2 else 0
    return FaultTree(f"gate_{GATES - 1 - gates_above_top}", nodes)


def add_gates(nodes, rng):
    without_parent = list(nodes)
    for i in range(GATES):
        name = f"gate_{i}"
        input_count = rng.choice([2] * 30 + [3] * 9 + [25])
        children = without_parent[:input_count]
        without_parent = [*without_parent[input_count:], name]
        if rng.random() < 0.2:
            children.append(rng.choice(list(nodes)))
        kind = rng.choice([Kind.OR, Kind.OR, Kind.PAND])
        nodes[name] = Gate(name, kind, tuple(dict.fromkeys(children)))


def add_dependencies(nodes, rng):
    with_output = list(nodes)
    for i in range(DEPENDENCIES):
        first = rng.randrange(EVENTS - MOST_DEPENDENTS)
        trigger = rng.choice(with_output)
        dependents = with_output[first : first + rng.choice([1, 2, 2, MOST_DEPENDENTS])]
        kind = rng.choice([Kind.FDEP, Kind.FDEP, Kind.SEQ])
        nodes[f"dep_{i}"] = Gate(f"dep_{i}", kind, tuple(dict.fromkeys([trigger, *dependents])))


class Reading:
    """What a reader finds on the sheets."""

    def __init__(self):
        self.nodes = defaultdict(set)
        self.lines = set()
        self.sheets_with = defaultdict(set)
        self.transfers = set()

    def read(self, all_sheets):
        for number, sheet in enumerate(all_sheets, start=1):
            for names in sheet.instances:
                own_names = dict(zip(sheet.instances[0], names, strict=True))
                for symbol in sheet.symbols:
                    self.read_symbol(symbol, own_names, f"sheet {number}")

    def read_symbol(self, symbol, own_names, sheet_name):
        name = own_names[symbol.node.name]
        if symbol.transfer:
            self.transfers.add((name, symbol.transfer))
            return
        self.nodes[name].add(without_names(symbol.node))
        self.sheets_with[name].add(sheet_name)
        for position in symbol.positions:
            self.lines.add((name, position, own_names[symbol.node.children[position]]))


def without_names(node):
    if node.children:
        node = replace(node, children=())
    return replace(node, name="")


def lines_of(tree):
    lines = set()
    for name, node in tree.nodes.items():
        lines.update((name, position, child) for position, child in enumerate(node.children))
    return lines


@pytest.mark.parametrize("seed", range(4))
def test_the_sheets_give_back_the_tree(seed):
    tree = tangled_tree(seed)
    all_sheets = sheets(tree)
    reading = Reading()
    reading.read(all_sheets)
    assert all_sheets[0].symbols[0].node.name == tree.top
    assert reading.nodes == {name: {without_names(node)} for name, node in tree.nodes.items()}
    assert reading.lines == lines_of(tree)
    assert all(sheet in reading.sheets_with[name] for name, sheet in reading.transfers)


def test_each_sheet_is_legible_on_a_page():
    largest_side = 1150  # shrunk to a page, the text then has at least 5 points
    for sheet in sheets(tangled_tree(0)):
        drawing = draw_tree(sheet.symbols)
        assert max(drawing.width, drawing.height) < largest_side


def test_a_small_tree_is_one_sheet(models):
    tree = parse_tree((models / "memory_power.dft").read_text())
    (sheet,) = sheets(tree)
    assert sorted(symbol.node.name for symbol in sheet.symbols) == sorted(tree.nodes)


def test_equal_subtrees_are_on_one_sheet_and_one_with_another_rate_is_not():
    text = "toplevel T; T or G0 G1 G2 G3 G4 G5 G6 G7;"
    for i, rate in enumerate([1, 1, 1, 1, 1, 1, 1, 2]):
        text += f"G{i} and A{i} B{i} C{i}; F{i} fdep P{i} A{i} B{i};"
        text += f"A{i} lambda={rate}; B{i} lambda=1; C{i} lambda=1; P{i} lambda=1;"
    top, usual, different = sheets(parse_tree(text))
    assert [names[0] for names in top.instances] == ["T"]
    assert [names[0] for names in usual.instances] == [f"G{i}" for i in range(7)]
    assert [names[0] for names in different.instances] == ["G7"]
    assert set(usual.others[0]) == {"G1", "A1", "B1", "C1", "F1", "P1"}
