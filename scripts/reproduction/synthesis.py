"""Tables 1 to 4 and Figure 20 of the synthesis paper, beside the published values.

The paper is Müller, Mikaelyan, Gerndt and Noll, "Synthesizing and optimizing FDIR recovery
strategies from fault trees".
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from memory_spares import memory_spares

from faultbridge.encode.tree import Reductions
from faultbridge.jobs.analyze import analyze_tree
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.synthesize import synthesize_tree
from faultbridge.recovery.automaton import Automaton, Strategy
from faultbridge.recovery.minimize import minimize_automaton
from faultbridge.runtime import worker
from faultbridge.runtime.errors import FaultbridgeError
from faultbridge.runtime.files import Source, read_source
from faultbridge.synthesis.readback import read_back
from faultbridge.synthesis.round_graph import round_graph
from faultbridge.synthesis.solved_system import solve_system
from reproduction import ROOT
from reproduction.cost import require_same_mttf, timed
from reproduction.document import Figure, Panel, Section

# The automata that are compared, by their names in the tables.
RAW = "raw"
TRACE = "trace equivalence"
WORKFLOW_1 = "recovery, workflow 1"
WORKFLOW_2 = "recovery, workflow 2"
PRODUCT = "`synthesize`"
_MINIMISERS = {
    TRACE: partial(minimize_automaton, method="trace"),
    WORKFLOW_1: partial(minimize_automaton, method="recovery", workflow=1),
    WORKFLOW_2: partial(minimize_automaton, method="recovery", workflow=2),
}
_AUTOMATA = (RAW, *_MINIMISERS, PRODUCT)

# The paper has canonical states (section 6.2), but offers every choice.
_AS_PUBLISHED = Reductions(canonical=True, dominated=False)
# With every choice offered, each further spare more than doubles the Markov automaton.
_MOST_SPARES_AS_PUBLISHED = 10
# States by the number of spares, in results/ftscs of the Virtual Satellite FDIR repository.
_RECORDED_STATES = {3: 7, 13: 120}


class _Size(NamedTuple):
    states: int
    transitions: int


@dataclass(frozen=True)
class _CaseStudy:
    """A case study with its published results. The paper gives one size for both workflows."""

    name: str
    file: str
    table: int
    raw: _Size
    trace: _Size
    recovery: _Size
    milliseconds: dict[str, int]


_CASE_STUDIES = (
    _CaseStudy(
        "MCS",
        "mcs.dft",
        table=1,
        raw=_Size(991, 7635),
        trace=_Size(67, 559),
        recovery=_Size(41, 378),
        milliseconds={TRACE: 204, WORKFLOW_1: 494, WORKFLOW_2: 339},
    ),
    _CaseStudy(
        "MCS with nested spares",
        "mcs_nested.dft",
        table=3,
        raw=_Size(229, 1216),
        trace=_Size(173, 916),
        recovery=_Size(158, 862),
        milliseconds={TRACE: 236, WORKFLOW_1: 416, WORKFLOW_2: 349},
    ),
)


@dataclass(frozen=True)
class _Extracted:
    """The raw automaton of a whole tree, and the size of the Markov automaton behind it."""

    automaton: Automaton
    mttf: float
    markov_states: int


@dataclass(frozen=True)
class _Measurement:
    """For one tree, the size of each automaton and the time of each minimiser."""

    extracted: _Extracted
    sizes: dict[str, _Size]
    milliseconds: dict[str, float]


@dataclass(frozen=True)
class _MemoryMeasurement:
    """One point of Figure 20. `markov_states` are counted with every choice offered."""

    measured: _Measurement
    markov_states: int | None


def sections(quick: bool) -> Iterator[Section]:
    """Tables 1 to 4 and Figure 20."""
    for case in _CASE_STUDIES:
        yield from _case_study(case, quick)
    yield _figure_20(most_spares=3, runs=2) if quick else _figure_20(most_spares=16, runs=20)


def _extract(source: Source, reductions: Reductions) -> _Extracted:
    """The paper's section 4: the tree is solved whole, as it is written."""
    system = Pipeline(load_tree(source, Options()), Options()).check()
    solved = solve_system(system, "free", reductions)
    automaton = read_back(round_graph(solved), solved.event_sets).automaton()
    return _Extracted(automaton, float(solved.optimum.mttf), solved.space.size)


def _size(automaton: Automaton) -> _Size:
    return _Size(automaton.states, len(automaton.transitions))


def _size_without_reductions(source: Source) -> _Size:
    return _size(_extract(source, Reductions.none()).automaton)


def _measure(source: Source, reductions: Reductions, runs: int) -> _Measurement:
    """The paper's workflows, and the product's default beside them. All must give the same MTTF."""
    extracted = _extract(source, reductions)
    automata = {RAW: extracted.automaton}
    milliseconds = {}
    for name, minimiser in _MINIMISERS.items():
        minimized, seconds = timed(partial(minimiser, extracted.automaton), runs)
        automata[name] = minimized.automaton
        milliseconds[name] = 1000 * seconds

    tree = load_tree(source, Options())
    product = synthesize_tree(tree, Options())
    attained = [
        analyze_tree(tree, Options(), Strategy((automaton,))).mttf.min
        for automaton in {automata[WORKFLOW_1], automata[WORKFLOW_2]}
    ]
    require_same_mttf(source.name, extracted.mttf, product.mttf, *attained)

    sizes = {name: _size(automaton) for name, automaton in automata.items()}
    sizes[PRODUCT] = _Size(product.strategy.states, product.strategy.transitions)
    return _Measurement(extracted, sizes, milliseconds)


