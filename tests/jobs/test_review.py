"""The data of the report."""

import hashlib
import math

import pytest
from support.oracle import Oracle, system

from faultbridge.jobs.options import Options
from faultbridge.jobs.review.run import review
from faultbridge.recovery.automaton import Automaton, Claim, Strategy, Transition
from faultbridge.runtime.errors import InputError


def banks(count):
    """Spare gates in series, whose spares are all alike but the last one's."""
    lines = [
        f"G{n} csp A{n} S{n}; A{n} lambda=1; S{n} lambda={1 + (n == count - 1)};"
        for n in range(count)
    ]
    return f"toplevel T; T or {' '.join(f'G{n}' for n in range(count))}; {' '.join(lines)}"


@pytest.mark.parametrize("reduce", [True, False])
def test_figures_and_curves_are_the_oracles(models, reduce):
    path = models / "memory_power.dft"
    found, text = review(path, options=Options(reduce=reduce)), path.read_text()
    own, fixed = Oracle(system(text, machines=found.strategy.automata)), Oracle(system(text))
    free = Oracle(system(text), free=True)
    assert (found.mttf.min, found.mttf.max, found.mttf_upper_bound) == pytest.approx(
        [float(free.mttf())] * 3
    )
    assert (found.mttf_fixed_order.max, found.verdict) == (
        pytest.approx(float(fixed.mttf())),
        "optimal",
    )
    data = found.to_json()
    point, last = data["unreliability"][10], data["unreliability"][-1]
    assert point["max"] == pytest.approx(own.unreliability(point["time"]), rel=1e-6)
    assert point["fixed_order"]["max"] == pytest.approx(
        fixed.unreliability(point["time"]), rel=1e-6
    )
    assert point["lower_bound"] == pytest.approx(free.unreliability(point["time"], min), rel=1e-6)
    assert 0.95 <= last["max"] < 0.9999
    assert data["model"] == {
        "name": "memory_power.dft",
        "sha256": hashlib.sha256(path.read_bytes()).hexdigest(),
    }


def test_a_given_strategy_is_held_against_the_fixed_order_and_the_bound(write):
    path = write("toplevel T; T csp A S U; A lambda=1; S lambda=1; U lambda=1;")
    once = Automaton(("A",), 1, 0, (Transition(0, frozenset("A"), (Claim("T", "S"),), 0),))
    found = review(path, strategy=Strategy((once,)))
    assert (found.mttf.max, found.mttf_fixed_order.max, found.mttf_upper_bound) == pytest.approx(
        (2, 3, 3)
    )
    assert found.verdict == "within 34 % of optimal"
    assert review(path, strategy=Strategy(())).mttf.max == pytest.approx(1)


def test_dft_semantics_reports_the_range_of_the_fixed_order(write):
    text = "toplevel T; T or G C; G pand A B; F fdep P A B; A lambda=1; B lambda=2; P lambda=3; C lambda=0.1;"
    found, oracle = (
        review(write(text), options=Options(semantics="dft")),
        Oracle(system(text, "dft")),
    )
    assert (found.strategy, found.mttf_upper_bound, found.mttf) == (
        None,
        None,
        found.mttf_fixed_order,
    )
    assert (found.mttf.min, found.mttf.max) == pytest.approx(
        (float(oracle.mttf(min)), float(oracle.mttf(max)))
    )
    point = found.to_json()["unreliability"][5]
    expected = [oracle.unreliability(point["time"], best) for best in (min, max)]
    assert [point["min"], point["max"]] == pytest.approx(expected, rel=1e-6)


def test_a_tree_that_synthesis_refuses_is_reviewed_in_fixed_order(write):
    found = review(write("toplevel T; T csp A S U; A lambda=1 phases=2; S lambda=1; U lambda=2;"))
    assert (found.strategy, found.mttf.max) == (None, pytest.approx(3.5))
    assert any(
        warning.startswith("only the fixed order") and "phases" in warning
        for warning in found.warnings
    )


def test_an_infinite_mttf(write):
    found = review(write("toplevel T; T pand A B; A lambda=1; B lambda=3;"))
    assert found.mttf.min == math.inf
    assert found.to_json()["failure_probability"]["max"] == pytest.approx(1 / 4)


def test_a_large_tree_has_subsystems_and_equal_machines_once(write):
    details = review(write(banks(16)))._details
    assert [s.nodes for s in details.subsystems] == [tuple(f"G{n}" for n in range(15)), ("G15",)]
    assert (details.whole_effects, details.analysed_events) == (False, 32)
    assert [s.effects.states for s in details.subsystems] == [3, 3]
    (group,) = details.machines
    assert sorted(names for _, names in group.instances) == sorted(
        (f"A{n}", f"G{n}", f"S{n}") for n in range(16)
    )


def test_effects_are_in_fixed_order_where_the_strategy_ties_the_whole_tree_together(
    write, monkeypatch
):
    monkeypatch.setattr("faultbridge.jobs.review.subsystems.MOST_EFFECT_STATES", 10)
    claims = (Transition(0, frozenset([f"A{n}"]), (Claim(f"G{n}", f"S{n}"),), 0) for n in range(3))
    central = Automaton(("A0", "A1", "A2"), 1, 0, tuple(claims))
    data = review(write(banks(3)), strategy=Strategy((central,))).to_json()
    assert data["effects_in_fixed_order"]
    assert data["subsystems"] == [
        {"nodes": ["G0", "G1"], "states": 3},
        {"nodes": ["G2"], "states": 3},
    ]


def test_machines_that_differ_are_not_grouped(write):
    def machine(n, target):
        claim = Transition(0, frozenset([f"A{n}"]), (Claim(f"G{n}", f"S{n}"),), target)
        return Automaton((f"A{n}",), 2, 0, (claim,))

    found = review(
        write(banks(3)), strategy=Strategy((machine(0, 0), machine(1, 1), machine(2, 0)))
    )
    assert [[number for number, _ in group.instances] for group in found._details.machines] == [
        [1, 3],
        [2],
    ]


def test_refusals(models):
    with pytest.raises(InputError, match="needs a fault tree, and this is a SLIM model"):
        review(models / "heater.slim")
    with pytest.raises(InputError, match="does not fit"):
        review(models / "cold_spare.dft", strategy=Strategy((Automaton(("Nobody",), 1, 0, ()),)))
