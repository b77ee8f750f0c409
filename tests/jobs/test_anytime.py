"""The answer at the budget and on Ctrl-C, and the limits that stay hard."""

import json
import signal
import subprocess
import sys
import time

import pytest
from support.coupled_trees import family, pipeline_of, unreduced

import faultbridge
from faultbridge import InputError, LimitError, Options
from faultbridge.cli.flags import budget_or_default
from faultbridge.jobs import analyze as analyze_job
from faultbridge.jobs import synthesize as synthesize_job
from faultbridge.jobs.anytime.knowledge import Knowledge
from faultbridge.jobs.results import EstimatedRange
from faultbridge.measures.estimation.batch_means import BatchMeans
from faultbridge.measures.figures import MTTF, Enclosure
from faultbridge.runtime import progress

SMALL_RING = family("ring", 4)
LARGE_RING = family("ring", 24)


def hopeless(*_, **__):
    progress.forecast(1e30)
    time.sleep(600)


def at_a_limit(*_):
    raise LimitError("too large")


@pytest.fixture
def forked(monkeypatch):
    """Jobs are forked from the test's own process, and so see what it has patched."""
    from faultbridge.runtime import worker

    monkeypatch.setattr(worker, "_has_other_threads", lambda: False)


def test_bounds_that_close_are_the_answer_even_without_a_budget(forked, monkeypatch):
    monkeypatch.setattr(analyze_job, "_exact_analysis", hopeless)
    found = faultbridge.analyze(SMALL_RING, times=1e5)
    expected = pipeline_of(SMALL_RING, reduce=False).run()
    assert (found.method, found.bounds_only, found.warnings) == ("exact", False, ())
    assert found.mttf.min <= expected.mttf() <= found.mttf.max < found.mttf.min * (1 + 1e-6)
    assert found.fault_tolerance == expected.fault_tolerance()


def test_a_limit_of_the_exact_solution_is_final_only_without_a_budget(forked, monkeypatch):
    monkeypatch.setattr(analyze_job, "_exact_analysis", at_a_limit)
    with pytest.raises(LimitError, match="too large"):
        faultbridge.analyze(SMALL_RING)
    assert faultbridge.analyze(SMALL_RING, budget=60).method == "exact"


def test_a_spent_budget_is_exit_0_with_guaranteed_bounds(cli, write):
    done = cli("analyze", write(LARGE_RING), "--budget", "0.01", "--time", "1e5", "--json")
    assert done.status == 0
    assert "the budget of 0.01 s is spent" in done.err
    assert (done.json["method"], done.json["bounds_only"]) == ("bounds", True)
    assert 0 < done.json["mttf"]["min"] < done.json["mttf"]["max"] < 1e7
    assert done.json["fault_tolerance"] == 3


def test_the_text_says_what_kind_each_figure_is(cli, write):
    lines = cli("analyze", write(LARGE_RING), "--budget", "0.01").out.splitlines()
    assert lines[0].startswith("MTTF (bounds)")
    assert "at least 3" in lines[1]


def test_a_strategy_at_the_budget_is_complete_and_has_its_guaranteed_value(
    forked, monkeypatch, tmp_path
):
    monkeypatch.setattr(synthesize_job, "_exact_synthesis", hopeless)
    found = faultbridge.synthesize(SMALL_RING, tmp_path / "saved.json", budget=1.5)
    as_saved = faultbridge.analyze(SMALL_RING, strategy=tmp_path / "saved.json").mttf.min
    optimum = unreduced(SMALL_RING, free=True).mttf()
    assert found.method in ("bounds", "simulation")
    assert found.mttf <= as_saved <= optimum <= found.mttf_upper_bound
    assert as_saved > 0.97 * faultbridge.analyze(SMALL_RING).mttf.min


