"""Every command and every Python example in the README and docs/ runs, page by page in a scratch folder."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def scratch_checkout(folder):
    """The real scripts on this environment. `scripts/test` is what runs now, so there it only has to be found."""
    shutil.copytree(ROOT / "models", folder / "models")
    shutil.copytree(ROOT / "scripts", folder / "scripts")
    (folder / "scripts" / "environment.sh").write_text(
        f'root="{folder}"\nvenv="{sys.prefix}"\nprepare() {{ :; }}\n'
    )
    assert os.access(folder / "scripts" / "test", os.X_OK)
    (folder / "scripts" / "test").write_text("#!/bin/sh\n")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path):
    """A text block right after a command block is its output: each of its lines has to be printed."""
    scratch_checkout(tmp_path)
    text, printed, end = page.read_text(encoding="utf-8"), None, 0
    for block in BLOCK.finditer(text):
        language, code = block.groups()
        if language == "text" and printed is not None and not text[end : block.start()].strip():
            shown = [line.strip() for line in code.splitlines() if line.strip() not in ("", "...")]
            assert [line for line in shown if line not in printed] == []
        printed, end = None, block.end()
        if language in ("sh", "python"):
            command = (
                ["bash", "-euo", "pipefail", "-c", code]
                if language == "sh"
                else [sys.executable, "-c", code]
            )
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
            assert done.returncode == 0, f"{code}\n{done.stderr}"
            printed = done.stdout + done.stderr
        assert language not in ("bash", "shell", "console"), (
            "commands go into sh blocks, so that they are run"
        )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(
        r"\]\((?!https?:)([^)#]+)[^)]*\)", BLOCK.sub("", page.read_text(encoding="utf-8"))
    )
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
