"""The Storm route against brute force over the interpreter."""

import json

import pytest
import stormpy
from momba import jani
from support.oracle import Oracle, system
from support.trees import random_tree

import faultbridge
from faultbridge import InputError, Options
from faultbridge.encode.jani import to_jani
from faultbridge.encode.tree import Reductions, encode
from faultbridge.storm.reference import model_file
from faultbridge.storm.space import StateSpace


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize(
    ("semantics", "claims"), [("nddft", "given"), ("nddft", "free"), ("dft", "given")]
)
def test_random_trees(seed, semantics, claims):
    tree = system(random_tree(seed, events=4 + seed % 2), semantics)
    try:
        spaces = [
            StateSpace(encode(tree, claims, r).model, exact=True)
            for r in (Reductions(), Reductions.none())
        ]
    except InputError as error:
        assert claims == "free" and "above the spare gate" in str(error)
        return
    oracle = Oracle(tree, free=claims == "free")
    for goal, best in [("max", max), ("min", min)][: 2 if semantics == "dft" else 1]:
        assert [space.times_to_failure(goal)[space.initial] for space in spaces] == [
            oracle.mttf(best)
        ] * 2
    assert [space.failure_probabilities("min")[space.initial] for space in spaces] == [
        oracle.failure_probability()
    ] * 2


@pytest.mark.parametrize(
    "text",
    [
        # T waits for a decision of G that no longer matters.
        "toplevel T; T wsp U A; U or X G; G wsp A B C; F fdep B X; H fdep G C;",
        # Two dependents exclude each other, and which one is due first depends on a lot or on a chain.
        "toplevel A; D pdep=0.5 X A; F fdep X B A; M mutex A B; H fdep C B;",
        "toplevel A; F fdep X C; G fdep C A; H fdep X B; M mutex A B;",
    ],
)
def test_corners_of_the_round(text):
    tree = system(f"{text} A lambda=1; B lambda=2; C lambda=1; X lambda=1;")
    space, oracle = StateSpace(encode(tree, "free").model, exact=True), Oracle(tree, free=True)
    assert space.times_to_failure("max")[space.initial] == oracle.mttf()
    assert space.failure_probabilities("min")[space.initial] == oracle.failure_probability()


def test_dependents_in_different_pools_need_no_order():
    pools = "".join(
        f"G{i} csp A{i} S{i}; H{i} csp B{i} S{i}; A{i} lambda=1; B{i} lambda=2; S{i} lambda=1;"
        for i in (0, 1)
    )
    for dependents, kinds in (("A0 A1", set()), ("A0 B0 A1", {"A0", "B0"})):
        tree = system(
            f"toplevel T; T 2of4 G0 H0 G1 H1; F fdep P {dependents}; P lambda=1; {pools}", "dft"
        )
        encoding = encode(tree)
        assert {step.name for step in encoding.steps if step.kind == "dependent"} == kinds
        space = StateSpace(encoding.model, exact=True)
        assert space.times_to_failure("min")[space.initial] == Oracle(tree).mttf(min)


def test_only_real_choices_are_instantaneous(models):
    """Both banks are critical, so there is a choice just where a primary fails and both spares are free."""
    space = StateSpace(encode(system((models / "memory.dft").read_text()), "free").model)
    matrix = space.matrix()
    assert (matrix.first_choice[1:] - matrix.first_choice[:-1]).tolist().count(2) == 2


@pytest.mark.parametrize("suffix", ["jani", "prism"])
@pytest.mark.parametrize("reduce", [True, False])
@pytest.mark.parametrize("seed", [1, 3, 4, 7, 12])
def test_exported_files_in_plain_stormpy(write, tmp_path, suffix, reduce, seed):
    text = random_tree(
        seed, ("and", "or", "vot", "pand", "spare", "fdep", "pdep", "rdep", "prob"), events=4
    )
    faultbridge.export(write(text), tmp_path / f"model.{suffix}", options=Options(reduce=reduce))
    assert model_file(str(tmp_path / f"model.{suffix}"))[1] == pytest.approx(
        float(Oracle(system(text), True).mttf())
    )


@pytest.mark.parametrize("suffix", ["jani", "prism"])
def test_rates_to_one_state_add_up_and_names_stay_text(write, tmp_path, suffix):
    """Storm would keep one of two separate rate edges from a state of a Markov automaton to another."""
    text = r"""toplevel T; T and G endmodule; G or "é */ \" // ;" "1"; endmodule lambda=1/3;
        "é */ \" // ;" lambda=1; "1" lambda=2;"""
    faultbridge.export(write(text), tmp_path / f"model.{suffix}")
    assert model_file(str(tmp_path / f"model.{suffix}")) == pytest.approx([1 / 3 + 3 - 3 / 10] * 2)


def test_the_jani_has_its_property_and_momba_loads_it(models, tmp_path):
    faultbridge.export(models / "memory.dft", tmp_path / "memory.jani")
    network = jani.load_model((tmp_path / "memory.jani").read_text(encoding="utf-8"))
    assert "mttf" in network.ctx.properties
    description, properties = stormpy.parse_jani_model(str(tmp_path / "memory.jani"))
    model = stormpy.build_model(description, properties)
    (mttf,) = [p for p in properties if p.get_name() == "mttf"]
    assert stormpy.model_checking(model, mttf).get_value(model.initial_states[0]) == pytest.approx(
        52 / 35, rel=1e-5
    )


def test_the_text_is_a_model_and_no_list_of_states():
    """Each level doubles the paths and the states; the text may grow by the third power of the levels at most."""

    def size(levels):
        gates = "".join(
            f"G{i} 2of3 G{i + 1} H{i + 1} E{i}; H{i} 2of3 G{i + 1} H{i + 1} F{i};"
            for i in range(levels)
        )
        events = "".join(f"E{i} lambda=1; F{i} lambda=1;" for i in range(levels))
        text = to_jani(
            encode(
                system(f"toplevel G0; {gates}{events} G{levels} lambda=1; H{levels} lambda=1;")
            ).model
        )
        assert json.loads(text)["type"] == "ma"
        return len(text)

    assert size(24) < 8 * size(12)
