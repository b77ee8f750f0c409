"""Fixtures for all tests."""

import gc
import json
from dataclasses import dataclass
from pathlib import Path

import pytest

import faultbridge.storm.space  # noqa: F401  (once, and not again in every forked worker)
from faultbridge.cli.main import main

ROOT = Path(__file__).parent.parent


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def in_process(monkeypatch):
    """Jobs run in the test's own process, where they see what the test has patched."""
    monkeypatch.setenv("FAULTBRIDGE_IN_PROCESS", "1")


@pytest.fixture
def write(tmp_path):
    """Writes a text to a scratch file and returns its path."""

    def write(text, name="tree.dft"):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return write


@pytest.fixture(scope="session")
def models():
    return ROOT / "models"


@pytest.fixture(scope="session")
def shared():
    """The public corpus and its reference values, where they lie beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "corpus").is_dir():
        pytest.skip("no corpus beside the checkout")
    return folder


def pytest_collection_finish():
    """Spares the garbage collector the collected tests, here and in every forked worker."""
    gc.freeze()
