"""The quick part of the public corpus against its reference values, where the corpus is present."""

import csv
import re

import pytest

import faultbridge
from faultbridge import InputError, Options
from faultbridge.jobs.analyze import analyze_tree
from faultbridge.jobs.pipeline import load_tree
from faultbridge.jobs.synthesize import SynthesisRequest, synthesize_tree
from faultbridge.runtime.files import read_source
from faultbridge.tree.formats.read import parse_tree, read_tree
from faultbridge.tree.formats.write import to_galileo, to_json

DFT = Options(semantics="dft")


def rows(shared, table, pattern):
    with open(shared / "reference" / table, encoding="utf-8") as file:
        found = [
            row for row in csv.DictReader(file, delimiter="\t") if re.search(pattern, row["file"])
        ]
    assert found
    return found


def near(text):
    return pytest.approx(float(text), rel=1e-6)


@pytest.mark.parametrize(
    "pattern",
    ["^cases/", "/storm/", "/virsat/", "/case-studies/", r"hcas/|_up|sf_02|vgs_[14]|rc.2-2"],
)
def test_dft_reference(shared, pattern):
    for row in rows(shared, "dft.tsv", pattern):
        tree = load_tree(read_source(shared / row["file"]), DFT)
        result = analyze_tree(tree, DFT, times=[float(row["time"])] if row["time"] else [])
        if row["mttf_min"]:
            assert (result.mttf.min, result.mttf.max) == (
                near(row["mttf_min"]),
                near(row["mttf_max"]),
            ), row
        if row["unreliability_min"]:
            found = result.unreliability[0][1]
            assert (found.min, found.max) == (
                near(row["unreliability_min"]),
                near(row["unreliability_max"]),
            ), row


@pytest.mark.parametrize("pattern", ["^cases/", "/virsat/", "/synthesis/", "/case-studies/(?!cm)"])
def test_nddft_reference(shared, pattern):
    for row in rows(shared, "nddft.tsv", pattern):
        tree = load_tree(read_source(shared / row["file"]), Options())
        result = synthesize_tree(tree, Options())
        assert (result.mttf, result.mttf_fixed_order) == (
            near(row["mttf_optimal"]),
            near(row["mttf_fixed_order"]),
        ), row
        if len(tree.events) <= 10:
            assert analyze_tree(tree, Options(reduce=False), result.strategy).mttf.max == near(
                row["mttf_optimal"]
            ), row
        if row["mttf_optimal_exact"]:
            assert (
                str(synthesize_tree(tree, Options(), SynthesisRequest(exact=True)).mttf_exact)
                == row["mttf_optimal_exact"]
            ), row


def test_large_reference(shared):
    for row in rows(shared, "large.tsv", "hecs_4_2|cm_3_2_2|rc.30-30"):
        result = faultbridge.synthesize(shared / row["file"])
        assert result.mttf_fixed_order == near(row["mttf_fixed_order"])
        assert result.mttf_upper_bound == near(row["mttf_bound"])
        assert result.mttf == pytest.approx(float(row["mttf_bound"]), rel=1e-4)


def test_test_trees_of_other_tools_are_read_and_written_or_refused_by_name(shared):
    refused = {}
    for path in sorted([*shared.glob("corpus/storm/*"), *shared.glob("corpus/virsat/*")]):
        try:
            tree = read_tree(path)
        except InputError as error:
            refused[path.name] = str(error)
            assert error.place.line
            continue
        assert parse_tree(to_galileo(tree)) == parse_tree(to_json(tree)) == tree
    assert 0 < len(refused) < 10
    assert all(
        re.search("cycle|primary of two|sand|delay", message) for message in refused.values()
    ), refused
