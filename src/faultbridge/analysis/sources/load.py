"""Which kind of model a file holds, and which options that kind takes."""

import re
from dataclasses import replace
from pathlib import PurePath

from faultbridge.analysis.job import load_system, load_tree
from faultbridge.analysis.options import Options
from faultbridge.analysis.sources.loaded import Loaded
from faultbridge.effects.aldebaran import parse_aldebaran
from faultbridge.errors import InputError, Place
from faultbridge.files import MAX_BYTES, PathLike, Source, read_source
from faultbridge.recovery.automaton import Strategy
from faultbridge.slim.options import SlimOptions
from faultbridge.storm import worker

TREE, SLIM, PRISM, JANI, ALDEBARAN = (
    "a fault tree",
    "a SLIM model",
    "a PRISM model",
    "a JANI model",
    "an Aldebaran file",
)

_SUFFIXES = {".dft": TREE, ".slim": SLIM, ".aadl": SLIM, ".jani": JANI, ".aut": ALDEBARAN}
_SUFFIXES |= dict.fromkeys((".prism", ".pm", ".nm", ".sm", ".ma"), PRISM)
_SIGNS = {
    ALDEBARAN: r"\A\s*des\s*\(",
    JANI: r'"jani-version"\s*:',
    PRISM: r"(?m)(^|;)[ \t]*endmodule\b",
    SLIM: r"(?m)^[ \t]*\w+[ \t]+implementation[ \t]+\w+\.\w+",
}


def read_model(path: PathLike) -> Source:
    """An Aldebaran file spells out its state space, so it may be larger than the others."""
    return read_source(path, MAX_BYTES * (8 if PurePath(path).suffix.lower() == ".aut" else 1))


def kind_of(source: Source) -> str:
    """By the file's suffix, or where that says nothing by its text."""
    known = _SUFFIXES.get(PurePath(source.name).suffix.lower())
    return known or next((kind for kind, sign in _SIGNS.items() if re.search(sign, source.text)), TREE)


def load(
    source: Source, strategy: Strategy | None, top: str | None, slim: SlimOptions | None, options: Options
) -> Loaded:
    """From within a worker: the transition system of any model."""
    kind = kind_of(source)
    given = [
        ("--strategy", strategy is not None, [TREE]),
        ("--top", top is not None, [TREE]),
        ("--semantics", options.semantics != "nddft", [TREE]),
        ("--ties", options.ties is not None, [TREE]),
        ("--dormancy", options.dormancy is not None, [TREE]),
        ("--set", bool(options.parameters), [TREE, PRISM, JANI]),
        ("--root, --no-blocking, --open-inputs or --time-step", slim not in (None, SlimOptions()), [SLIM]),
    ]
    for flag, used, kinds in given:
        if used and kind not in kinds:
            raise InputError(f"{flag} is for {' or '.join(kinds)}, and this is {kind}", Place(source.name))
    loaded = _load(kind, source, strategy, top, slim or SlimOptions(), options)
    return replace(loaded, warnings=tuple(dict.fromkeys(source.warnings + loaded.warnings)))


def _load(
    kind: str, source: Source, strategy: Strategy | None, top: str | None, slim: SlimOptions, options: Options
) -> Loaded:
    if kind == ALDEBARAN:
        worker.report("reading the transitions")
        system, warnings = parse_aldebaran(source)
        return Loaded(system, tuple(warnings))
    if kind == SLIM:
        from faultbridge.analysis.sources.slim import from_slim

        return from_slim(source, slim, options.reduce)
    if kind == TREE:
        from faultbridge.analysis.sources.tree import MOST_STATES, from_tree

        tree = load_tree(source, options)
        whole = load_system(tree, options, strategy, top)
        limit = MOST_STATES if options.timeout is None and options.memory is None else None
        return replace(from_tree(whole if top is None else whole.piece(whole.outputs), limit), warnings=tree.warnings)
    from faultbridge.analysis.sources.labelled import from_labelled

    return from_labelled(source, kind == PRISM, options.parameters)
