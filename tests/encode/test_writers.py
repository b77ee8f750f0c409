"""JANI and PRISM text, as Storm and momba read it."""

import json

import pytest
import stormpy
from momba import jani
from support.oracle import Oracle, system
from support.trees import random_tree

import faultbridge
from faultbridge import Options
from faultbridge.encode.jani import to_jani
from faultbridge.encode.prism import to_prism
from faultbridge.encode.tree import encode
from faultbridge.storm.reference import model_file

WRITERS = {"jani": to_jani, "prism": to_prism}
both_formats = pytest.mark.parametrize("suffix", WRITERS)


def mttf_in_plain_stormpy(path):
    least, greatest = model_file(str(path))
    return greatest


@both_formats
@pytest.mark.parametrize("reduce", [True, False])
@pytest.mark.parametrize("seed", [1, 3, 4, 7, 12])
def test_exported_files_in_plain_stormpy(in_process, write, tmp_path, suffix, reduce, seed):
    features = ("and", "or", "vot", "pand", "spare", "fdep", "pdep", "rdep", "prob")
    text = random_tree(seed, features, events=4)
    path = tmp_path / f"model.{suffix}"
    faultbridge.export(write(text), path, options=Options(reduce=reduce))
    expected = Oracle(system(text), free=True).mttf()
    assert mttf_in_plain_stormpy(path) == pytest.approx(float(expected))


@both_formats
def test_rates_to_one_state_add_up(write, suffix):
    """G fails at the rate 1 + 2, and both of its events lead to the same canonical state."""
    tree = system("toplevel T; T and G C; G or A B; A lambda=1; B lambda=2; C lambda=1/3;")
    path = write(WRITERS[suffix](encode(tree).model), f"model.{suffix}")
    assert mttf_in_plain_stormpy(path) == pytest.approx(1 / 3 + 3 - 1 / (3 + 1 / 3))


@both_formats
@pytest.mark.parametrize(
    "names",
    [
        ("Left wing", "A-1", "A_1", "A 1"),
        ("endmodule", "module", "true", "endinit"),
        ("failed", "tmp0", "failed1_tmp0", "1"),
        ("泵", "阀", "é", "end泵module"),
        (r"*/ \" // ;", "x" * 200, "x" * 201, "<> [a] ->"),
        ("a\u202eb", "c\u2066d", "e\u2028f", "g\u200bh"),
    ],
    ids=["punctuation", "keywords", "our own", "not ASCII", "syntax", "invisible"],
)
def test_any_names_give_a_model_that_storm_reads(write, suffix, names):
    """Three cold units in a row live for 1 + 1/2 + 1/4, in whichever order they are claimed."""
    gate, primary, first, second = (f'"{name}"' for name in names)
    tree = system(
        f"""toplevel {gate}; {gate} csp {primary} {first} {second};
        {primary} lambda=1; {first} lambda=2; {second} lambda=4;"""
    )
    text = WRITERS[suffix](encode(tree, "free").model)
    assert text.replace("\n", "").isprintable()
    assert mttf_in_plain_stormpy(write(text, f"model.{suffix}")) == pytest.approx(1.75)


@both_formats
def test_params_may_have_any_names(write, suffix):
    params = ["module", "endmodule", "failed", "tmp0", "failed0_A", "泵", "阀"]
    declarations = "".join(f"param {name};" for name in params)
    encoding = encode(system(f"{declarations} toplevel A; A lambda={'+'.join(params)};"))
    path = str(write(WRITERS[suffix](encoding.model), f"model.{suffix}"))
    if suffix == "jani":
        description, _ = stormpy.parse_jani_model(path)
    else:
        description = stormpy.parse_prism_program(path)
    built = stormpy.build_model[stormpy.RationalFunction](description)
    rate = built.exit_rates[built.initial_states[0]]
    assert len(rate.gather_variables()) == len(params)


def test_the_jani_has_its_property_and_momba_loads_it(in_process, models, tmp_path):
    path = tmp_path / "memory.jani"
    faultbridge.export(models / "memory.dft", path)
    network = jani.load_model(path.read_text(encoding="utf-8"))
    assert "mttf" in network.ctx.properties
    description, properties = stormpy.parse_jani_model(str(path))
    model = stormpy.build_model(description, properties)
    (mttf,) = [formula for formula in properties if formula.get_name() == "mttf"]
    value = stormpy.model_checking(model, mttf).get_value(model.initial_states[0])
    assert value == pytest.approx(52 / 35, rel=1e-5)


def ladder(levels):
    """A tree in which each level doubles the paths to the top, and the states."""
    text = f"toplevel G0; G{levels} lambda=1; H{levels} lambda=1;"
    for i in range(levels):
        text += f"G{i} 2of3 G{i + 1} H{i + 1} E{i}; E{i} lambda=1;"
        text += f"H{i} 2of3 G{i + 1} H{i + 1} F{i}; F{i} lambda=1;"
    return text


def test_the_text_is_a_model_and_no_list_of_states():
    """With twice the levels, the text may grow by their third power at most."""
    small = encode(system(ladder(8))).model
    large = encode(system(ladder(16))).model
    assert json.loads(to_jani(small))["type"] == "ma"
    for write_text in WRITERS.values():
        assert len(write_text(large)) < 2**3 * len(write_text(small))
