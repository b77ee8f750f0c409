"""Cutting a tree into sheets loses nothing, and each sheet fits a page."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from faultbridge.report.sheets import sheets
from faultbridge.report.tree_drawing import draw_tree
from faultbridge.tree.formats.read import parse_tree, read_tree
from faultbridge.tree.model import Event, FaultTree, Gate, Kind


def tangle(seed, events=180, gates=100, dependencies=20):
    """A tree with shared nodes, wide gates, gates outside the top, and dependencies across it all."""
    rng = random.Random(seed)
    nodes = {
        f"event_{n}": Event(f"event_{n}", Fraction(rng.choice([1, 1, 1, 2]))) for n in range(events)
    }
    free = list(nodes)
    for n in range(gates):
        own = [free.pop(0) for _ in range(min(len(free), rng.choice([2] * 30 + [3] * 9 + [25])))]
        children = tuple(dict.fromkeys(own + rng.sample(list(nodes), rng.random() < 0.2)))
        nodes[f"gate_{n}"] = Gate(f"gate_{n}", rng.choice([Kind.OR, Kind.OR, Kind.PAND]), children)
        free.append(f"gate_{n}")
    outputs = list(nodes)
    for n in range(dependencies):
        first = rng.randrange(events - 20)
        children = dict.fromkeys(
            [rng.choice(outputs), *outputs[first : first + rng.choice([1, 2, 2, 20])]]
        )
        nodes[f"dep_{n}"] = Gate(
            f"dep_{n}", rng.choice([Kind.FDEP, Kind.FDEP, Kind.SEQ]), tuple(children)
        )
    return FaultTree(f"gate_{gates - 1 - seed % 2 * 10}", nodes)


def read_back(found):
    """The nodes and lines that a reader finds on the sheets, and on which sheets; and where the triangles point."""
    nodes, lines, homes, transfers = {}, set(), {}, set()
    for number, sheet in enumerate(found, 1):
        drawn = [symbol.node.name for symbol in sheet.symbols]
        for names in [drawn, *sheet.others]:
            own = dict(zip(drawn, names, strict=True))
            for symbol in sheet.symbols:
                name = own[symbol.node.name]
                if symbol.transfer:
                    transfers.add((name, symbol.transfer))
                    continue
                nodes.setdefault(name, set()).add(bare(symbol.node))
                homes.setdefault(name, set()).add(f"sheet {number}")
                lines |= {(name, at, own[symbol.node.children[at]]) for at in symbol.positions}
    return nodes, lines, homes, transfers


def bare(node):
    return replace(node, name="", **({"children": ()} if node.children else {}))


@pytest.mark.parametrize("seed", range(4))
def test_the_sheets_give_back_the_tree(seed):
    tree = tangle(seed)
    found = sheets(tree)
    nodes, lines, homes, transfers = read_back(found)
    assert found[0].symbols[0].node.name == tree.top
    assert nodes == {name: {bare(node)} for name, node in tree.nodes.items()}
    assert lines == {
        (name, at, child)
        for name, node in tree.nodes.items()
        for at, child in enumerate(node.children)
    }
    assert all(sheet in homes[name] for name, sheet in transfers)


def test_each_sheet_is_legible_on_a_page():
    drawings = [draw_tree(sheet.symbols) for sheet in sheets(tangle(0))]
    assert (
        max(max(drawing.width, drawing.height) for drawing in drawings) < 1150
    )  # text of at least 5 points


def test_a_small_tree_is_one_sheet(models):
    tree = read_tree(models / "memory_power.dft")
    (sheet,) = sheets(tree)
    assert {symbol.node.name for symbol in sheet.symbols} == set(tree.nodes)


def test_equal_subtrees_share_a_sheet_and_one_with_another_rate_does_not():
    units = [
        f"G{n} and A{n} B{n} C{n}; F{n} fdep P{n} A{n} B{n}; A{n} lambda={1 + (n == 7)};"
        f"B{n} lambda=1; C{n} lambda=1; P{n} lambda=1;"
        for n in range(8)
    ]
    found = sheets(
        parse_tree(f"toplevel T; T or {' '.join(f'G{n}' for n in range(8))}; {''.join(units)}")
    )
    assert [(sheet.symbols[0].node.name, len(sheet.others)) for sheet in found] == [
        ("T", 0),
        ("G0", 6),
        ("G7", 0),
    ]
    assert set(found[1].others[0]) == {"G1", "A1", "B1", "C1", "F1", "P1"}
