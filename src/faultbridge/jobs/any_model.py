"""Which kind of model a file holds, and which options that kind takes."""

from dataclasses import replace

from faultbridge.effects.aldebaran import parse_aldebaran
from faultbridge.effects.sources.loaded import Loaded
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.file_kinds import FileKind, kind_of_model
from faultbridge.runtime.files import Source
from faultbridge.slim.options import SlimOptions

TREE, SLIM, PRISM, JANI, ALDEBARAN = list(FileKind)[:5]
kind_of = kind_of_model


def load(
    source: Source,
    strategy: Strategy | None,
    top: str | None,
    slim: SlimOptions | None,
    options: Options,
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
        (
            "--root, --no-blocking, --open-inputs or --time-step",
            slim not in (None, SlimOptions()),
            [SLIM],
        ),
    ]
    for flag, used, kinds in given:
        if used and kind not in kinds:
            raise InputError(
                f"{flag} is for {' or '.join(kinds)}, and this is {kind}", Place(source.name)
            )
    loaded = _load(kind, source, strategy, top, slim or SlimOptions(), options)
    return replace(loaded, warnings=tuple(dict.fromkeys(source.warnings + loaded.warnings)))


def _load(
    kind: str,
    source: Source,
    strategy: Strategy | None,
    top: str | None,
    slim: SlimOptions,
    options: Options,
) -> Loaded:
    if kind == ALDEBARAN:
        progress.report("reading the transitions")
        system, warnings = parse_aldebaran(source)
        return Loaded(system, tuple(warnings))
    if kind == SLIM:
        from faultbridge.effects.sources.slim import from_slim

        return from_slim(source, slim, options.reduce)
    if kind == TREE:
        from faultbridge.effects.sources.tree import MOST_STATES, from_tree

        tree = load_tree(source, options)
        whole = Pipeline(tree, options).check(strategy, top)
        limit = MOST_STATES if options.timeout is None and options.memory is None else None
        return replace(
            from_tree(whole if top is None else whole.subsystem(whole.outputs), limit),
            warnings=tree.warnings,
        )
    from faultbridge.effects.sources.labelled import from_labelled

    return from_labelled(source, kind == PRISM, options.parameters)
