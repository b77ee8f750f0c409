"""The job `minimize`: the forms of its input, and its arguments."""

import pytest
from synthesis.checks import SAVE_THE_SPARE, near, synthesize, under

import faultbridge
from faultbridge import InputError
from faultbridge.jobs.inputs import load_strategy
from faultbridge.recovery.automaton import Automaton, Claim, Strategy, Transition

TWO_GATES = """toplevel T; T and G1 G2; G1 csp A1 U1 V1; G2 csp A2 U2 V2;
    A1 lambda=1; U1 lambda=1; V1 lambda=2; A2 lambda=1; U2 lambda=3; V2 lambda=2;"""


def in_order(i):
    """The machine that claims U after A, and V after U."""
    first = Transition(0, frozenset({f"A{i}"}), (Claim(f"G{i}", f"U{i}"),), 1)
    second = Transition(1, frozenset({f"U{i}"}), (Claim(f"G{i}", f"V{i}"),), 2)
    return Automaton((f"A{i}", f"U{i}"), 3, 0, (first, second))


IN_ORDER = Strategy((in_order(1), in_order(2)))


def test_a_strategy_object_and_a_model_as_text(tmp_path):
    saved = tmp_path / "small.json"
    result = faultbridge.minimize(IN_ORDER, saved, model=TWO_GATES)
    assert (result.states_before, result.strategy.states, result.proved) == (6, 2, True)
    assert under(result.strategy, TWO_GATES).mttf() == under(IN_ORDER, TWO_GATES).mttf()
    assert load_strategy(saved) == result.strategy


def test_without_a_model_a_spare_may_fail_before_its_primary(in_process):
    assert faultbridge.minimize(IN_ORDER, method="exact").strategy.states == 4


def test_the_result_of_a_synthesis(in_process):
    result = faultbridge.minimize(synthesize(SAVE_THE_SPARE))
    assert under(result.strategy, SAVE_THE_SPARE).mttf() == near(5 / 2)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"method": "best"}, "the method is"),
        ({"workflow": 3}, "the workflow 1 or 2"),
        ({"seconds": 0}, "the seconds positive"),
        ({"method": "trace", "model": TWO_GATES}, "no use for --model"),
        ({"model": SAVE_THE_SPARE}, "does not fit the tree"),
    ],
)
def test_bad_arguments(in_process, arguments, words):
    with pytest.raises(InputError, match=words):
        faultbridge.minimize(IN_ORDER, **arguments)
