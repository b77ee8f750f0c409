"""The static top by modules, against truth tables and closed forms."""

import itertools
import math
import random

import pytest
from scipy.stats import binom
from support.coupled_trees import pipeline_of

import faultbridge
from faultbridge.measures.diagram import Diagram
from faultbridge.measures.vote import Vote

EVENTS = 7


def random_logic(seed, keywords):
    """Gates over earlier nodes, as a keyword and the names of the inputs."""
    rng = random.Random(seed)
    names = [f"e{i}" for i in range(EVENTS)]
    gates = {}
    for number in range(6):
        keyword = rng.choice(keywords)
        gates[f"g{number}"] = (
            keyword,
            rng.sample(names[-6:], {"not": 1, "xor": 2}.get(keyword, 3)),
        )
        names.append(f"g{number}")
    return gates


def as_mef(gates, probabilities):
    lines = []
    for name, (keyword, inputs) in gates.items():
        arguments = "".join(f'<event name="{each}"/>' for each in inputs)
        more = ' min="2"' if keyword == "atleast" else ""
        lines.append(
            f'<define-gate name="{name}"><{keyword}{more}>{arguments}</{keyword}></define-gate>'
        )
    for number, value in enumerate(probabilities):
        lines.append(
            f'<define-basic-event name="e{number}"><float value="{value}"/></define-basic-event>'
        )
    return f'<opsa-mef><define-fault-tree name="t">{"".join(lines)}</define-fault-tree></opsa-mef>'


def by_truth_table(gates, probabilities):
    rules = {"and": all, "or": any, "atleast": lambda v: sum(v) >= 2, "xor": lambda v: sum(v) == 1}
    rules |= {"not": lambda v: not v[0], "nand": lambda v: not all(v), "nor": lambda v: not any(v)}
    total = 0
    for failed in itertools.product([False, True], repeat=EVENTS):
        value = {f"e{number}": each for number, each in enumerate(failed)}
        for name, (keyword, inputs) in gates.items():
            value[name] = rules[keyword]([value[each] for each in inputs])
        if value["g5"]:
            total += math.prod(p if each else 1 - p for p, each in zip(probabilities, failed))
    return total


@pytest.mark.parametrize("seed", range(24))
def test_random_logic_has_the_probability_of_its_truth_table(seed, in_process):
    keywords = ["and", "or", "atleast"] + (["not", "xor", "nand", "nor"] if seed % 2 else [])
    gates = random_logic(seed, keywords)
    probabilities = [0.1 * (number + 1) for number in range(EVENTS)]
    found = faultbridge.analyze(as_mef(gates, probabilities), top="g5", times=1, mttf=False)
    [(_, probability)] = found.unreliability
    assert probability.min == pytest.approx(by_truth_table(gates, probabilities), abs=1e-14)
    assert found.mttf is None and found.to_json()["mttf"] is None


def test_a_top_that_can_work_again_has_no_mttf(in_process):
    exponential = '<exponential><float value="1"/><system-mission-time/></exponential>'
    text = as_mef({"g": ("xor", ["e0", "e1"])}, [0, 0]).replace('<float value="0"/>', exponential)
    found = faultbridge.analyze(text, times=1)
    assert found.unreliability[0][1].min == pytest.approx(2 * math.exp(-1) * (1 - math.exp(-1)))
    assert (found.mttf, found.failure_probability, found.fault_tolerance) == (None, None, 1)
    assert "not coherent" in found.warnings[0]


def test_only_a_module_with_shared_inputs_needs_a_diagram():
    text = "toplevel T; T 2of3 M N X; M 2of3 G H C; G and A B; H or A D; N and E F;"
    text += "".join(f"{name} prob=0.5;" for name in "ABCDEFX")
    steps = pipeline_of(text).run().function.steps
    assert sorted(type(step).__name__ for step in steps) == [Diagram.__name__, *[Vote.__name__] * 2]


@pytest.mark.parametrize("threshold", [1, 3, 100, 198, 200])
def test_a_wide_vote_has_its_closed_forms(threshold):
    """The k-th of n equal events fails after the sum of 1 / (n - i) for i below k."""
    text = f"toplevel T; T {threshold}of200 {' '.join(f'E{i}' for i in range(200))};"
    lifetime = pipeline_of(text + "".join(f"E{i} lambda=1;" for i in range(200))).run()
    assert lifetime.mttf() == pytest.approx(sum(1 / (200 - i) for i in range(threshold)), rel=1e-8)
    expected = binom.sf(threshold - 1, 200, -math.expm1(-0.1))
    assert lifetime.unreliability([0.1]) == pytest.approx([expected], rel=1e-9, abs=0)
    assert lifetime.fault_tolerance() == threshold


def test_a_rough_precision_takes_fewer_times_and_widens_the_range(in_process, monkeypatch):
    from faultbridge.measures.composition import Composition

    text = f"toplevel T; T 50of100 {' '.join(f'E{i}' for i in range(100))};"
    text += "".join(f"E{i} lambda=1;" for i in range(100))
    counts = []
    at = Composition.at
    monkeypatch.setattr(
        Composition, "at", lambda self, t, goal: counts.append(len(t)) or at(self, t, goal)
    )
    faultbridge.analyze(text)
    fine, counts[:] = sum(counts), []
    rough = faultbridge.analyze(text, precision=0.1).mttf
    assert sum(counts) < fine
    assert rough.min < sum(1 / (100 - i) for i in range(50)) < rough.max < 1.1 * rough.min


@pytest.mark.parametrize("name", ["baobab3", "das9601", "edf9202", "edfpa15q", "isp9607"])
def test_industrial_trees_have_scrams_probability(shared, in_process, name):
    rows = [
        line.split("\t") for line in (shared / "reference" / "aralia.tsv").read_text().splitlines()
    ]
    [(file, _, probability, *_)] = [row for row in rows if row[0].endswith(f"/{name}.xml")]
    [(_, found)] = faultbridge.analyze(shared / file, times=1).unreliability
    assert found.min == pytest.approx(float(probability), rel=1e-5)
