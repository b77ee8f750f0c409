"""The installed package does its job outside the checkout. The dependencies are this environment's."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def wheel(folder):
    subprocess.run([*PIP, "wheel", *OFFLINE, "-w", folder, ROOT], check=True)
    return next(folder.glob("faultbridge-*.whl"))


def git_url(_):
    if not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_installed_package_runs(source, tmp_path):
    site = tmp_path / "site"
    subprocess.run([*PIP, "install", *OFFLINE, "--target", site, source(tmp_path)], check=True)
    shutil.copy(ROOT / "models" / "memory.dft", tmp_path)

    def run(*command):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.run(
            command, cwd=tmp_path, env=environment, check=True, capture_output=True, text=True
        ).stdout

    assert run(sys.executable, "-c", "import faultbridge; print(faultbridge.__file__)").startswith(
        str(site)
    )
    printed = run(
        site / "bin" / "faultbridge", "synthesize", "memory.dft", "-o", "recovery.json", "--json"
    )
    assert json.loads(printed)["mttf"] == pytest.approx(52 / 35)
    shipped = {
        path.relative_to(site) for path in site.glob("faultbridge/**/*.*") if path.suffix != ".pyc"
    }
    templates = {
        p.relative_to(ROOT / "src")
        for p in ROOT.glob("src/**/*.*")
        if p.suffix not in (".py", ".pyc")
    }
    assert templates <= shipped
