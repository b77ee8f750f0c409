"""Simulated runs against closed forms and the oracle, and the replay of given failures."""

import math
from statistics import fmean, stdev

import pytest
from support.oracle import Oracle, system
from support.trees import random_tree

import faultbridge
from faultbridge import InputError
from faultbridge.measures.simulation import lifetimes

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


@pytest.mark.parametrize(
    ("tree", "mttf"),
    [
        ("T or W; W shape=2 rate=3", 3 * math.gamma(1.5)),
        ("T or L; L mean=1 stddev=0.5", math.exp(1 + 0.5**2 / 2)),
        # With the shape 1, a Weibull life is exponential.
        ("T or V W A; V shape=1 rate=1; W shape=1 rate=0.5; A lambda=1", 1 / 4),
        ("T and W A; W shape=1 rate=1; A lambda=1", 3 / 2),
        ("T and A B; Q seq A B; A lambda=1; B lambda=1 phases=2", 1 + 1 + 1 / 2),
        ("T or C; G pand A B; F fdep G C; A prob=1; B lambda=2; C lambda=0", 1 / 2),
    ],
)
def test_mean_lives_in_closed_form(tree, mttf):
    times = lifetimes(system(f"toplevel T; {tree};"), runs=1000, seed=0)
    assert abs(fmean(times) - mttf) < 4 * stdev(times) / math.sqrt(1000)


@pytest.mark.parametrize(("probability", "can_fail"), [(0, False), (0.5, True), (1, True)])
def test_a_failure_that_a_restriction_always_forbids_ends_the_run(probability, can_fail):
    """A may not fail before B, so it fails only if it takes B with it."""
    text = f"toplevel A; D pdep={probability} A B; Q seq B A; A lambda=1; B lambda=0;"
    assert (max(lifetimes(system(text), runs=10, seed=0)) < math.inf) == can_fail


@pytest.mark.parametrize("cause", ["G csp A W", "G or W; R rdep=2 A W", "G or W; Q seq A W"])
def test_a_weibull_life_that_depends_on_the_state_is_refused(cause):
    tree = system(f"toplevel G; {cause}; A lambda=1; W shape=2 rate=1 dorm=0;")
    with pytest.raises(InputError, match='"W" is not exponential'):
        lifetimes(tree, runs=1, seed=0)


def test_a_life_beyond_the_range_of_a_double_is_refused():
    with pytest.raises(InputError, match='"W" is too long'):
        lifetimes(system("toplevel W; W mean=800 stddev=1;"), runs=1, seed=0)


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
