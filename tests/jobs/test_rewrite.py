"""The `rewrite` job and command."""

from fractions import Fraction

import pytest
import stormpy
import stormpy.dft
from reduce.rules.checks import resolved
from reduce.rules.motifs import motif_tree
from support.oracle import Oracle, system

from faultbridge.jobs.options import Options
from faultbridge.jobs.rewrite import rewrite
from faultbridge.reduce.rules import rewrite as rewriting
from faultbridge.tree.defaults import resolve
from faultbridge.tree.formats.read import read_tree
from faultbridge.tree.formats.write import to_galileo
from faultbridge.tree.model import Kind

# The primary fails at rate 1. The spare fails at rate 1 while it is dormant, and at 3 in use.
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


@pytest.fixture
def output(tmp_path):
    return tmp_path / "out.dft"


def read_with_storm(path):
    """Storm's tree for a Galileo file, or None if Storm refuses it."""
    try:
        return stormpy.dft.load_dft_galileo_file(str(path))
    except (RuntimeError, stormpy.dft.StormError):
        return None


def test_the_file_has_the_same_mttf_here_and_in_storm(cli, write, output):
    counts = cli("rewrite", write(TREE), "-o", output, "--json").json
    assert list(counts) == ["nodes_before", "nodes_after", "rules"]
    assert counts["nodes_before"] == 7
    assert counts["nodes_after"] == 3
    assert counts["rules"]["N2 merge events"] == 2
    assert Oracle(system(output.read_text())).mttf() == MTTF

    dft = stormpy.dft.prepare_for_analysis(read_with_storm(output))
    (storm_mttf,) = stormpy.dft.analyze_dft(dft, stormpy.parse_properties('T=? [F "failed"]'))
    assert storm_mttf == pytest.approx(float(MTTF))


def test_explain_shows_each_step_before_the_counts(cli, write):
    path = write("toplevel T; T and A G; G and B C; A lambda=1; B lambda=1; C lambda=1;")
    step = '5 flatten: "T" takes over the inputs of "G"'
    lines = cli("rewrite", path, "--explain").out.splitlines()
    assert lines == [step, "", "nodes: 5 before, 4 after", "rule       applied", "5 flatten  1"]
    assert cli("rewrite", path, "--explain", "--json").json["steps"] == [step]


def test_a_tree_that_no_rule_fits_is_written_as_it_is(cli, write, output):
    path = write("toplevel T; T and A B; A lambda=1 dorm=0; B lambda=2 dorm=1;")
    assert cli("rewrite", path, "-o", output).out == "nodes: 3 before, 3 after\nno rule applies\n"
    assert read_tree(output) == read_tree(path)


@pytest.mark.parametrize(("semantics", "probability"), [("dft", Fraction(1, 2)), ("nddft", 1)])
def test_the_semantics_decides_which_rules_apply(cli, write, output, semantics, probability):
    path = write("toplevel T; T pand<= A B; D fdep B A; A lambda=1; B lambda=1;")
    assert cli("rewrite", path, "-o", output, "--semantics", semantics).status == 0
    assert not read_tree(output).gates([Kind.FDEP])
    assert Oracle(system(output.read_text(), semantics)).failure_probability() == probability


def test_defaults_are_warned_of_and_spelt_out(cli, write, output):
    path = write("toplevel T; T wsp A B; A lambda=1; B lambda=1;")
    assert "warning: no dorm=" in cli("rewrite", path, "-o", output).err
    assert read_tree(output).nodes["B"].dorm == 0
    assert cli("rewrite", path, "-o", output, "--dormancy", "0.25").err == ""
    assert read_tree(output).nodes["B"].dorm == Fraction(1, 4)


def test_parameters_stay_unless_they_are_set(write):
    path = write("param x; toplevel T; T or A B; A lambda=x; B lambda=1;")
    left_open = rewrite(path).galileo
    assert "param x;" in left_open
    assert "lambda=x" in left_open
    assert "lambda=3" in rewrite(path, options=Options(parameters={"x": 2})).galileo


def test_without_reductions_nothing_is_rewritten(write):
    result = rewrite(write(TREE), options=Options(reduce=False))
    assert result.nodes_after == 7
    assert result.rules == {}


def test_a_bad_tree_leaves_no_file(cli, write, output):
    run = cli("rewrite", write("toplevel T; T or A;"), "-o", output)
    assert run.status == 2
    assert '"A"' in run.err
    assert not output.exists()


def test_an_output_in_a_missing_folder_is_refused(cli, write, tmp_path):
    run = cli("rewrite", write(TREE), "-o", tmp_path / "missing" / "out.dft")
    assert run.status == 2
    assert "folder does not exist" in run.err


def assert_storm_reads_the_results(paths, output):
    readable = [path for path in paths if read_with_storm(path)]
    assert len(readable) > len(paths) / 3
    for path in readable:
        tree = read_tree(path)
        for semantics in ("dft", "nddft"):
            result = rewriting.rewrite(resolve(tree, semantics), semantics)
            output.write_text(to_galileo(result.tree))
            assert read_with_storm(output), path


def test_storm_reads_the_result_wherever_it_read_a_random_tree(write, output):
    paths = []
    for seed in range(60):
        tree = resolved(motif_tree(seed, motifs=4, events=12), "dft")
        paths.append(write(to_galileo(tree), f"{seed}.dft"))
    assert_storm_reads_the_results(paths, output)


def test_storm_reads_the_result_wherever_it_read_a_benchmark(shared, output):
    paths = sorted((shared / "corpus" / "rewriting").rglob("*.dft"))
    assert_storm_reads_the_results(paths[::30], output)
