"""The estimate of a module's states, against counts by hand."""

import math

import pytest
from reduce.modules.examples import pools
from reduce.rules.checks import galileo
from support.oracle import system

from faultbridge.reduce.modules.split import Split, split
from faultbridge.reduce.modules.state_estimate import estimated_states

TWO_PARTS = "g wsp A B; h wsp C D"


@pytest.mark.parametrize(
    ("text", "part_sizes", "states"),
    [
        ("T or A B C", [], 1),
        ("T and A B C", [], 2**3 - 1),
        ("T 3of4 A B C D", [], 1 + 4 + 6),
        ("T wsp A B", [5], 4),
        ("T wsp A B", [1], 1),
        (f"T or g h; {TWO_PARTS}", [4, 6], 3 * 5),
        (f"T and g h; {TWO_PARTS}", [4, 6], 4 * 6 - 1),
        ("T or g h; g and A B; h and C D", [], 3 * 3),
        ("T 3of4 g g A B; g wsp C D", [4], 4 * 2**3 - (1 + 3 + 3)),
    ],
)
def test_the_states_in_which_the_top_works(text, part_sizes, states):
    found = split(system(galileo(text)))
    assert estimated_states(found, found.top, part_sizes) == states


def test_a_module_below_the_top_and_a_plain_event():
    found = split(pools("and"))
    # Each of the pool's two outputs stands for 3 of its 9 working states, and so does its channel.
    assert estimated_states(found, found.module_of[0], [10, 17]) == 4 * 4 - 1
    assert estimated_states(found, found.module_of[1], [10, 17]) == 5 * 5 - 1
    assert estimated_states(found, "Power", [10, 17]) == 1


def test_the_estimate_of_a_huge_module_stays_finite():
    parts = [system(f"toplevel G{i}; G{i} lambda=1;") for i in range(40)]
    outputs = tuple(part.outputs[0] for part in parts)
    found = Split(parts[0], "T", {"T": (40, outputs)}, tuple(parts))
    assert 1e200 < estimated_states(found, "T", [10**20] * 40) < math.inf
