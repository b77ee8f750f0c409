"""Müller, Mikaelyan, Gerndt and Noll, "Synthesizing and optimizing FDIR recovery strategies from fault trees"."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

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
from faultbridge.synthesis.scheduler import Solution
from reproduction import ROOT
from reproduction.cost import require_same_mttf, timed
from reproduction.document import Figure, Panel, Section

RAW, TRACE, FIRST, SECOND = (
    "raw",
    "trace equivalence",
    "recovery, workflow 1",
    "recovery, workflow 2",
)
PRODUCT = "`synthesize`"
_MINIMISERS = {
    TRACE: partial(minimize_automaton, method="trace"),
    FIRST: partial(minimize_automaton, method="recovery", workflow=1),
    SECOND: partial(minimize_automaton, method="recovery", workflow=2),
}

_AS_PUBLISHED = Reductions(
    canonical=True, dominated=False
)  # section 6.2, with every choice offered
_MOST_OFFERED = (
    10  # with every choice offered, each further spare more than doubles the Markov automaton
)
_RECORDED = {
    3: 7,
    13: 120,
}  # spares and states, in results/ftscs of the Virtual Satellite FDIR repository

Size = tuple[int, int]  # states and transitions


@dataclass(frozen=True)
class _Case:
    """A case study with its published sizes and milliseconds. The paper gives one size for both workflows."""

    name: str
    file: str
    table: int
    raw: Size
    trace: Size
    recovery: Size
    milliseconds: tuple[int, int, int]


_CASES = (
    _Case("MCS", "mcs.dft", 1, (991, 7635), (67, 559), (41, 378), (204, 494, 339)),
    _Case(
        "MCS with nested spares",
        "mcs_nested.dft",
        3,
        (229, 1216),
        (173, 916),
        (158, 862),
        (236, 416, 349),
    ),
)


@dataclass(frozen=True)
class _Extracted:
    """The raw automaton of a whole tree, and the size of the Markov automaton that it was read from."""

    automaton: Automaton
    mttf: float
    markov_states: int


@dataclass(frozen=True)
class _Run:
    extracted: _Extracted
    sizes: dict[str, Size]
    milliseconds: dict[str, float]


def _extract(source: Source, reductions: Reductions) -> _Extracted:
    solution = Solution(
        Pipeline(load_tree(source, Options()), Options()).check(), "free", reductions
    )
    automaton = read_back(solution.rounds(), solution.inputs).automaton()
    return _Extracted(automaton, float(solution.mttf), solution.space.size)


def _size(automaton: Automaton) -> Size:
    return automaton.states, len(automaton.transitions)


def _run(source: Source, reductions: Reductions, runs: int) -> _Run:
    """The paper's workflows, and the product's default beside them."""
    tree, extracted = load_tree(source, Options()), _extract(source, reductions)
    automata, milliseconds = {RAW: extracted.automaton}, {}
    for name, minimiser in _MINIMISERS.items():
        result, seconds = timed(partial(minimiser, extracted.automaton), runs)
        automata[name], milliseconds[name] = result.automaton, 1000 * seconds
    product = synthesize_tree(tree, Options())
    attained = [
        analyze_tree(tree, Options(), Strategy((automaton,))).mttf.min
        for automaton in {automata[FIRST], automata[SECOND]}
    ]
    require_same_mttf(source.name, extracted.mttf, product.mttf, *attained)
    sizes = {name: _size(automaton) for name, automaton in automata.items()}
    return _Run(
        extracted,
        sizes | {PRODUCT: (product.strategy.states, product.strategy.transitions)},
        milliseconds,
    )


def _size_cells(size: Size | None, raw: Size) -> list[object]:
    if size is None:
        return [None] * 3
    return [
        *size,
        None
        if size is raw
        else " / ".join(f"{1 - left / whole:.2%}" for left, whole in zip(size, raw)),
    ]


def _case_study(case: _Case, quick: bool) -> Iterator[Section]:
    source, runs = read_source(ROOT / "models" / case.file), 2 if quick else 100
    run = worker.run(partial(_run, source, _AS_PUBLISHED, runs))
    published = {RAW: case.raw, TRACE: case.trace, FIRST: case.recovery, SECOND: case.recovery}
    note = (
        f"The optimal MTTF is {run.extracted.mttf:.6f}, from a Markov automaton of {run.extracted.markov_states:,} "
        "states. Removed are the shares of the raw automaton's states and transitions."
    )
    if not quick:
        plain = worker.run(lambda: _size(_extract(source, Reductions.none()).automaton))
        note += f" Without canonical states, the raw automaton has {plain[0]:,} states and {plain[1]:,} transitions."
    yield Section(
        f"Synthesis, Table {case.table}: automata of the {case.name}",
        [
            "automaton",
            "states",
            "transitions",
            "removed",
            "paper: states",
            "paper: transitions",
            "paper: removed",
        ],
        [
            [name, *_size_cells(size, run.sizes[RAW]), *_size_cells(published.get(name), case.raw)]
            for name, size in run.sizes.items()
        ],
        note,
    )
    yield Section(
        f"Synthesis, Table {case.table + 1}: time to minimise, {case.name}",
        ["method", "ms", "over trace", "paper: ms", "paper: over trace"],
        [
            [
                name,
                f"{ours:.1f}",
                f"{ours / run.milliseconds[TRACE]:.1f}×",
                its,
                f"{its / case.milliseconds[0]:.1f}×",
            ]
            for (name, ours), its in zip(run.milliseconds.items(), case.milliseconds)
        ],
        f"Ours are means of {runs} runs. The paper's are means of 100, on an Intel i7-6600U.",
    )


def _memory(spares: int, runs: int) -> tuple[_Run, int | None]:
    """With the states of the Markov automaton that offers every choice, where that is affordable."""
    source = Source(f"the memory with {spares} spares", memory_spares(spares))
    run = _run(source, Reductions(), runs)
    if spares > _MOST_OFFERED:
        return run, None
    offered = _extract(source, _AS_PUBLISHED)
    if offered.automaton != run.extracted.automaton:
        raise FaultbridgeError(
            f"the raw automaton of {source.name} changes when every choice is offered"
        )
    return run, offered.markov_states


def _figure_20(most: int, runs: int) -> Section:
    results = {spares: worker.run(partial(_memory, spares, runs)) for spares in range(1, most + 1)}
    automata = (RAW, *_MINIMISERS, PRODUCT)
    states = {
        name.strip("`"): {n: run.sizes[name][0] for n, (run, _) in results.items()}
        for name in automata
    }
    recorded = "recorded by Virtual Satellite"
    states[recorded] = {n: size for n, size in _RECORDED.items() if n in results}
    times = {
        name: {n: run.milliseconds[name] for n, (run, _) in results.items()} for name in _MINIMISERS
    }
    return Section(
        "Synthesis, Figure 20: memory with N spares",
        [
            "N",
            "MTTF",
            "Markov states",
            "raw",
            "trace",
            "workflow 1",
            "workflow 2",
            PRODUCT,
            "recorded",
            "ms",
        ],
        [
            [
                spares,
                f"{run.extracted.mttf:.6g}",
                offered,
                *(run.sizes[name][0] for name in automata),
                _RECORDED.get(spares),
                " / ".join(f"{value:.1f}" for value in run.milliseconds.values()),
            ]
            for spares, (run, offered) in results.items()
        ],
        "The columns from raw to recorded are states of recovery automata, and the times are those of trace "
        f"equivalence and the two workflows. Beyond N = {_MOST_OFFERED}, claims that cannot be best are not offered; "
        "up to there, the raw automaton is checked to be the same either way. The paper's text has no values for this "
        "figure. It says that the minimised automaton grows more slowly than the raw one but still exponentially, and "
        "that the workflows take nearly the same time. Recorded are automata in the repository of the paper's tool.",
        Figure(
            "reproduction-figure-20.png",
            "spares",
            [[Panel("states", states, apart=(recorded,)), Panel("ms to minimise", times)]],
        ),
    )


def sections(quick: bool) -> Iterator[Section]:
    """Tables 1 to 4 and Figure 20."""
    for case in _CASES:
        yield from _case_study(case, quick)
    yield _figure_20(3, 2) if quick else _figure_20(16, 20)
