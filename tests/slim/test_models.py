"""The satellite, the paper's battery, the star tracker and the generated models."""

import json
import re
import runpy
from itertools import pairwise

import pytest

from faultbridge import failure_effects as effects
from faultbridge.effects.sources.slim import from_slim, slim_model
from faultbridge.encode.jani import to_jani
from faultbridge.jobs.fmea import fmea
from faultbridge.jobs.options import Options
from faultbridge.runtime.files import read_source
from faultbridge.slim.options import SlimOptions

# The satellite's recovery from the loss of its primary Earth sensor.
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
ISOLATION = CHAIN[3]
ISOLATION_ENABLES_TELECOMMANDS = {
    (ISOLATION, "aocs: orbit_control -[resume]-> nominal"),
    (ISOLATION, "aocs: earth_acquisition -[resume]-> nominal"),
}

# The paper lists the two implementations of its battery, but not their types.
BATTERY_TYPES = """
system Battery
  features
    empty: out event port;
    voltage: out data port real default 6.0;
  properties
    ErrorModel => classifier (BatteryFailure.Imp);
    FaultEffects => ([ State => "dead"; Target => reference (voltage); Effect => "0.0"; ]);
end Battery;

error model BatteryFailure
  features ok: initial state; dead: error state; resetting: error state;
end BatteryFailure;
"""


def enabling_pairs(model):
    relations = effects(model).relations
    return {(found.first, found.second) for found in relations if found.relation == "enable"}


def test_the_satellite_recovers_in_a_strict_chain(models):
    primary, secondary, *double_faults = fmea(models / "satellite.slim", order=2).rows
    assert [(link.cause, link.effect) for link in primary.chain] == list(pairwise(CHAIN))
    assert primary.strict
    assert primary.end_effect.endswith("-> nominal")
    assert primary.rate == 2e-5
    assert secondary.end_effect == "unhandled"
    assert [row.end_effect.endswith("-> safe") for row in double_faults] == [True, True]


def test_each_step_of_the_recovery_enables_only_the_next(models):
    enabling = enabling_pairs(models / "satellite.slim")
    within_chain = {pair for pair in enabling if set(pair) <= set(CHAIN)}
    assert within_chain == set(pairwise(CHAIN))
    assert enabling.isdisjoint(ISOLATION_ENABLES_TELECOMMANDS)


def test_without_the_lock_the_isolation_enables_telecommands(models):
    model = models / "satellite_unlocked.slim"
    assert enabling_pairs(model) >= ISOLATION_ENABLES_TELECOMMANDS
    primary = fmea(model).rows[0]
    assert not primary.strict
    side_effects = set()
    for link in primary.chain:
        side_effects.update((link.cause, name) for name in link.together)
    assert side_effects >= ISOLATION_ENABLES_TELECOMMANDS


def lines_without_comments(path):
    return re.sub("--.*", "", path.read_text()).splitlines()


def test_the_two_satellites_differ_in_one_line(models):
    locked = lines_without_comments(models / "satellite.slim")
    unlocked = lines_without_comments(models / "satellite_unlocked.slim")
    assert sum(one != other for one, other in zip(locked, unlocked, strict=True)) == 1


def test_a_second_reader_accepts_the_exported_jani(models):
    from momba import jani

    model, notes = slim_model(read_source(models / "heater.slim"), SlimOptions(time_step="1/2"))
    text = to_jani(model)
    [instance] = jani.load_model(text).instances
    [written] = json.loads(text)["automata"]
    assert len(instance.automaton.edges) == len(written["edges"]) > 4
    assert "steps of 0.5" in notes[0]


@pytest.fixture
def battery(shared, write):
    """The first two listings of the paper on failure effects, completed to a model."""
    paper = (shared / "papers" / "failure-effects.txt").read_text()
    nominal, errors, *_ = re.findall(r"```(.*?)```", paper, re.DOTALL)
    without_line_numbers = re.sub(r"(?m)^\d+ ", "", nominal + errors)
    return write(without_line_numbers + BATTERY_TYPES, "battery.slim")


def test_the_papers_battery_discharges_in_exact_steps(battery):
    system = from_slim(read_source(battery), SlimOptions(time_step=1), True).system
    percentages = set()
    for state in range(system.size):
        values = system.valuation(state)
        percentages.add((values["mode"], round(100 * float(values["energy"]))))
    charged = {("charged", 100 - 2 * ticks) for ticks in range(41)}
    depleted = {("depleted", 20 - 3 * ticks) for ticks in range(7)}
    assert percentages == charged | depleted


def test_the_papers_battery_has_one_fault(battery):
    result = fmea(battery, slim=SlimOptions(time_step=1))
    [row] = result.rows
    assert row.faults == ("Battery.error: ok -[die]-> dead",)
    assert row.rate == 0.001
    assert len(result.never_fire) == 3  # nothing sends the reset


@pytest.mark.parametrize(("open_inputs", "never_firing"), [(False, 21), (True, 17)])
def test_the_star_tracker_has_its_known_size(shared, open_inputs, never_firing):
    model = shared / "corpus/slim/star-tracker/model_final.slim"
    result = effects(model, slim=SlimOptions(open_inputs=open_inputs))
    assert result.states == 12_942
    assert not result.split
    in_boot_software = [name for name in result.never_fire if name.startswith("startracker.bsw:")]
    assert len(in_boot_software) == never_firing


def test_a_generated_model_has_the_product_of_its_units_states(models, write):
    scaling_model = runpy.run_path(str(models / "effects_scaling.py"))["scaling_model"]
    text, states = scaling_model(9000)
    result = effects(write(text, "m.slim"), options=Options(reduce=False))
    assert result.states == states == 6**4 * 7
    [two_faults] = [
        found
        for found in result.relations
        if found.first.startswith("u0.error: ok") and found.second.startswith("u1.error: ok")
    ]
    assert two_faults.relation == "independent"
    assert two_faults.states == 2 * 2 * 6 * 6 * 7
