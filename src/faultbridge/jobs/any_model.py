"""From a model of any kind to its transition system, with the options that this kind takes."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from faultbridge.effects.aldebaran import parse_aldebaran
from faultbridge.effects.sources.explored import ExploredModel
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.file_kinds import FileKind, kind_of_model
from faultbridge.runtime.files import Source
from faultbridge.slim.options import SlimOptions


@dataclass(frozen=True)
class ModelRequest:
    """The text of a model, and all that the user has said about how to read it."""

    source: Source
    strategy: Strategy | None = None
    top: str | None = None
    slim: SlimOptions = field(default_factory=SlimOptions)
    options: Options = field(default_factory=Options)

    @property
    def has_own_limit(self) -> bool:
        """Whether the user has limited time or memory, which lifts the limits on size."""
        return self.options.timeout is not None or self.options.memory is not None


class _FlagUse(NamedTuple):
    """A flag, whether the user has given it, and the kinds of model that it is for."""

    flag: str
    is_given: bool
    kinds: tuple[FileKind, ...] = (FileKind.TREE,)


def explore(request: ModelRequest) -> ExploredModel:
    """The transition system of a model. Call it in a worker, since it may take without end."""
    source = request.source
    kind = kind_of_model(source)
    if kind is FileKind.RECOVERY:
        cure = "give the tree as the model, and this file with --strategy"
        raise InputError(f"this is {kind}, not a model; {cure}", Place(source.name))
    _check_flags(request, kind)
    model = _explore_as(kind, request)
    warnings = dict.fromkeys(source.warnings + model.warnings)
    return replace(model, warnings=tuple(warnings))


def _check_flags(request: ModelRequest, kind: FileKind) -> None:
    options = request.options
    slim_flags = "--root, --no-blocking, --open-inputs or --time-step"
    uses = [
        _FlagUse("--strategy", request.strategy is not None),
        _FlagUse("--top", request.top is not None or options.top is not None),
        _FlagUse("--semantics", options.semantics != "nddft"),
        _FlagUse("--ties", options.ties is not None),
        _FlagUse("--dormancy", options.dormancy is not None),
        _FlagUse("--time-unit", options.time_unit is not None),
        _FlagUse("--set", bool(options.parameters), (FileKind.TREE, FileKind.PRISM, FileKind.JANI)),
        _FlagUse(slim_flags, request.slim != SlimOptions(), (FileKind.SLIM,)),
    ]
    for use in uses:
        if use.is_given and kind not in use.kinds:
            problem = f"{use.flag} is for {' or '.join(use.kinds)}, and this is {kind}"
            raise InputError(problem, Place(request.source.name))


def _explore_as(kind: FileKind, request: ModelRequest) -> ExploredModel:
    """Each kind is imported only when it is needed, since Storm and the parsers load slowly."""
    if kind is FileKind.TREE:
        return _explore_tree(request)
    if kind is FileKind.ALDEBARAN:
        progress.report("reading the transitions")
        system, warnings = parse_aldebaran(request.source)
        return ExploredModel(system, tuple(warnings))
    if kind is FileKind.SLIM:
        from faultbridge.effects.sources.slim import from_slim

        return from_slim(request.source, request.slim, request.options.reduce)
    from faultbridge.effects.sources.labelled import from_jani, from_prism

    if kind is FileKind.PRISM:
        return from_prism(request.source, request.options.parameters)
    return from_jani(request.source, request.options.parameters)


def _explore_tree(request: ModelRequest) -> ExploredModel:
    from faultbridge.effects.sources.tree import MOST_STATES, from_tree

    tree = load_tree(request.source, request.options, top=request.top, strategy=request.strategy)
    system = Pipeline(tree, request.options).check(request.strategy, request.top)
    if request.top is not None:
        system = system.subsystem(system.outputs)
    limit = None if request.has_own_limit else MOST_STATES
    return replace(from_tree(system, limit), warnings=tree.warnings)
