"""The figures of the report."""

import hashlib
import json
import math

import pytest
from support.oracle import Oracle, system

from faultbridge.jobs.options import Options
from faultbridge.jobs.review.run import review
from faultbridge.jobs.synthesize import synthesize
from faultbridge.recovery.automaton import Automaton, Claim, Strategy, Transition
from faultbridge.recovery.file import strategy_text
from faultbridge.runtime.errors import InputError

TWO_SPARES = "toplevel T; T csp A S U; A lambda=1; S lambda=1; U lambda=1;"


def banks(count):
    """Spare gates in series, whose spares are all alike but the last one's."""
    gates = " ".join(f"G{i}" for i in range(count))
    tree = f"toplevel T; T or {gates};"
    for i in range(count):
        spare_rate = 2 if i == count - 1 else 1
        tree += f"G{i} csp A{i} S{i}; A{i} lambda=1; S{i} lambda={spare_rate};"
    return tree


def bank_claim(i, target=0):
    """The transition on which a bank claims its spare."""
    return Transition(0, frozenset([f"A{i}"]), (Claim(f"G{i}", f"S{i}"),), target)


def only_the_first_spare():
    claim = Transition(0, frozenset("A"), (Claim("T", "S"),), 0)
    return Strategy((Automaton(("A",), 1, 0, (claim,)),))


@pytest.fixture
def few_effect_states(monkeypatch, in_process):
    monkeypatch.setattr("faultbridge.jobs.review.subsystems.MAX_EFFECT_STATES", 10)


@pytest.mark.parametrize("reduce", [True, False])
def test_figures_and_curves_are_the_oracles(models, reduce):
    text = (models / "memory_power.dft").read_text()
    found = review(text, options=Options(reduce=reduce))
    reviewed = Oracle(system(text, machines=found.strategy.automata))
    fixed = Oracle(system(text))
    free = Oracle(system(text), free=True)

    best_mttf = pytest.approx(float(free.mttf()))
    assert [found.mttf.min, found.mttf.max, found.mttf_upper_bound] == [best_mttf] * 3
    assert found.mttf_fixed_order.max == pytest.approx(float(fixed.mttf()))
    assert found.verdict == "optimal"

    points = found.to_json()["unreliability"]
    point = points[10]
    time = point["time"]
    assert point["max"] == pytest.approx(reviewed.unreliability(time), rel=1e-6)
    assert point["fixed_order"]["max"] == pytest.approx(fixed.unreliability(time), rel=1e-6)
    assert point["lower_bound"] == pytest.approx(free.unreliability(time, min), rel=1e-6)
    assert 0.95 <= points[-1]["max"] < 0.9999


def test_the_model_is_named_without_its_folder_and_hashed(write):
    text = "toplevel A; A lambda=1;"
    sha256 = hashlib.sha256(text.encode()).hexdigest()
    assert review(write(text)).to_json()["model"] == {"name": "tree.dft", "sha256": sha256}


def test_a_given_strategy_is_held_against_the_fixed_order_and_the_bound():
    found = review(TWO_SPARES, strategy=only_the_first_spare())
    assert found.mttf.max == pytest.approx(2)
    assert found.mttf_fixed_order.max == pytest.approx(3)
    assert found.mttf_upper_bound == pytest.approx(3)
    assert found.verdict == "within 34 % of optimal"
    assert found._details.mttf_gain == pytest.approx(-1 / 3)


def test_a_strategy_without_machines_never_claims():
    assert review(TWO_SPARES, strategy=Strategy(())).mttf.max == pytest.approx(1)


def test_a_strategy_may_be_parsed_json_or_a_result(in_process):
    parsed = json.loads(strategy_text(only_the_first_spare()))
    assert review(TWO_SPARES, strategy=parsed).mttf.max == pytest.approx(2)
    one_spare = synthesize("toplevel T; T csp A S; A lambda=1; S lambda=1;")
    assert review(TWO_SPARES, strategy=one_spare).mttf.max == pytest.approx(2)


