"""Every command and Python example in the README and docs/ runs, and prints what the page shows."""

import os
import re
import subprocess
import sys
from typing import NamedTuple

import pytest
from support.checkout import ROOT, scratch_checkout

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
RUNNERS = {"sh": ["bash", "-euo", "pipefail", "-c"], "python": [sys.executable, "-c"]}
# One is what runs now, and the other has a test of its own. Here they only have to be found.
NOT_RUN_AGAIN = ("test", "reproduce")


class Example(NamedTuple):
    language: str
    code: str
    shown_output: list[str]


def examples(page):
    """A text block right after a block of code is its output, with "..." for lines left out."""
    text = page.read_text(encoding="utf-8")
    blocks = list(BLOCK.finditer(text))
    for block, following in zip(blocks, [*blocks[1:], None]):
        language, code = block.groups()
        assert language not in ("bash", "shell", "console"), "only sh blocks are run"
        if language in RUNNERS:
            is_next = following and not text[block.end() : following.start()].strip()
            output = following[2] if is_next and following[1] == "text" else ""
            yield Example(language, code, shown_lines(output))


def shown_lines(output):
    lines = [line.strip() for line in output.splitlines()]
    return [line for line in lines if line not in ("", "...")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path):
    scripts = scratch_checkout(tmp_path) / "scripts"
    for name in NOT_RUN_AGAIN:
        assert os.access(scripts / name, os.X_OK)
        (scripts / name).write_text("#!/bin/sh\n")
    for example in examples(page):
        command = [*RUNNERS[example.language], example.code]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, f"{example.code}\n{done.stderr}"
        printed = done.stdout + done.stderr
        assert [line for line in example.shown_output if line not in printed] == [], printed


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
