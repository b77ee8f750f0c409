"""The limit on the work of rewriting, and large trees that have to stay within it."""

import pytest
from reduce.rules.checks import assert_same_measures, galileo, resolved, rewritten

from faultbridge.reduce.rules import heuristic
from faultbridge.reduce.rules.rewrite import rewrite
from faultbridge.tree.model import Kind

# A step that took time in proportion to the whole tree would reach the limit at this size, and
# leave the tree unfinished.
SIZE = 1000
EVENTS = [f"e{i}" for i in range(SIZE + 1)]


@pytest.mark.parametrize("limit", range(20, 100, 10))
def test_reaching_the_limit_leaves_a_sound_tree(monkeypatch, limit):
    text = galileo("T or g h; g 2of3 A B C; d fdep N A B; h and i j; i pand< A D; j pand< D A")
    _, complete = rewritten(text, "dft")
    monkeypatch.setattr(heuristic, "_WORK_PER_EDGE", 0)
    monkeypatch.setattr(heuristic, "_BASE_WORK", limit)
    tree, result = rewritten(text, "dft")
    assert sum(result.rules.values()) < sum(complete.rules.values())
    assert_same_measures(tree, result.tree, "dft")


@pytest.fixture
def gates_after_rewriting(monkeypatch):
    """Rewrites a tree over `EVENTS` within the work that is allowed for its size alone."""
    monkeypatch.setattr(heuristic, "_BASE_WORK", 0)

    def run(lines):
        events = [f"{name} lambda=1" for name in EVENTS]
        text = ";\n".join(["toplevel T", *lines, *events]) + ";"
        tree = rewrite(resolved(text, "nddft"), "nddft").tree
        return {gate.name: (gate.kind, *gate.children) for gate in tree.gates()}

    return run


def test_a_deep_chain_becomes_one_gate(gates_after_rewriting):
    chain = [f"g{i} and e{i} g{i + 1}" for i in range(SIZE)]
    gates = gates_after_rewriting(["T or g0", *chain, f"g{SIZE} or e{SIZE}"])
    assert gates == {"T": (Kind.AND, *EVENTS)}


def test_a_long_chain_of_pands_becomes_one_gate(gates_after_rewriting):
    top = "T and " + " ".join(f"g{i}" for i in range(SIZE))
    pands = [f"g{i} pand e{i} e{i + 1}" for i in range(SIZE)]
    assert gates_after_rewriting([top, *pands]) == {"T": (Kind.PAND, *EVENTS)}


def test_a_wide_vote_loses_its_wide_dependency(gates_after_rewriting):
    trigger, *voters = EVENTS
    gates = gates_after_rewriting(["T vot3 " + " ".join(voters), "d fdep " + " ".join(EVENTS)])
    assert gates == {"T": (Kind.OR, "T_vot", trigger), "T_vot": (Kind.VOT, *voters)}
