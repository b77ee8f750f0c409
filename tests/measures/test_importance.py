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
    lifetime = pipeline.run(strategy, keep_events=True)
    return importance(tree, lifetime, pipeline.part_solver, **more)


def gains_by_oracle(text, machines=None, semantics="nddft"):
    tree = parse_tree(text)

    def least_mttf(nodes):
        return Oracle(system(replace(tree, nodes=nodes), semantics, machines)).mttf(min)

    baseline = least_mttf(tree.nodes)
    gains = {}
    for event in tree.events:
        improved = {**tree.nodes, event.name: replace(event, rate=event.rate / 2)}
        gains[event.name] = float(least_mttf(improved) / baseline - 1)
    return gains


def near(gains):
    return pytest.approx(gains, abs=1e-6)


def test_events_in_series_rank_by_rate_and_an_idle_one_gains_nothing():
    found = ranked("toplevel T; T or A B C; A lambda=1; B lambda=3; C lambda=0; Idle lambda=9;")
    assert found.measure == "mttf"
    assert found.gains == (("B", near(4 / 2.5 - 1)), ("A", near(4 / 3.5 - 1)), ("Idle", 0))


def test_gains_are_those_under_the_given_strategy(models, in_process):
    path = models / "memory_power.dft"
    text = path.read_text()
    strategy = synthesize(path).strategy
    expected = gains_by_oracle(text, strategy.automata)
    assert dict(ranked(text, strategy).gains) == near(expected)
    assert dict(ranked(text).gains) != pytest.approx(expected, abs=1e-3)


def test_parts_and_a_static_dependency_beside_them():
    text = """toplevel T; T 2of3 G H X; G wsp A S; H wsp B U; F fdep P X;
        A lambda=1; S lambda=2 dorm=0.5; B lambda=1; U lambda=2 dorm=0.5;
        X lambda=0.3; P lambda=0.2;"""
    assert dict(ranked(text).gains) == near(gains_by_oracle(text))


def test_the_worst_order_of_dependents_counts():
    text = """toplevel T; T or G C; G pand A B; F fdep P A B;
        A lambda=1; B lambda=2; P lambda=3; C lambda=0.1;"""
    found = ranked(text, semantics="dft")
    assert dict(found.gains) == near(gains_by_oracle(text, semantics="dft"))


def test_an_infinite_mttf_ranks_by_the_probability_of_failing_and_a_gain_can_be_a_loss():
    """The top fails with probability a / (a + b)."""
    found = ranked("toplevel T; T pand A B; A lambda=1; B lambda=3;")
    assert found.measure == "failure_probability"
    loss = 1 - (1 / 2.5) / 0.25
    gain = 1 - (0.5 / 3.5) / 0.25
    assert found.gains == (("B", near(loss)), ("A", near(gain)))


def test_a_probability_is_halved():
    found = ranked("toplevel T; T or A B; A prob=0.4; B lambda=1;")
    assert dict(found.gains)["A"] == near(0.8 / 0.6 - 1)


@pytest.mark.parametrize("law", ["shape=2 rate=3", "mean=1 stddev=0.5", "lambda=2 phases=3"])
def test_any_lifetime_is_stretched_to_twice_its_length(law):
    assert ranked(f"toplevel T; T and A; A {law};").gains == (("A", near(1)),)


def test_a_tree_that_has_failed_at_the_start_has_no_ranking():
    assert ranked("toplevel T; T or A B; A prob=1; B lambda=1;").gains == ()


def test_events_beyond_the_budget_are_named():
    text = "toplevel T; T or A B C; A lambda=1; B lambda=3; C lambda=2;"
    found = ranked(text, budget=1)
    assert list(dict(found.gains)) == ["B"]
    assert found.skipped == ("C", "A")
    assert ranked(text, budget=math.inf).skipped == ()


def test_events_without_a_rate_are_weighed_first():
    text = "toplevel T; T or A W P; A lambda=9; W shape=2 rate=1; P prob=0.5;"
    assert ranked(text, budget=1).skipped == ("P", "A")


def test_a_part_is_charged_by_its_states_and_only_when_it_is_new():
    """Improving any of the four events gives the same new part, of 101 states."""
    text = "toplevel T; T and A B C D;" + "".join(f"{n} lambda=1 phases=100;" for n in "ABCD")
    assert ranked(text, budget=100).skipped == ("B", "C", "D")
    assert ranked(text, budget=200).skipped == ()


def test_an_event_that_has_failed_for_certain_is_not_ranked():
    found = ranked("toplevel T; T and A B; A prob=1; B lambda=1;")
    assert found.gains == (("B", near(1)),)


def test_the_worst_order_decides_on_the_measure():
    """In one order the top fails with P, and in the other never."""
    text = "toplevel T; T pand A B; F fdep P A B; A lambda=0; B lambda=0; P lambda=1;"
    assert ranked(text, semantics="dft").measure == "mttf"


def test_the_worst_order_counts_for_the_probability_of_failing_too():
    """The top fails only if P comes before N, and then only in one order."""
    text = """toplevel T; T por G N; G pand A B; F fdep P A B;
        A lambda=0; B lambda=0; P lambda=1; N lambda=1; Never prob=0;"""
    gains = dict(ranked(text, semantics="dft").gains)
    assert gains == near({"P": 1 - (1 / 3) / (1 / 2), "N": 1 - (2 / 3) / (1 / 2)})
