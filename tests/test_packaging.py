"""The installed package does its job outside the checkout, with this environment's libraries."""

import json
import os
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

    def run(*command):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    program = site / "bin" / "faultbridge"
    listed = json.loads(run(program, "examples", "--json"))["models"]
    paths = {model["name"]: Path(model["path"]) for model in listed}
    assert paths["satellite.slim"].is_relative_to(site)
    printed = run(program, "synthesize", paths["memory.dft"], "--json")
    assert json.loads(printed)["mttf"] == pytest.approx(52 / 35)
    assert data_files(ROOT / "src") <= data_files(site)
    assert list(site.glob("faultbridge-*.dist-info/licenses/LICENSE"))


def data_files(folder):
    files = folder.glob("faultbridge/**/*.*")
    return {path.relative_to(folder) for path in files if path.suffix not in (".py", ".pyc")}
