"""The `rewrite` job and command."""

from fractions import Fraction

import pytest
import stormpy
import stormpy.dft
from reduce.rules.motifs import motif_tree
from support.oracle import Oracle, system

from faultbridge.jobs.options import Options
from faultbridge.jobs.rewrite import rewrite
from faultbridge.reduce.rules import rewrite as rewriting
from faultbridge.tree.defaults import resolve
from faultbridge.tree.formats.read import read_tree
from faultbridge.tree.formats.write import to_galileo

# The spare fails at rate 1 while it waits and at 3 in use; the primary at 1.
TREE = """toplevel "T";
"T" wsp "P" "U";
"U" or "A" "G";
"G" or "B" "C";
"P" lambda=1 dorm=0;
"A" lambda=1 dorm=1;
"B" lambda=1 dorm=0;
"C" lambda=1 dorm=0;
"""
MTTF = 1 + Fraction(1, 2) * Fraction(1, 3)


def storm_reads(path):
    try:
        return stormpy.dft.load_dft_galileo_file(str(path))
    except (RuntimeError, stormpy.dft.StormError):
        return None


def test_the_file_has_the_same_mttf_here_and_in_storm(cli, write, tmp_path):
    output = tmp_path / "small.dft"
    counts = cli("rewrite", write(TREE), "-o", output, "--json").json
    assert list(counts) == ["nodes_before", "nodes_after", "rules"]
    assert (counts["nodes_before"], counts["nodes_after"], counts["rules"]["N2 merge events"]) == (
        7,
        3,
        2,
    )
    assert Oracle(system(output.read_text())).mttf() == MTTF
    dft = stormpy.dft.prepare_for_analysis(storm_reads(output))
    assert stormpy.dft.analyze_dft(
        dft, stormpy.parse_properties('T=? [F "failed"]')
    ) == pytest.approx([float(MTTF)])


def test_explain_shows_each_step_before_the_counts(cli, write):
    path = write("toplevel T; T and A G; G and B C; A lambda=1; B lambda=1; C lambda=1;")
    step = '5 flatten: "T" takes over the inputs of "G"'
    lines = cli("rewrite", path, "--explain").out.splitlines()
    assert lines == [step, "", "nodes: 5 before, 4 after", "rule       applied", "5 flatten  1"]
    assert cli("rewrite", path, "--explain", "--json").json["steps"] == [step]


def test_a_tree_that_no_rule_fits_is_written_as_it_is(cli, write, tmp_path):
    path, output = (
        write("toplevel T; T and A B; A lambda=1 dorm=0; B lambda=2 dorm=1;"),
        tmp_path / "same.dft",
    )
    assert cli("rewrite", path, "-o", output).out == "nodes: 3 before, 3 after\nno rule applies\n"
    assert read_tree(output) == read_tree(path)


@pytest.mark.parametrize(("semantics", "probability"), [("dft", Fraction(1, 2)), ("nddft", 1)])
def test_the_semantics_decides_which_rules_apply(cli, write, tmp_path, semantics, probability):
    path, output = (
        write("toplevel T; T pand<= A B; D fdep B A; A lambda=1; B lambda=1;"),
        tmp_path / "out.dft",
    )
    assert cli("rewrite", path, "-o", output, "--semantics", semantics).status == 0
    assert not read_tree(output).gates(["fdep"])
    assert Oracle(system(output.read_text(), semantics)).failure_probability() == probability


def test_defaults_are_warned_of_and_spelt_out(cli, write, tmp_path):
    path, output = write("toplevel T; T wsp A B; A lambda=1; B lambda=1;"), tmp_path / "out.dft"
    assert "warning: no dorm=" in cli("rewrite", path, "-o", output).err
    assert read_tree(output).nodes["B"].dorm == 0
    assert cli("rewrite", path, "-o", output, "--dormancy", "0.25").err == ""
    assert read_tree(output).nodes["B"].dorm == Fraction(1, 4)


def test_parameters_stay_unless_they_are_set(write):
    path = write("param x; toplevel T; T or A B; A lambda=x; B lambda=1;")
    assert "param x;" in rewrite(path).galileo and "lambda=x" in rewrite(path).galileo
    assert "lambda=3" in rewrite(path, options=Options(parameters={"x": 2})).galileo


def test_without_reductions_nothing_is_rewritten(write):
    result = rewrite(write(TREE), options=Options(reduce=False))
    assert (result.nodes_after, result.rules) == (7, {})


def test_bad_input_leaves_no_file(cli, write, tmp_path):
    output = tmp_path / "out.dft"
    run = cli("rewrite", write("toplevel T; T or A;"), "-o", output)
    assert (run.status, output.exists()) == (2, False) and '"A"' in run.err
    run = cli("rewrite", write(TREE), "-o", tmp_path / "missing" / "out.dft")
    assert run.status == 2 and "folder does not exist" in run.err


def _assert_storm_reads_the_results(paths, output):
    readable = [path for path in paths if storm_reads(path)]
    assert len(readable) > len(paths) / 3
    for path in readable:
        for semantics in ("dft", "nddft"):
            output.write_text(
                to_galileo(rewriting.rewrite(resolve(read_tree(path), semantics), semantics).tree)
            )
            assert storm_reads(output), path


def test_storm_reads_the_result_wherever_it_read_a_random_tree(write, tmp_path):
    texts = [
        to_galileo(resolve(read_tree(write(motif_tree(seed, 4, 12))), "dft")) for seed in range(60)
    ]
    paths = [write(text, f"{number}.dft") for number, text in enumerate(texts)]
    _assert_storm_reads_the_results(paths, tmp_path / "out.dft")


def test_storm_reads_the_result_wherever_it_read_a_benchmark(shared, tmp_path):
    paths = sorted((shared / "corpus" / "rewriting").rglob("*.dft"))[::30]
    _assert_storm_reads_the_results(paths, tmp_path / "out.dft")
