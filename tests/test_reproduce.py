"""The reproduction of the papers, from one quick run."""

import re
import subprocess

import pytest
from support.checkout import scratch_checkout


@pytest.fixture
def reproduce(tmp_path):
    script = scratch_checkout(tmp_path) / "scripts" / "reproduce"
    return lambda *arguments: subprocess.run([script, *arguments], capture_output=True, text=True)


def section(page, title):
    [text] = [text for text in page.split("\n## ") if title in text.splitlines()[0]]
    return text


def table(page, title):
    lines = [line for line in section(page, title).splitlines() if line.startswith("|")]
    heads, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    return [dict(zip(heads, row, strict=True)) for row in rows]


def numbers(cell):
    return [float(number) for number in re.findall(r"\d+(?:\.\d+)?", cell.replace(",", ""))]


def column(rows, head):
    return [numbers(row[head])[0] for row in rows]


def check_case_study(page, title, mttf, published_percentages):
    rows = table(page, title)
    raw, trace, first, second, product = column(rows, "states")
    assert raw > trace > max(first, second) >= min(first, second) >= product > 1
    assert f"MTTF is {mttf}," in section(page, title)
    # The paper prints these percentages too, so they show a slip in the sizes that we quote.
    assert [row["paper: removed"] for row in rows[1:3]] == published_percentages


def check_memory(page):
    rows = table(page, "Figure 20")
    spares = column(rows, "N")
    assert spares == [1, 2, 3]
    assert column(rows, "MTTF") == [(n + 1) / 2 for n in spares]
    # Spares go in order. After k claims the last went to one of two banks, and the other bank
    # holds one of k units.
    assert column(rows, "raw") == [1 + n * (n + 1) for n in spares]
    heads = ("raw", "trace", "workflow 2", "`synthesize`")
    for sizes in zip(*(column(rows, head) for head in heads)):
        assert list(sizes) == sorted(sizes, reverse=True)
    for head in heads:
        assert column(rows, head) == sorted(set(column(rows, head)))


def check_rewriting(page):
    two, three = table(page, "Figure 32")
    assert (two["MTTF"], three["MTTF"]) == ("0.280743", "0.327981")
    for row in (two, three):
        whole, rewritten, parts = (
            numbers(row[head])[2] for head in ("whole", "whole, rewritten", "in parts")
        )
        assert whole >= rewritten > parts
    assert numbers(two["whole"])[2] < numbers(three["whole"])[2]
    families = table(page, "node reductions")
    assert [row["family"] for row in families] == ["HECS", "MCS", "RC", "SF", "HCAS"]
    assert all(
        0 < after < before
        for before, after in zip(column(families, "nodes"), column(families, "after"))
    )


def test_quick_run(reproduce, tmp_path):
    """One test, since several might go to different processes, which would each repeat the run."""
    folder = tmp_path / "new" / "folder"
    done = reproduce("--quick", "-o", folder)
    assert done.returncode == 0, done.stderr
    page = (folder / "reproduction.md").read_text(encoding="utf-8")
    assert page.strip() == done.stdout.strip()
    pictures = re.findall(r"!\[.*\]\((.*)\)", page)
    assert [(folder / name).read_bytes()[:4] for name in pictures] == [b"\x89PNG"] * 2

    check_case_study(page, "Table 1", "0.280743", ["93.24% / 92.68%", "95.86% / 95.05%"])
    check_case_study(page, "Table 3", "0.514315", ["24.45% / 24.67%", "31.00% / 29.11%"])
    assert [len(table(page, title)) for title in ("Table 2", "Table 4")] == [3, 3]
    check_memory(page)
    check_rewriting(page)
    [effects] = table(page, "scalability")
    assert numbers(effects["states"]) == pytest.approx(numbers(effects["paper: states"]), rel=0.02)


def test_a_bad_folder_is_refused_before_the_work(reproduce, write):
    done = reproduce("-o", write("", "taken"))
    assert (done.returncode, done.stdout) == (2, "")
    assert re.fullmatch(r"error: .*taken: cannot make this folder: .*\n", done.stderr)
