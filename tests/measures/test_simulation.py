import math

import pytest
from support.oracle import Oracle, system
from support.trees import random_tree

import faultbridge
from faultbridge import InputError


def covers(estimate, value):
    """Twice the 95 % interval, which a correct simulator misses once in 10,000."""
    return abs(estimate.value - value) <= estimate.high - estimate.low


@pytest.mark.parametrize("seed", range(8))
def test_estimates_cover_the_exact_values(write, seed):
    text = random_tree(seed, events=4)
    oracle, result = (
        Oracle(system(text)),
        faultbridge.simulate(write(text), runs=2000, seed=seed, times=[1]),
    )
    assert covers(result.unreliability[0][1], oracle.unreliability(1))
    assert covers(result.failure_probability, oracle.failure_probability())
    assert result.mttf.value == oracle.mttf() == math.inf or covers(result.mttf, oracle.mttf())


def test_a_strategy_and_a_seed(models):
    tree = models / "memory.dft"
    strategy = faultbridge.synthesize(tree).strategy
    first, again, other = (
        faultbridge.simulate(tree, strategy=strategy, seed=seed) for seed in (1, 1, 2)
    )
    assert first == again != other
    assert covers(first.mttf, 52 / 35) and not covers(first.mttf, 86 / 63)


def test_a_weibull_life(write):
    assert covers(
        faultbridge.simulate(write("toplevel W; W shape=2 rate=3;")).mttf, 3 * math.gamma(1.5)
    )


def test_a_replay_shows_each_round(cli, write):
    tree = write("""toplevel T; T and G H; G csp A S; H csp B U; F fdep G B; D fdep P A S;
        A lambda=1; B lambda=1; S lambda=1; U lambda=1; P lambda=1;""")
    assert cli("simulate", tree, "--fail", "P", "--fail", "U", "--json").json["rounds"] == [
        {"cause": "P", "events": ["P", "A", "S"], "claims": [], "failed_gates": ["G"]},
        {
            "cause": None,
            "events": ["B"],
            "claims": [{"gate": "H", "spare": "U"}],
            "failed_gates": [],
        },
        {"cause": "U", "events": ["U"], "claims": [], "failed_gates": ["H", "T"]},
    ]


@pytest.mark.parametrize(
    ("failures", "words"), [(["B"], '"Q" forbids'), (["A", "A"], "already"), (["a"], 'mean "A"')]
)
def test_a_replay_refuses_what_cannot_happen(write, failures, words):
    with pytest.raises(InputError, match=words):
        faultbridge.replay(
            write("toplevel T; T and A B; Q seq A B; A lambda=1; B lambda=1;"), failures
        )