def _case_study(case: _CaseStudy, quick: bool) -> Iterator[Section]:
    source = read_source(ROOT / "models" / case.file)
    runs = 2 if quick else 100
    measured = worker.run(partial(_measure, source, _AS_PUBLISHED, runs))
    unreduced = None if quick else worker.run(partial(_size_without_reductions, source))
    yield _size_table(case, measured, unreduced)
    yield _time_table(case, measured, runs)


def _size_table(case: _CaseStudy, measured: _Measurement, unreduced: _Size | None) -> Section:
    published = {
        RAW: case.raw,
        TRACE: case.trace,
        WORKFLOW_1: case.recovery,
        WORKFLOW_2: case.recovery,
    }
    own_heads = ["states", "transitions", "removed"]
    heads = ["automaton", *own_heads, *(f"paper: {head}" for head in own_heads)]
    rows = [
        [name, *_size_cells(name, measured.sizes), *_size_cells(name, published)]
        for name in _AUTOMATA
    ]
    note = (
        f"The optimal MTTF is {measured.extracted.mttf:.6f}, from a Markov automaton of "
        f"{measured.extracted.markov_states:,} states. Removed are the fractions of the raw "
        "automaton's states and transitions."
    )
    if unreduced is not None:
        note += (
            f" Without canonical states, the raw automaton has {unreduced.states:,} states and "
            f"{unreduced.transitions:,} transitions."
        )
    return Section(f"Synthesis, Table {case.table}: automata of the {case.name}", heads, rows, note)


def _size_cells(name: str, sizes: dict[str, _Size]) -> list[object]:
    """An automaton's states, its transitions, and how much of the raw automaton is gone."""
    if name not in sizes:
        return [None, None, None]
    size = sizes[name]
    removed_states = 1 - size.states / sizes[RAW].states
    removed_transitions = 1 - size.transitions / sizes[RAW].transitions
    removed = None if name == RAW else f"{removed_states:.2%} / {removed_transitions:.2%}"
    return [size.states, size.transitions, removed]


def _time_table(case: _CaseStudy, measured: _Measurement, runs: int) -> Section:
    ours = measured.milliseconds
    published = case.milliseconds
    rows = []
    for name in _MINIMISERS:
        our_ratio = f"{ours[name] / ours[TRACE]:.1f}×"
        published_ratio = f"{published[name] / published[TRACE]:.1f}×"
        rows.append([name, f"{ours[name]:.1f}", our_ratio, published[name], published_ratio])
    return Section(
        f"Synthesis, Table {case.table + 1}: time to minimise, {case.name}",
        ["method", "ms", "over trace", "paper: ms", "paper: over trace"],
        rows,
        f"Ours are means of {runs} runs. The paper's are means of 100, on an Intel i7-6600U.",
    )


def _measure_memory(spares: int, runs: int) -> _MemoryMeasurement:
    source = Source(f"the memory with {spares} spares", memory_spares(spares))
    measured = _measure(source, Reductions(), runs)
    if spares > _MOST_SPARES_AS_PUBLISHED:
        return _MemoryMeasurement(measured, None)
    as_published = _extract(source, _AS_PUBLISHED)
    if as_published.automaton != measured.extracted.automaton:
        raise FaultbridgeError(
            f"the raw automaton of {source.name} changes when every choice is offered"
        )
    return _MemoryMeasurement(measured, as_published.markov_states)


def _figure_20(most_spares: int, runs: int) -> Section:
    points = {
        spares: worker.run(partial(_measure_memory, spares, runs))
        for spares in range(1, most_spares + 1)
    }
    automata = ["raw", "trace", "workflow 1", "workflow 2", PRODUCT, "recorded"]
    return Section(
        "Synthesis, Figure 20: memory with N spares",
        ["N", "MTTF", "Markov states", *automata, "ms"],
        [_memory_row(spares, point) for spares, point in points.items()],
        "The columns from raw to recorded are states of recovery automata, and the times are "
        "those of trace equivalence and the two workflows. "
        f"Beyond N = {_MOST_SPARES_AS_PUBLISHED}, claims that cannot be best are not offered; "
        "up to there, the raw automaton is checked to be the same either way. The paper's text "
        "has no values for this figure. It says that the minimised automaton grows more slowly "
        "than the raw one but still exponentially, and that the workflows take nearly the same "
        "time. Recorded are automata in the repository of the paper's tool.",
        _memory_plots({spares: point.measured for spares, point in points.items()}),
    )


def _memory_row(spares: int, point: _MemoryMeasurement) -> list[object]:
    measured = point.measured
    mttf = f"{measured.extracted.mttf:.6g}"
    states = [measured.sizes[name].states for name in _AUTOMATA]
    times = " / ".join(f"{value:.1f}" for value in measured.milliseconds.values())
    return [spares, mttf, point.markov_states, *states, _RECORDED_STATES.get(spares), times]


def _memory_plots(by_spares: dict[int, _Measurement]) -> Figure:
    states = {}
    for name in _AUTOMATA:
        label = name.strip("`")
        states[label] = {spares: point.sizes[name].states for spares, point in by_spares.items()}
    recorded = "recorded by Virtual Satellite"
    states[recorded] = {
        spares: count for spares, count in _RECORDED_STATES.items() if spares in by_spares
    }
    times = {}
    for name in _MINIMISERS:
        times[name] = {spares: point.milliseconds[name] for spares, point in by_spares.items()}
    panels = [Panel("states", states, apart=(recorded,)), Panel("ms to minimise", times)]
    return Figure("reproduction-figure-20.png", "spares", [panels])
