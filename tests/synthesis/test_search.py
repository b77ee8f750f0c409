import math
import os
import runpy
import subprocess
import sys
from fractions import Fraction

import pytest
from support.oracle import Oracle, system
from support.trees import ALL, PAPER, random_tree

import faultbridge
from faultbridge import FaultbridgeError, InputError, Options
from faultbridge.jobs.pipeline import load_tree
from faultbridge.jobs.synthesize import synthesize_tree
from faultbridge.recovery.automaton import Automaton, Minimized
from faultbridge.runtime.files import Source
from faultbridge.synthesis import by_parts, readback

SAVE_THE_SPARE = "toplevel T; T and G H; G csp A S; H csp B S; A lambda=1; B lambda=1; S lambda=1;"


def synthesize(text, reduce=True, **arguments):
    options = Options(reduce=reduce)
    return synthesize_tree(load_tree(Source("tree", text), options), options, **arguments)


def near(value):
    return pytest.approx(float(value), rel=1e-8)


def attained(text, result):
    return Oracle(system(text, machines=result.strategy.automata))


@pytest.mark.parametrize("seed", range(48))
def test_strategy_then_optimum_then_bound(seed):
    text = random_tree(
        seed, [("and", "or", "vot", "spare", "fdep"), PAPER, ALL][seed % 3], events=4 + seed % 2
    )
    try:
        results = [
            synthesize(text, scope="parts"),
            synthesize(text),
            synthesize(text, scope="whole", reduce=seed % 2),
        ]
    except InputError as error:
        assert "phases" in str(error) or "above the spare gate" in str(error)
        return
    best, fixed = Oracle(system(text), free=True), Oracle(system(text)).mttf()
    for result in results:
        assert result.mttf == near(attained(text, result).mttf())
        assert result.mttf_fixed_order == near(fixed)
        assert (
            result.mttf_fixed_order
            <= result.mttf
            <= result.mttf_upper_bound
            >= best.mttf() * (1 - 1e-8)
        )
    for result in results[1:]:
        assert (result.mttf, result.failure_probability) == (
            near(best.mttf()),
            near(best.failure_probability()),
        )


@pytest.mark.parametrize(
    "text",
    [
        # Once C has failed, D no longer matters, but P still fails it together with A.
        """toplevel T; T and Side G; Side or C D; G csp A S1 S2; F fdep P D A;
        C lambda=1; D lambda=1; P lambda=1; A lambda=0.2; S1 lambda=1; S2 lambda=2 dorm=0.5;""",
        # One round takes both primaries, and the later gate should get the spare.
        """toplevel T; T or Both H; Both and G X; G csp A S; H csp B S; F fdep P A B;
        A lambda=0.1; B lambda=0.1; X lambda=1; P lambda=2; S lambda=0.5;""",
        # The best order of the spares depends on an event that is no input of any gate.
        """toplevel T; T wsp A S2 S1; R rdep=20 Heat S1;
        Heat lambda=1; A lambda=1; S1 lambda=1 dorm=0.1; S2 lambda=1 dorm=0.3;""",
        # The lot of a spare gate's pdep shows only in the next round.
        """toplevel T; T and G H; G csp A S; H wsp B U V; D pdep=0.5 G B U;
        A lambda=1; B lambda=1; S lambda=1; U lambda=1 dorm=0.5; V lambda=2 dorm=0.1;""",
        "toplevel T; T wsp A U V; A prob=0.5; U prob=0.5; V lambda=1 dorm=1;",
    ],
)
def test_machines_speak_of_the_users_rounds(text):
    result = synthesize(text, exact=True)
    assert (
        result.mttf_exact == attained(text, result).mttf() == Oracle(system(text), free=True).mttf()
    )


def test_declined_claims_are_shown(cli, write):
    assert "G declines" in cli("synthesize", write(SAVE_THE_SPARE)).out
    assert synthesize(SAVE_THE_SPARE, exact=True).mttf_exact == Fraction(5, 2)


def test_an_infinite_life_minimises_the_chance_of_failing():
    """The pand fails only if G beats B: with the spare that takes two failures in a row."""
    result = synthesize("toplevel T; T pand G B; G csp A S; A lambda=1; S lambda=1; B lambda=1;")
    assert (result.mttf, result.failure_probability, result.to_json()["mttf"]) == (
        math.inf,
        near(1 / 4),
        "inf",
    )
    late = synthesize("toplevel T; T pand B G; G csp A S; A lambda=1; S lambda=1; B lambda=1;")
    assert (late.failure_probability, late.failure_probability_fixed_order) == (
        near(1 / 2),
        near(3 / 4),
    )


