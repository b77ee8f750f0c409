"""Simulated runs against closed forms and the oracle, and the replay of given failures."""

import math

import pytest
from support.oracle import Oracle, system
from support.trees import random_tree

import faultbridge
from faultbridge import InputError

pytestmark = pytest.mark.usefixtures("in_process")


def covers(estimate, value):
    """Twice the 95 % interval, which a correct simulator misses once in 10,000."""
    return abs(estimate.value - value) <= estimate.high - estimate.low


@pytest.mark.parametrize("seed", range(8))
def test_estimates_cover_the_exact_values(write, seed):
    text = random_tree(seed, events=4)
    oracle = Oracle(system(text))
    result = faultbridge.simulate(write(text), runs=2000, seed=seed, times=[1])

    [(_, unreliability)] = result.unreliability
    assert covers(unreliability, oracle.unreliability(1))
    assert covers(result.failure_probability, oracle.failure_probability())
    if oracle.mttf() == math.inf:
        assert result.mttf.value == math.inf
    else:
        assert covers(result.mttf, oracle.mttf())


def test_claims_follow_the_strategy(models):
    tree = models / "memory.dft"
    result = faultbridge.simulate(tree, strategy=faultbridge.synthesize(tree).strategy, seed=1)
    assert covers(result.mttf, 52 / 35)
    assert not covers(result.mttf, 86 / 63)  # the MTTF in fixed order


def test_the_seed_decides_the_runs(models):
    def simulated(seed):
        return faultbridge.simulate(models / "memory.dft", runs=20, seed=seed).mttf

    assert simulated(1) == simulated(1)
    assert simulated(1) != simulated(2)


def test_a_weibull_life(write):
    result = faultbridge.simulate(write("toplevel W; W shape=2 rate=3;"), runs=2000)
    assert covers(result.mttf, 3 * math.gamma(1.5))


def test_a_replay_shows_each_round(cli, write):
    tree = write("""toplevel T; T and G H; G csp A S; H csp B U; F fdep G B; D fdep P A S;
        A lambda=1; B lambda=1; S lambda=1; U lambda=1; P lambda=1;""")
    claim = {"gate": "H", "spare": "U"}
    assert cli("simulate", tree, "--fail", "P", "--fail", "U", "--json").json["rounds"] == [
        {"cause": "P", "events": ["P", "A", "S"], "claims": [], "failed_gates": ["G"]},
        {"cause": None, "events": ["B"], "claims": [claim], "failed_gates": []},
        {"cause": "U", "events": ["U"], "claims": [], "failed_gates": ["H", "T"]},
    ]


@pytest.mark.parametrize(
    ("failures", "words"), [(["B"], '"Q" forbids'), (["A", "A"], "already"), (["a"], 'mean "A"')]
)
def test_a_replay_refuses_what_cannot_happen(write, failures, words):
    tree = write("toplevel T; T and A B; Q seq A B; A lambda=1; B lambda=1;")
    with pytest.raises(InputError, match=words):
        faultbridge.replay(tree, failures)