def test_a_mission_at_the_budget_has_guaranteed_bounds(forked, monkeypatch):
    monkeypatch.setattr(synthesize_job, "_exact_synthesis", hopeless)
    found = faultbridge.synthesize(SMALL_RING, time=1e5, budget=1)
    (as_saved,) = unreduced(SMALL_RING, strategy=found.strategy).unreliability([1e5])
    (least,) = unreduced(SMALL_RING, free=True).unreliability([1e5])
    assert 0 < found.unreliability_lower_bound <= least <= as_saved <= found.unreliability
    assert any("compared with the fixed order" in warning for warning in found.warnings)


def test_a_strategy_that_is_found_is_not_lost_to_its_rules(forked, monkeypatch):
    monkeypatch.setattr(synthesize_job, "explain_strategy", at_a_limit)
    text = "toplevel T; T and G H; G csp A S; H csp B S; A lambda=1; B lambda=1; S lambda=1;"
    found = faultbridge.synthesize(text, budget=60)
    assert (found.mttf, found.method, found.rules) == (pytest.approx(5 / 2), "exact", None)
    assert "no time left to put the strategy as rules" in found.warnings[0]


def test_ctrl_c_prints_the_answer_so_far_and_exits_130(write):
    """The command's progress line tells that it has an answer."""
    script = (
        "import sys; from faultbridge.cli import main, progress;"
        "progress._SECONDS_BETWEEN_LINES = 0; main.main(sys.argv[1:])"
    )
    command = [sys.executable, "-c", script, "analyze", write(LARGE_RING), "--json"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as run:
        for line in run.stderr:
            if "so far MTTF" in line:
                break
        run.send_signal(signal.SIGINT)
        out, err = run.communicate()
    assert run.returncode == 130
    assert json.loads(out)["method"] in ("bounds", "simulation")
    assert "best answer so far" in err


def test_a_timeout_stays_a_hard_limit(cli, write):
    done = cli("analyze", write(LARGE_RING), "--timeout", "0.5", "--json")
    assert (done.status, done.out) == (3, "")


@pytest.mark.parametrize(
    ("budget", "options", "only_exact", "expected"),
    [
        (None, Options(), False, 60),
        (None, Options(memory=500), False, 60),
        (None, Options(timeout=100), False, None),
        (None, Options(reduce=False), False, None),
        (None, Options(), True, None),
        (5, Options(timeout=100), True, 5),
    ],
)
def test_when_the_command_line_has_a_budget(budget, options, only_exact, expected):
    assert budget_or_default(budget, options, only_exact) == expected


@pytest.mark.parametrize(
    "effort",
    [
        {"budget": 0},
        {"budget": "soon"},
        {"precision": 0},
        {"precision": 1},
        {"budget": float("nan")},
    ],
)
def test_a_senseless_effort_is_refused(effort):
    with pytest.raises(InputError, match=f"the {next(iter(effort))} is a"):
        faultbridge.analyze(SMALL_RING, **effort)


def test_a_budget_excludes_exact_numbers():
    with pytest.raises(InputError, match="excludes --budget"):
        faultbridge.synthesize(SMALL_RING, exact=True, budget=1)
    with pytest.raises(InputError, match="excludes --no-mttf"):
        faultbridge.analyze(SMALL_RING, symbolic=True, mttf=False)


def range_with(bounds, values):
    known = Knowledge()
    known.add_bounds("tree", {MTTF: Enclosure(*bounds)})
    known.add_batches("tree", MTTF, "lane", BatchMeans(values))
    return known.range_of("tree", MTTF)


def test_an_estimate_stands_beside_the_bounds_and_within_them():
    found = range_with((2.5, 10), (2.0, 4.0) * 5)
    assert found.to_json() == {
        "min": 2.5,
        "max": 10,
        "estimate": 3,
        "interval": [2.5, pytest.approx(3 + 2.262 / 3, rel=1e-3)],
    }


@pytest.mark.parametrize("bounds", [(2.9, 3.1), (5, 100)], ids=["narrower", "contradicting"])
def test_an_estimate_that_adds_nothing_is_left_out(bounds):
    assert not isinstance(range_with(bounds, (2.0, 4.0) * 5), EstimatedRange)
