"""`export`: a model in another format. Pictures are drawn by `report`, which passes its painter."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePath
from typing import Any, Literal, NamedTuple

from faultbridge.encode.jani import to_jani
from faultbridge.encode.merging import with_shared_branches_merged
from faultbridge.encode.model import Model
from faultbridge.encode.prism import to_prism
from faultbridge.encode.source_mark import with_source_mark
from faultbridge.encode.tree import encode
from faultbridge.jobs.inputs import ModelInput, StrategyInput, load_strategy, read_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import (
    Pipeline,
    check_top_can_be_chosen,
    load_tree,
    tree_as_written,
    with_defaults,
)
from faultbridge.jobs.results import Result
from faultbridge.jobs.running import in_worker
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.file import parse_strategy
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.file_kinds import FileKind, kind_of_model
from faultbridge.runtime.files import PathLike, Source
from faultbridge.runtime.output import check_output, write_whole
from faultbridge.slim.options import SlimOptions
from faultbridge.tree.fingerprint import tree_fingerprint
from faultbridge.tree.formats.storm_names import with_storm_names
from faultbridge.tree.formats.write import to_galileo, to_json
from faultbridge.tree.model import Event, FaultTree

PictureFormat = Literal["dot", "svg", "png"]
# It takes what to draw, the format, and the unit of time that a tree's rates are per.
Painter = Callable[[FaultTree | Strategy, PictureFormat, str | None], bytes]

MODEL_WRITERS = {"jani": to_jani, "prism": to_prism}
_TREE_WRITERS = {"dft": to_galileo, "json": to_json}
_PICTURES: dict[str, PictureFormat] = {"dot": "dot", "svg": "svg", "png": "png"}

_FORMATS_OF = {
    FileKind.TREE: [*MODEL_WRITERS, *_TREE_WRITERS, *_PICTURES],
    FileKind.SLIM: [*MODEL_WRITERS],
    FileKind.RECOVERY: [*_PICTURES],
}
_KIND_OF_FORMAT = {
    "jani": FileKind.JANI,
    "prism": FileKind.PRISM,
    **dict.fromkeys(_TREE_WRITERS, FileKind.TREE),
    **dict.fromkeys(_PICTURES, FileKind.PICTURE),
}


@dataclass(frozen=True)
class ExportResult(Result):
    """The format that was written, and the file's size in bytes."""

    format: str
    size: int
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """What `export --json` prints."""
        return {"format": self.format, "size": self.size, "warnings": list(self.warnings)}


@dataclass(frozen=True)
class _Conversion:
    """A model of some `kind`, and how it is to be written."""

    source: Source
    kind: FileKind
    format: str
    strategy: Strategy | None
    slim: SlimOptions
    options: Options


class _Converted(NamedTuple):
    """The content of the new file."""

    data: bytes
    warnings: tuple[str, ...]


def export_model(
    model: ModelInput | StrategyInput,
    output: PathLike,
    strategy: StrategyInput | None,
    slim: SlimOptions,
    options: Options,
    painter: Painter,
) -> ExportResult:
    """Write a model in the format that the suffix of `output` names."""
    source = read_model(model)
    conversion = _Conversion(
        source=source,
        kind=kind_of_model(source),
        format=PurePath(output).suffix.lower().removeprefix("."),
        strategy=load_strategy(strategy),
        slim=slim,
        options=options,
    )
    _check_is_possible(conversion, output)
    check_top_can_be_chosen(source, options)
    check_output(output, _KIND_OF_FORMAT[conversion.format], [model, strategy])
    converted = in_worker(options, partial(_convert, conversion, painter))
    write_whole(output, converted.data)
    return ExportResult(conversion.format, len(converted.data), converted.warnings)


def tree_model(tree: FaultTree, options: Options, strategy: Strategy | None = None) -> Model:
    """The whole tree's Markov automaton. Under `nddft` without a strategy, claims are choices."""
    pipeline = Pipeline(tree, options)
    system = pipeline.rewrite(strategy, keep_events=True)
    progress.report("translating the tree")
    claims_are_free = options.semantics == "nddft" and strategy is None
    claims: Literal["given", "free"] = "free" if claims_are_free else "given"
    encoding = encode(system, claims, pipeline.reductions, compact=True)
    model = with_shared_branches_merged(encoding.model)
    if not claims_are_free or tree.has_formulas:
        return model
    return with_source_mark(model, tree_fingerprint(tree))


def _check_is_possible(conversion: _Conversion, output: PathLike) -> None:
    kind = conversion.kind
    if kind not in _FORMATS_OF:
        raise InputError(f"{kind} cannot be exported", Place(conversion.source.name))
    if conversion.format not in _FORMATS_OF[kind]:
        suffixes = ", ".join(f".{name}" for name in _FORMATS_OF[kind])
        raise InputError(f"{kind} is written as {suffixes}", Place(str(output)))
    takes_strategy = kind is FileKind.TREE and conversion.format in MODEL_WRITERS
    if conversion.strategy is not None and not takes_strategy:
        raise InputError("--strategy is for writing a fault tree as .jani or .prism")
    if conversion.slim != SlimOptions() and kind is not FileKind.SLIM:
        raise InputError(f"--root, --no-blocking, --open-inputs and --time-step are not for {kind}")


def _convert(conversion: _Conversion, painter: Painter) -> _Converted:
    source = conversion.source
    if conversion.format in MODEL_WRITERS:
        model, warnings = _guarded_commands(conversion)
        return _Converted(MODEL_WRITERS[conversion.format](model).encode(), warnings)
    if conversion.kind is FileKind.RECOVERY:
        picture = painter(parse_strategy(source), _PICTURES[conversion.format], None)
        return _Converted(picture, source.warnings)
    tree = _tree_with_open_defaults(source, conversion.options)
    if conversion.format in _PICTURES:
        picture = painter(tree, _PICTURES[conversion.format], conversion.options.time_unit)
        return _Converted(picture, tree.warnings)
    tree = with_storm_names(tree, conversion.format)
    return _Converted(_TREE_WRITERS[conversion.format](tree).encode(), tree.warnings)


def _guarded_commands(conversion: _Conversion) -> tuple[Model, tuple[str, ...]]:
    """The model that JANI and PRISM text are written from, and the warnings."""
    options = conversion.options
    if conversion.kind is FileKind.SLIM:
        from faultbridge.effects.sources.slim import slim_model

        return slim_model(conversion.source, conversion.slim, options.reduce)
    tree = load_tree(conversion.source, options, symbolic=True, strategy=conversion.strategy)
    return tree_model(tree, options, conversion.strategy), tree.warnings


def _tree_with_open_defaults(source: Source, options: Options) -> FaultTree:
    """The tree as it is written, with only those defaults filled in that the options set."""
    tree = tree_as_written(source, options)
    filled_in = with_defaults(tree, options).nodes
    nodes = dict(tree.nodes)
    for name, node in tree.nodes.items():
        option = options.dormancy if isinstance(node, Event) else options.ties
        if option is not None:
            nodes[name] = filled_in[name]
    return replace(tree, nodes=nodes)
