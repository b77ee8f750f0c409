"""The ranking of events, against closed forms and the oracle."""

import math
from dataclasses import replace

import pytest
from support.oracle import Oracle, system

from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline
from faultbridge.jobs.synthesize import synthesize
from faultbridge.measures.importance import importance
from faultbridge.tree.defaults import resolve
from faultbridge.tree.formats.read import parse_tree


def ranked(text, strategy=None, semantics="nddft", **more):
    tree = resolve(parse_tree(text), semantics)
    pipeline = Pipeline(tree, Options(semantics=semantics))
    lifetime, parts = pipeline.run(strategy, keep_events=True), pipeline.part_solver
    return importance(tree, lifetime, parts, **more)


def by_oracle(text, machines=None, semantics="nddft"):
    tree = parse_tree(text)

    def mttf(**changed):
        return Oracle(
            system(replace(tree, nodes={**tree.nodes, **changed}), semantics, machines)
        ).mttf(min)

    return {
        e.name: float(mttf(**{e.name: replace(e, rate=e.rate / 2)}) / mttf() - 1)
        for e in tree.events
    }


def test_events_in_series_rank_by_rate_and_an_idle_one_gains_nothing():
    found = ranked("toplevel T; T or A B C; A lambda=1; B lambda=3; C lambda=0; Idle lambda=9;")
    assert found.measure == "mttf"
    assert found.gains == (
        ("B", pytest.approx(4 / 2.5 - 1)),
        ("A", pytest.approx(4 / 3.5 - 1)),
        ("Idle", 0),
    )


def test_gains_are_those_under_the_given_strategy(models):
    path = models / "memory_power.dft"
    strategy = synthesize(path).strategy
    expected = by_oracle(path.read_text(), strategy.automata)
    assert dict(ranked(path.read_text(), strategy).gains) == pytest.approx(expected, abs=1e-6)
    assert expected != pytest.approx(by_oracle(path.read_text()), abs=1e-3)


def test_parts_and_a_static_dependency_beside_them():
    text = """toplevel T; T 2of3 G H X; G wsp A S; H wsp B U; F fdep P X;
        A lambda=1; S lambda=2 dorm=0.5; B lambda=1; U lambda=2 dorm=0.5; X lambda=0.3; P lambda=0.2;"""
    assert dict(ranked(text).gains) == pytest.approx(by_oracle(text), abs=1e-6)


def test_the_worst_order_of_dependents_counts():
    text = "toplevel T; T or G C; G pand A B; F fdep P A B; A lambda=1; B lambda=2; P lambda=3; C lambda=0.1;"
    assert dict(ranked(text, semantics="dft").gains) == pytest.approx(
        by_oracle(text, semantics="dft"), abs=1e-6
    )


def test_an_infinite_mttf_ranks_by_the_probability_of_failing_and_a_gain_can_be_a_loss():
    found = ranked(
        "toplevel T; T pand A B; A lambda=1; B lambda=3;"
    )  # fails with probability a / (a + b)
    assert found.measure == "failure_probability"
    assert dict(found.gains) == pytest.approx(
        {"A": 1 - (0.5 / 3.5) / 0.25, "B": 1 - (1 / 2.5) / 0.25}, abs=1e-6
    )


def test_a_probability_is_halved():
    assert dict(ranked("toplevel T; T or A B; A prob=0.4; B lambda=1;").gains)[
        "A"
    ] == pytest.approx(0.8 / 0.6 - 1)


@pytest.mark.parametrize("law", ["shape=2 rate=3", "mean=1 stddev=0.5", "lambda=2 phases=3"])
def test_any_lifetime_is_stretched_to_twice_its_length(law):
    assert ranked(f"toplevel T; T and A; A {law};").gains == (("A", pytest.approx(1, abs=1e-6)),)


def test_a_tree_that_has_failed_at_the_start_has_no_ranking():
    assert ranked("toplevel T; T or A B; A prob=1; B lambda=1;").gains == ()


def test_events_beyond_the_budget_are_named():
    text = "toplevel T; T or A B C; A lambda=1; B lambda=3; C lambda=2;"
    found = ranked(text, budget=1)
    assert ([name for name, _ in found.gains], found.skipped) == (["B"], ("C", "A"))
    assert ranked(text, budget=math.inf).skipped == ()