def test_dft_semantics_reports_the_range_of_the_fixed_order():
    text = """toplevel T; T or G C; G pand A B; F fdep P A B;
        A lambda=1; B lambda=2; P lambda=3; C lambda=0.1;"""
    found = review(text, options=Options(semantics="dft"))
    oracle = Oracle(system(text, "dft"))
    assert found.strategy is None
    assert found.mttf_upper_bound is None
    assert found.mttf == found.mttf_fixed_order
    assert found.mttf.min == pytest.approx(float(oracle.mttf(min)))
    assert found.mttf.max == pytest.approx(float(oracle.mttf(max)))
    point = found.to_json()["unreliability"][5]
    assert point["min"] == pytest.approx(oracle.unreliability(point["time"], min), rel=1e-6)
    assert point["max"] == pytest.approx(oracle.unreliability(point["time"], max), rel=1e-6)


def test_a_tree_that_synthesis_refuses_is_reviewed_in_fixed_order():
    found = review("toplevel T; T csp A S U; A lambda=1 phases=2; S lambda=1; U lambda=2;")
    assert found.strategy is None
    assert found.mttf.max == pytest.approx(3.5)
    (reason,) = [text for text in found.warnings if text.startswith("only the fixed order")]
    assert "phases" in reason


def test_an_infinite_mttf():
    found = review("toplevel T; T pand A B; A lambda=1; B lambda=3;")
    assert found.mttf.min == math.inf
    assert found.to_json()["failure_probability"]["max"] == pytest.approx(1 / 4)


def test_a_large_tree_has_like_subsystems_and_like_machines_once(few_effect_states):
    details = review(banks(4))._details
    subsystems = details.effects.subsystems
    assert not details.effects.is_whole_tree
    assert [subsystem.nodes for subsystem in subsystems] == [("G0", "G1", "G2"), ("G3",)]
    assert [subsystem.effects.states for subsystem in subsystems] == [3, 3]
    assert len(details.effects.covered_events) == 8
    (group,) = details.machines
    names = sorted(instance.names for instance in group.instances)
    assert names == [(f"A{i}", f"G{i}", f"S{i}") for i in range(4)]


def test_subsystems_with_spares_come_before_larger_static_ones(few_effect_states):
    tree = """toplevel T; T or Static Spare; Static or B C D; Spare csp A S;
        A lambda=1; S lambda=1; B lambda=1; C lambda=1; D lambda=1; W shape=2 rate=3;"""
    subsystems = review(tree).to_json()["subsystems"]
    assert [subsystem["nodes"] for subsystem in subsystems] == [["Spare"], ["Static"]]


def test_effects_are_in_fixed_order_if_the_strategy_ties_the_tree_together(few_effect_states):
    central = Automaton(("A0", "A1", "A2"), 1, 0, tuple(map(bank_claim, range(3))))
    figures = review(banks(3), strategy=Strategy((central,))).to_json()
    assert figures["effects_in_fixed_order"]
    assert figures["subsystems"] == [
        {"nodes": ["G0", "G1"], "states": 3},
        {"nodes": ["G2"], "states": 3},
    ]


def test_machines_that_differ_are_not_grouped():
    machines = []
    for i, target in enumerate([0, 1, 0]):
        machines.append(Automaton((f"A{i}",), 2, 0, (bank_claim(i, target),)))
    staying, moving = review(banks(3), strategy=Strategy(tuple(machines)))._details.machines
    assert [instance.number for instance in staying.instances] == [1, 3]
    assert [instance.number for instance in moving.instances] == [2]


def test_a_slim_model_is_refused(models):
    with pytest.raises(InputError, match="SLIM model.*effects.*fmea"):
        review(models / "heater.slim")


def test_a_strategy_for_another_tree_is_refused():
    with pytest.raises(InputError, match="does not fit"):
        review(TWO_SPARES, strategy=Strategy((Automaton(("Nobody",), 1, 0, ()),)))
