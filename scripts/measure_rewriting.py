"""Prints what rewriting saves in nodes and in states, for each family of trees, as Markdown."""

import argparse
import statistics
import sys
import tempfile
import time
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import stormpy.dft

from faultbridge.reduce.rules.rewrite import rewrite
from faultbridge.runtime import worker
from faultbridge.runtime.errors import FaultbridgeError
from faultbridge.tree.defaults import resolve
from faultbridge.tree.formats.read import read_tree
from faultbridge.tree.formats.write import to_galileo
from faultbridge.tree.model import FORWARDING, FaultTree, Semantics

MEGABYTES = 2000


def storm_states(tree: FaultTree, seconds: float) -> int | None:
    """The states that Storm's DFT engine builds without symmetry reduction, if it can in time."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tree.dft")
        path.write_text(to_galileo(tree), encoding="utf-8")
        try:
            return worker.run(partial(_build, path), worker.Limits(seconds, MEGABYTES))
        except FaultbridgeError:
            return None


def _build(path: Path) -> int:
    environment = stormpy.dft.DftEnvironment()
    environment.model_builder_environment.use_symmetry_reduction = False
    tree = stormpy.dft.prepare_for_analysis(stormpy.dft.load_dft_galileo_file(str(path)))
    return int(stormpy.dft.build_model(tree, environment=environment).nr_states)


def node_row(trees: list[FaultTree]) -> list[object]:
    """Nodes and dependents, before and after under each semantics, and the most time for a tree."""
    under_dft, slowest_dft = _rewrite_all(trees, "dft")
    under_nddft, slowest_nddft = _rewrite_all(trees, "nddft")
    before = _nodes(trees)
    after = [_nodes(under_dft), _nodes(under_nddft)]
    dependents_left = dict.fromkeys([_dependents(under_dft), _dependents(under_nddft)])
    return [
        len(trees),
        f"{before:,}",
        *(f"{count:,} ({count / before - 1:+.0%})" for count in after),
        f"{_dependents(trees):,} → " + " / ".join(f"{count:,}" for count in dependents_left),
        f"{1000 * max(slowest_dft, slowest_nddft):.0f} ms",
    ]


def _rewrite_all(trees: list[FaultTree], semantics: Semantics) -> tuple[list[FaultTree], float]:
    """The rewritten trees, and the most processor time that one of them took."""
    rewritten = []
    slowest = 0.0
    for tree in trees:
        resolved = resolve(tree, semantics)
        start = time.process_time()
        rewritten.append(rewrite(resolved, semantics).tree)
        slowest = max(slowest, time.process_time() - start)
    return rewritten, slowest


def state_row(trees: list[FaultTree], seconds: float, misses: int) -> list[object]:
    """How many times fewer states there are, from the smallest tree up to `misses` too large."""
    factors = []
    built_only_after = 0
    for written in sorted(trees, key=lambda tree: len(tree.nodes)):
        tree = resolve(written, "dft")
        after = storm_states(rewrite(tree, "dft").tree, seconds)
        before = storm_states(tree, seconds)
        if before and after:
            factors.append(before / after)
            continue
        built_only_after += bool(after)
        misses -= 1
        if misses == 0:
            break
    spread = [f"{pick(factors):.2f}" if factors else "" for pick in (min, statistics.median, max)]
    return [len(factors), *spread, built_only_after]


def _nodes(trees: list[FaultTree]) -> int:
    return sum(len(tree.nodes) for tree in trees)


def _dependents(trees: list[FaultTree]) -> int:
    return sum(len(gate.children) - 1 for tree in trees for gate in tree.gates(FORWARDING))


def _table(heads: list[str], rows: Iterable[list[object]]) -> None:
    print(f"| {' | '.join(heads)} |\n|---{'|--:' * (len(heads) - 1)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="measure-rewriting", description=__doc__)
    parser.add_argument(
        "folder", type=Path, help="has the .dft files of each family in a subfolder"
    )
    parser.add_argument(
        "--seconds", type=float, default=2, help="the most time for one state space (default 2)"
    )
    parser.add_argument(
        "--misses",
        type=int,
        default=10,
        help="leave a family after this many too large (default 10)",
    )
    arguments = parser.parse_args()
    if not (arguments.seconds > 0 and arguments.misses > 0):
        parser.error("--seconds and --misses must be positive")
    families: dict[str, list[FaultTree]] = {}
    for path in sorted(arguments.folder.rglob("*.dft")):
        families.setdefault(path.parent.name, []).append(read_tree(path))
    if not families:
        parser.error(f"there is no .dft file in {arguments.folder}")
    _table(
        ["family", "trees", "nodes", "after, `dft`", "after, `nddft`", "dependents", "slowest"],
        ([name, *node_row(trees)] for name, trees in families.items()),
    )
    print()
    _table(
        ["family", "both built", "least factor", "median", "greatest", "built only after"],
        (
            [name, *state_row(trees, arguments.seconds, arguments.misses)]
            for name, trees in families.items()
        ),
    )


if __name__ == "__main__":
    try:
        main()
    except FaultbridgeError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
