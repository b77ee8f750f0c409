"""The job `synthesize`: its arguments, its result and its file."""

import json
import math
import os
import subprocess
import sys
from dataclasses import replace

import pytest
from synthesis.checks import SAVE_THE_SPARE, near, synthesize, under

import faultbridge
from faultbridge import InputError, Options
from faultbridge.jobs.inputs import load_strategy


@pytest.fixture(scope="module")
def result():
    return synthesize(SAVE_THE_SPARE, exact=True)


def test_a_model_as_text_and_its_file(tmp_path):
    saved = tmp_path / "recovery.json"
    result = faultbridge.synthesize(SAVE_THE_SPARE, saved)
    assert load_strategy(saved) == result.strategy
    assert under(result.strategy, SAVE_THE_SPARE).mttf() == near(5 / 2)


def test_the_model_is_not_overwritten(write):
    model = write(SAVE_THE_SPARE)
    with pytest.raises(InputError, match="it is an input"):
        faultbridge.synthesize(model, model)


def test_json(result):
    printed = json.loads(json.dumps(result.to_json()))
    expected = {
        "mttf": 2.5,
        "mttf_exact": "5/2",
        "mttf_fixed_order": 2,
        "mttf_upper_bound": 2.5,
        "failure_probability": 1,
        "verdict": "optimal",
        "scope": "whole",
        "machines": 1,
        "states": 2,
        "transitions": 4,
        "largest_machine": 2,
        "warnings": [],
    }
    assert {key: printed[key] for key in expected} == expected
    assert replace(result, mttf=math.inf).to_json()["mttf"] == "inf"


@pytest.mark.parametrize(
    ("figures", "verdict"),
    [
        ({"mttf": 1, "mttf_upper_bound": 1 + 1e-9}, "optimal"),
        ({"mttf": 1, "mttf_upper_bound": 1 + 1.23e-7}, "within 0.000013 % of optimal"),
        ({"mttf": 2, "mttf_upper_bound": 3}, "within 34 % of optimal"),
        ({"mttf": 2, "mttf_upper_bound": math.inf}, "no finite bound is known"),
        ({"mttf": math.inf, "failure_probability_lower_bound": 0.505}, "within 50 % of optimal"),
        ({"mttf": math.inf, "failure_probability": 0}, "optimal"),
    ],
)
def test_the_verdict_rounds_the_gap_up(result, figures, verdict):
    assert replace(result, **figures).verdict == verdict


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"options": Options(semantics="dft")}, "needs --semantics nddft"),
        ({"scope": "all"}, "auto, whole or parts, not 'all'"),
        ({"scope": "parts", "exact": True}, "--exact solves the whole tree"),
        ({"scope": "parts", "options": Options(reduce=False)}, "--no-reduce solves the whole"),
        ({"tolerance": 1}, "from 0 to below 1"),
        ({"tolerance": -0.1}, "from 0 to below 1"),
        ({"tolerance": math.nan}, "from 0 to below 1"),
    ],
)
def test_bad_arguments(in_process, arguments, words):
    with pytest.raises(InputError, match=words):
        faultbridge.synthesize(SAVE_THE_SPARE, **arguments)


def test_declined_claims_are_shown(cli, write):
    assert "G declines" in cli("synthesize", write(SAVE_THE_SPARE)).out


def test_the_same_input_gives_the_same_bytes(models, tmp_path):
    """Python orders sets of names by a hash that differs from run to run."""
    for seed in ("1", "2"):
        arguments = ["synthesize", models / "memory_power.dft", "-o", tmp_path / seed]
        subprocess.run(
            [sys.executable, "-m", "faultbridge", *arguments],
            env=os.environ | {"PYTHONHASHSEED": seed},
            check=True,
            capture_output=True,
        )
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()
