"""Junges, Guck, Katoen, Rensink and Stoelinga, "Fault trees on a diet"."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

from families import FAMILIES, multiprocessors
from measure_rewriting import MEGABYTES, node_row, storm_states

from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline
from faultbridge.reduce.rules.rewrite import rewrite
from faultbridge.runtime import worker
from faultbridge.runtime.errors import LimitError
from faultbridge.storm.reference import dft_engine
from faultbridge.tree.defaults import resolve
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.formats.write import to_json
from faultbridge.tree.model import FaultTree
from reproduction.cost import peak_megabytes, require_same_mttf, timed
from reproduction.document import Figure, Panel, Section

_SECONDS = 15


@dataclass(frozen=True)
class _Cost:
    """One method's result on one tree, and what it took."""

    mttf: float
    seconds: float
    megabytes: float
    states: int | None


def _tree(text: str) -> FaultTree:
    return resolve(parse_tree(text), "dft")


def _rewritten(tree: FaultTree) -> FaultTree:
    return rewrite(tree, "dft").tree


def _whole(tree: FaultTree, rewriting: bool) -> _Cost:
    """Storm's DFT engine stands in for the paper's DFTCalc: both build one chain for the tree."""

    def solved() -> FaultTree:
        return _rewritten(tree) if rewriting else tree

    def job() -> _Cost:
        values, seconds = timed(lambda: dft_engine(to_json(solved()), all_relevant=False))
        return _Cost(max(values), seconds, peak_megabytes(), None)

    cost = worker.run(job, worker.Limits(_SECONDS, MEGABYTES))
    # The engine's analysis does not tell the size of its chain, so that is built once more.
    return replace(cost, states=storm_states(solved(), 2 * _SECONDS))


def _in_parts(tree: FaultTree, rewriting: bool) -> _Cost:
    """As `analyze` does it. The states are those of the largest part."""

    def solve() -> tuple[float, int]:
        system = Pipeline(tree, Options(semantics="dft", reduce=rewriting)).rewrite()
        with_splitting = Pipeline(tree, Options(semantics="dft"))
        lifetime = with_splitting.solve(with_splitting.split(system))
        return float(lifetime.mttf()), int(max(lifetime.part_sizes))

    def job() -> _Cost:
        (mttf, states), seconds = timed(solve)
        return _Cost(mttf, seconds, peak_megabytes(), states)

    return worker.run(job, worker.Limits(_SECONDS, MEGABYTES))


_METHODS: dict[str, Callable[[FaultTree], _Cost]] = {
    "whole": partial(_whole, rewriting=False),
    "whole, rewritten": partial(_whole, rewriting=True),
    "in parts": partial(_in_parts, rewriting=False),
    "in parts, rewritten": partial(_in_parts, rewriting=True),
}


def _costs(method: Callable[[FaultTree], _Cost], trees: dict[int, FaultTree]) -> dict[int, _Cost]:
    """Up to the first tree that is too large."""
    costs = {}
    for modules, tree in trees.items():
        try:
            costs[modules] = method(tree)
        except LimitError:
            break
    return costs


def _cell(cost: _Cost | None) -> str:
    if cost is None:
        return "over the limit"
    states = "?" if cost.states is None else f"{cost.states:,}"
    return f"{cost.seconds:.2f} / {cost.megabytes:.0f} / {states}"


def _row(power: str, modules: int, costs: dict[str, dict[int, _Cost]]) -> list[object]:
    found = [series.get(modules) for series in costs.values()]
    mttfs = [cost.mttf for cost in found if cost]
    if mttfs:
        require_same_mttf(f"the MCS with {modules} modules and {power} power", *mttfs)
    return [power, modules, f"{mttfs[-1]:.6f}" if mttfs else None, *map(_cell, found)]


def _panel(power: str, quantity: str, costs: dict[str, dict[int, _Cost]]) -> Panel:
    series = {}
    for method, by_size in costs.items():
        values = {modules: getattr(cost, quantity) for modules, cost in by_size.items()}
        series[method] = {modules: value for modules, value in values.items() if value}
    return Panel(quantity, series, f"{power} power")


def _figure_32(powers: tuple[str, ...], sizes: tuple[int, ...]) -> Section:
    rows = []
    panels = []
    for power in powers:
        trees = {size: _tree(multiprocessors(1, 1, size, power == "double")) for size in sizes}
        costs = {name: _costs(method, trees) for name, method in _METHODS.items()}
        rows += [_row(power, modules, costs) for modules in sizes]
        panels.append([_panel(power, each, costs) for each in ("seconds", "megabytes", "states")])
    return Section(
        "Rewriting, Figure 32: MCS with n computing modules",
        ["power", "n", "MTTF", *_METHODS],
        rows,
        "A cell has the seconds, the peak megabytes and the states. Whole is Storm's DFT engine. "
        "In parts is faultbridge, with the states of its largest part. A series ends at its first "
        f"run over {_SECONDS} s or {MEGABYTES:,} MB. The paper's text has no values for this "
        "figure. It says that rewriting cuts the time drastically, that the sizes of the Markov "
        "chains stay very close, and that two to four times as many components can be analysed.",
        Figure("reproduction-figure-32.png", "computing modules", panels),
    )


def _instances(most: int) -> dict[str, list[tuple[int, ...]]]:
    """The parameters of each family: all variants, with every count of units up to `most`."""
    counts = range(1, most + 1)
    either = (False, True)
    farms = [(members, needed) for members in counts for needed in range(1, members + 1)]
    return {
        "hecs": [(*farm, *rest) for farm, rest in product(farms, product((0, 1, 2), either))],
        "mcs": [(*farm, *rest) for farm, rest in product(farms, product(counts[1:], either))],
        "rc": list(product(counts, counts, either)),
        "sf": list(product(counts, counts)),
        "hcas": [(*farm, supplies) for farm, supplies in product(farms, either)],
    }


def _node_reductions(most: int) -> Section:
    rows = []
    for family, instances in _instances(most).items():
        trees = [_tree(FAMILIES[family](*parameters)) for parameters in instances]
        count, before, after, _, dependents, slowest = node_row(trees)
        events_before = sum(len(tree.events) for tree in trees)
        events_after = sum(len(_rewritten(tree).events) for tree in trees)
        events = f"{events_before:,} → {events_after:,}"
        rows.append([family.upper(), count, before, after, events, dependents, slowest])
    return Section(
        "Rewriting, Figure 31d: node reductions",
        ["family", "trees", "nodes", "after", "basic events", "dependents", "slowest"],
        rows,
        f"Sums over all variants of a family with up to {most} units of each kind. The paper's "
        "text has no values for the node reductions. It says that rewriting a tree typically "
        "takes 7 to 12 s, on an Intel i7 860.",
    )


def sections(quick: bool) -> Iterator[Section]:
    """Figure 32 and the node reductions."""
    if quick:
        yield _figure_32(powers=("double",), sizes=(2, 3))
        yield _node_reductions(most=2)
    else:
        yield _figure_32(powers=("single", "double"), sizes=(2, 3, 4, 5, 6, 8, 10, 14))
        yield _node_reductions(most=5)
