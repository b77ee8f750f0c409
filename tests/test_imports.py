"""The directions of imports, as docs/contributing.md gives them."""

import ast
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import faultbridge

SOURCE = Path(faultbridge.__file__).parent
DATA_TYPES = {
    "tree.model",
    "tree.formats.write",
    "tree.formula",
    "recovery.automaton",
    "slim.options",
    "effects.findings",
    "effects.modes",
    "effects.tables",
    "measures.importance",
}
UP_TO_MEASURES = {"tree", "reduce", "encode", "storm", "recovery", "measures"}
# Every package may import `runtime` too.
ALLOWED = {
    "runtime": set(),
    "tree": set(),
    "reduce": {"tree"},
    "encode": {"tree"},
    "slim": {"encode"},
    "storm": {"encode"},
    "recovery": set(),
    "measures": UP_TO_MEASURES,
    "synthesis": UP_TO_MEASURES,
    "effects": UP_TO_MEASURES | {"slim"},
    "jobs": UP_TO_MEASURES | {"slim", "synthesis", "effects"},
    "report": {"jobs"} | DATA_TYPES,
    "cli": {"jobs", "report"} | DATA_TYPES,
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path}: a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_every_package_has_its_rule():
    assert {
        path.stem for path in SOURCE.iterdir() if not path.name.startswith(("__", "py."))
    } == set(ALLOWED)


@pytest.mark.parametrize("package", ALLOWED)
def test_imports_go_one_way(package):
    allowed = tuple(f"faultbridge.{name}." for name in {package, "runtime"} | ALLOWED[package])
    allowed += ("faultbridge.__version__",)
    paths = sorted((SOURCE / package).rglob("*.py"))
    wrong = [
        f"{path.relative_to(SOURCE)}: {name}"
        for path in paths
        for name in imports(path)
        if (name.startswith("faultbridge") and not name.startswith(allowed))
        or (name.startswith("stormpy") and package != "storm")
    ]
    assert wrong == []


def test_no_two_classes_have_one_name():
    modules = [ast.parse(path.read_text(encoding="utf-8")) for path in SOURCE.rglob("*.py")]
    nodes = [node for module in modules for node in ast.walk(module)]
    uses = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in uses.items() if count > 1] == []


def test_help_imports_nothing_heavy():
    script = """
import sys
from faultbridge.cli.main import main
try:
    main(["--help"])
finally:
    heavy = {"numpy", "scipy", "stormpy", "lark", "matplotlib", "rich", "jinja2"}
    print(*heavy & set(sys.modules), file=sys.stderr)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr.strip()) == (0, "")
    assert "synthesize" in done.stdout


def test_public_names_are_callable():
    assert all(callable(getattr(faultbridge, name)) for name in faultbridge.__all__)
