"""The satellite, the paper's battery, the star tracker and the generated models."""

import json
import re
import runpy
from itertools import pairwise

import pytest

from faultbridge.effects.sources.slim import from_slim, slim_model
from faultbridge.encode.jani import to_jani
from faultbridge.jobs.effects import effects
from faultbridge.jobs.fmea import fmea
from faultbridge.jobs.options import Options
from faultbridge.runtime.files import read_source
from faultbridge.slim.options import SlimOptions

CHAIN = [
    "aocs.es_a.error: ok -[signal_loss]-> blind",
    "aocs.cdu.fdir: watching -[]-> detected",
    "aocs.cdu.fdir: detected -[degrade]-> isolating",
    "aocs.cdu.fdir: isolating -[switch_over]-> waiting",
    "aocs.cdu.ctrl: switching -[]-> unpowered",
    "aocs.es_a: on -[]-> off",
    "aocs.cdu.ctrl: unpowered -[]-> secondary",
    "aocs.es_b: off -[]-> on",
    "aocs.cdu.fdir: waiting -[restore]-> recovered",
]
UNEXPECTED = {
    (CHAIN[3], f"aocs: {mode} -[resume]-> nominal")
    for mode in ("orbit_control", "earth_acquisition")
}


def enabling(model):
    return {(r.first, r.second) for r in effects(model).relations if r.relation == "enable"}


def test_the_satellite_recovers_in_a_strict_chain(models):
    primary, secondary, *pairs = fmea(models / "satellite.slim", order=2).rows
    assert [(link.cause, link.effect) for link in primary.chain] == list(pairwise(CHAIN))
    assert primary.strict and primary.end_effect.endswith("-> nominal") and primary.rate == 2e-5
    assert secondary.end_effect == "unhandled"
    assert len(pairs) == 2 and all(pair.end_effect.endswith("-> safe") for pair in pairs)
    found = enabling(models / "satellite.slim")
    assert {pair for pair in found if set(pair) <= set(CHAIN)} == set(pairwise(CHAIN))
    assert not found & UNEXPECTED


def test_without_the_lock_the_isolation_enables_telecommands(models):
    assert enabling(models / "satellite_unlocked.slim") >= UNEXPECTED
    row = fmea(models / "satellite_unlocked.slim").rows[0]
    assert (
        not row.strict
        and {(link.cause, name) for link in row.chain for name in link.together} >= UNEXPECTED
    )
    texts = [
        re.sub("--.*", "", (models / f"{n}.slim").read_text()).splitlines()
        for n in ("satellite", "satellite_unlocked")
    ]
    assert sum(one != other for one, other in zip(*texts, strict=True)) == 1


def test_a_second_reader_accepts_the_exported_jani(models):
    from momba import jani

    model, notes = slim_model(read_source(models / "heater.slim"), SlimOptions(time_step="1/2"))
    text = to_jani(model)
    assert (
        len(next(iter(jani.load_model(text).instances)).automaton.edges)
        == len(json.loads(text)["automata"][0]["edges"])
        > 4
    )
    assert "steps of 0.5" in notes[0]


def test_the_papers_battery_runs_once_completed(shared, write):
    paper = (shared / "papers" / "failure-effects.txt").read_text()
    nominal, error = (
        re.sub(r"(?m)^\d+ ", "", listing)
        for listing in re.findall(r"```(.*?)```", paper, re.DOTALL)[:2]
    )
    types = """
    system Battery features empty: out event port; voltage: out data port real default 6.0;
      properties ErrorModel => classifier (BatteryFailure.Imp);
      FaultEffects => ([ State => "dead"; Target => reference (voltage); Effect => "0.0"; ]); end Battery;
    error model BatteryFailure features
      ok: initial state; dead: error state; resetting: error state; end BatteryFailure;
    """
    path, sampled = write(nominal + error + types, "battery.slim"), SlimOptions(time_step=1)
    system = from_slim(read_source(path), sampled, True).system
    levels = {
        (v["mode"], round(100 * float(v["energy"])))
        for v in map(system.valuation, range(system.size))
    }
    assert levels == {("charged", 100 - 2 * n) for n in range(41)} | {
        ("depleted", 20 - 3 * n) for n in range(7)
    }
    result = fmea(path, slim=sampled)
    assert [(row.faults, row.rate) for row in result.rows] == [
        (("Battery.error: ok -[die]-> dead",), 0.001)
    ]
    assert len(result.never_fire) == 3  # nothing sends the reset


@pytest.mark.parametrize(("open_inputs", "dead"), [(False, 21), (True, 17)])
def test_the_star_tracker_has_its_known_size(shared, open_inputs, dead):
    result = effects(
        shared / "corpus/slim/star-tracker/model_final.slim",
        slim=SlimOptions(open_inputs=open_inputs),
    )
    assert result.states == 12_942 and not result.split
    assert sum(name.startswith("startracker.bsw:") for name in result.never_fire) == dead


def test_a_generated_model_has_the_product_of_its_units_states(models, write):
    text, states = runpy.run_path(str(models / "effects_scaling.py"))["scaling_model"](9000)
    result = effects(write(text, "m.slim"), options=Options(reduce=False))
    assert result.states == states == 6**4 * 7
    hits = [
        r
        for r in result.relations
        if r.first.startswith("u0.error: ok") and r.second.startswith("u1.error: ok")
    ]
    assert [(r.relation, r.states) for r in hits] == [("independent", 2 * 2 * 6 * 6 * 7)]
