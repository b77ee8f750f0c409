"""Storm's state spaces as they are read back, against closed forms."""

import math
from fractions import Fraction

import pytest
import stormpy
from support.oracle import system

from faultbridge.encode.tree import encode
from faultbridge.runtime.errors import FaultbridgeError
from faultbridge.storm.bindings import bit_array, storm_errors
from faultbridge.storm.space import explore

COLD_SPARE = "toplevel T; T csp A B; A lambda=3; B lambda=7 dorm=0;"
# Under `dft`, P fails the top if A goes before B, and otherwise nothing ever does.
RACE = "toplevel T; T pand A B; F fdep P A B; A lambda=0; B lambda=0; P lambda=3;"


def space_of(text, semantics="nddft", **flags):
    return explore(encode(system(text, semantics), "given").model, **flags)


def test_an_exact_space_gives_fractions():
    space = space_of(COLD_SPARE, exact=True)
    assert space.times_to_failure("max")[space.initial] == Fraction(1, 3) + Fraction(1, 7)


@pytest.mark.parametrize("exact", [False, True])
def test_the_goal_resolves_a_choice(exact):
    space = space_of(RACE, "dft", exact=exact)
    assert space.times_to_failure("min")[space.initial] == pytest.approx(1 / 3)
    assert space.times_to_failure("max")[space.initial] == math.inf
    assert space.failure_probabilities("min")[space.initial] == 0
    assert space.failure_probabilities("max")[space.initial] == 1


@pytest.mark.parametrize(("text", "is_chain"), [(COLD_SPARE, True), (RACE, False)])
def test_the_matrix_has_rates_in_timed_states_and_probabilities_in_others(text, is_chain):
    space = space_of(text, "dft")
    matrix = space.matrix()
    state_of_entry = matrix.state_of_choice[matrix.choice]

    assert space.is_chain == is_chain
    assert matrix.timed.all() == is_chain
    assert matrix.weight[state_of_entry == space.initial].tolist() == [3]
    assert set(matrix.weight[~matrix.timed[state_of_entry]]) <= {1}


def test_the_table_and_the_label_agree_on_the_failed_state():
    encoding = encode(system("toplevel A; A lambda=1 phases=3;"), "given")
    space = explore(encoding.model, valuations=True)
    has_failed, phases = space.table.evaluate([encoding.failed["A"], encoding.phases])
    assert has_failed.tolist() == space.label("failed").tolist()
    assert sorted(phases[~has_failed]) == [0, 1, 2]


def test_a_bit_vector_of_several_words():
    positions = [0, 5, 63, 64, 129]
    bits = bit_array(stormpy.datastructures.BitVector(130, positions))
    assert len(bits) == 130
    assert bits.nonzero()[0].tolist() == positions


def test_an_exception_from_storm_becomes_one_line():
    with pytest.raises(FaultbridgeError, match="^Storm failed: [^\n]*$"), storm_errors():
        stormpy.parse_property("P=? [F\n")
