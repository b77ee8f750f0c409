"""The exported text of a wide tree grows as the tree does."""

import pytest
from support.oracle import system

from faultbridge.encode.jani import to_jani
from faultbridge.encode.merging import with_shared_branches_merged
from faultbridge.encode.prism import to_prism
from faultbridge.encode.tree import encode
from faultbridge.recovery.automaton import Automaton, Claim, Transition


def names(prefix, numbers):
    return " ".join(f"{prefix}{i}" for i in numbers)


def gates(n, definition):
    """The gates G0, G1, ..., and the events P0, S0, ... In the definition, j follows i."""
    line = f"G{{i}} {definition}; P{{i}} lambda=1 dorm=1;"
    if "S{i}" in definition:
        line += "S{i} lambda=2{i} dorm=0.5;"
    return "".join(line.format(i=i, j=(i + 1) % n) for i in range(n))


def wide(n, top, definition="wsp P{i} S{i}"):
    return f"toplevel T; T {top} {names('G', range(n))};" + gates(n, definition)


def nested(n):
    halves = f"L or {names('G', range(n // 2))}; R or {names('G', range(n // 2, n))};"
    return f"toplevel T; T and L R; {halves}" + gates(n, "wsp P{i} S{i}")


def on_a_bus(n):
    return wide(n, "or") + f"F fdep Bus {names('P', range(n))}; Bus lambda=1 dorm=1;"


def pool(n):
    return wide(n, f"3of{n}", "wsp P{i} A B") + "A lambda=1 dorm=0; B lambda=2 dorm=0;"


def pool_machine(n):
    """It gives A to the first gate that needs a spare, and B to the second."""
    transitions = [
        Transition(state, frozenset({f"P{i}"}), (Claim(f"G{i}", spare),), state + 1)
        for i in range(n)
        for state, spare in enumerate("AB")
    ]
    events = tuple(f"P{i}" for i in range(n))
    return Automaton(events=events, states=3, initial=0, transitions=tuple(transitions))


def machine_of_pair(i):
    """It watches the spare too, which makes the gate, the spare and itself depend on each other."""
    claim = Transition(0, frozenset({f"P{i}"}), (Claim(f"G{i}", f"S{i}"),), 0)
    return Automaton(events=(f"P{i}", f"S{i}"), states=1, initial=0, transitions=(claim,))


FAMILIES = {
    "and with a strategy": (
        "given",
        lambda n: system(wide(n, "and"), machines=list(map(machine_of_pair, range(n)))),
    ),
    "vote of pands": ("given", lambda n: system(wide(n, f"{n // 2}of{n}", "pand P{i} S{i}"))),
    "nested": ("given", lambda n: system(nested(n))),
    "bus": ("given", lambda n: system(on_a_bus(n), "dft")),
    "ring": ("free", lambda n: system(wide(n, "or", "wsp P{i} S{i} S{j}"))),
    "pool": ("free", lambda n: system(pool(n))),
    "pool with a strategy": ("given", lambda n: system(pool(n), machines=[pool_machine(n)])),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_twice_the_tree_has_twice_the_text(family):
    claims, tree_of_size = FAMILIES[family]
    encodings = [encode(tree_of_size(n), claims, compact=True) for n in (22, 44)]
    small, large = [with_shared_branches_merged(encoding.model) for encoding in encodings]
    for write_text in (to_jani, to_prism):
        assert len(write_text(large)) < 2.1 * len(write_text(small))