@pytest.mark.parametrize("count", [1, 4, 13])
def test_identical_spares_are_offered_once(models, count):
    result = synthesize(runpy.run_path(models / "memory_spares.py")["memory_spares"](count))
    assert result.mttf == near((count + 1) / 2)
    assert result.strategy.states <= 2 * count


@pytest.mark.parametrize(
    ("name", "mttf", "published"),
    [("mcs", 0.280742968468, 41), ("mcs_nested", 0.514315483231, 158)],
)
def test_the_papers_case_studies(models, name, mttf, published):
    """The MTTFs are by brute force; the states are those of the paper's minimised automata."""
    result = faultbridge.synthesize(models / f"{name}.dft")
    assert result.mttf == pytest.approx(mttf, rel=1e-10)
    assert result.strategy.states < published


def test_equal_modules_get_a_machine_each_and_never_their_product():
    modules = "".join(
        f"M{i} and G{i} H{i}; G{i} csp A{i} S{i}; H{i} csp B{i} S{i};" for i in range(12)
    )
    events = "".join(f"{name}{i} lambda=1;" for i in range(12) for name in "ABS")
    result = synthesize(
        f"toplevel T; T 6of12 {' '.join(f'M{i}' for i in range(12))}; {modules} {events}"
    )
    assert [automaton.states for automaton in result.strategy.automata] == [2] * 12
    assert (result.verdict, result.scope) == ("optimal", "parts")


def test_a_module_too_large_still_gets_a_true_value_and_a_valid_bound(monkeypatch):
    text = """toplevel T; T or Wear M; M and U V; U or G X; V or H Y; G csp A S; H csp B S; Wear lambda=0.1;
        A lambda=1; B lambda=1; S lambda=1; X lambda=0.5; Y lambda=0.2;"""
    monkeypatch.setattr(by_parts, "_MOST_MODULE_STATES", 0)
    result = synthesize(text, scope="parts")
    assert result.mttf == near(attained(text, result).mttf())
    assert (
        result.mttf_fixed_order
        < result.mttf
        <= Oracle(system(text), free=True).mttf()
        < result.mttf_upper_bound
    )
    assert "cannot be solved as one" in result.warnings[0]


def test_tolerance_trades_life_for_states(models):
    best, small = (
        faultbridge.synthesize(models / "mcs.dft", tolerance=share) for share in (0, 1e-4)
    )
    assert (
        max(a.states for a in small.strategy.automata)
        == 1
        < max(a.states for a in best.strategy.automata)
    )
    assert best.mttf * (1 - 1e-4) <= small.mttf < best.mttf
    assert small.mttf == near(
        faultbridge.analyze(models / "mcs.dft", strategy=small.strategy).mttf.max
    )


def test_a_machine_that_misses_the_optimum_is_an_error(monkeypatch):
    monkeypatch.setattr(
        readback, "smallest_machine", lambda _: Minimized(Automaton((), 1, 0, ()), False)
    )
    with pytest.raises(FaultbridgeError, match="not Storm's optimum"):
        synthesize(SAVE_THE_SPARE, scope="whole")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SAVE_THE_SPARE.replace("A lambda=1", "A lambda=1 phases=2"), '"A" has phases'),
        (f"{SAVE_THE_SPARE} Q seq G H;", 'seq "Q" is above the spare gate "G"'),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        synthesize(text)


def test_phases_in_another_part_are_no_obstacle():
    text = SAVE_THE_SPARE.replace("toplevel T;", "toplevel Top; Top or T X; X lambda=1 phases=3;")
    result = synthesize(text)
    assert result.mttf == near(attained(text, result).mttf())


def test_the_same_input_gives_the_same_bytes(models, tmp_path):
    for seed in "12":
        command = [
            sys.executable,
            "-m",
            "faultbridge",
            "synthesize",
            models / "mcs.dft",
            "-o",
            tmp_path / seed,
        ]
        subprocess.run(
            command, env=os.environ | {"PYTHONHASHSEED": seed}, check=True, capture_output=True
        )
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()
