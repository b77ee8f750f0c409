"""A model in another format, or as a picture."""

from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, Literal

from faultbridge.jobs.any_model import SLIM, TREE, kind_of
from faultbridge.jobs.export import (
    MODEL_WRITERS,
    TREE_WRITERS,
    as_written,
    is_recovery,
    read_recovery,
    tree_model,
)
from faultbridge.jobs.inputs import load_strategy
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import load_tree
from faultbridge.jobs.running import in_worker
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.files import PathLike, Source, read_source
from faultbridge.runtime.output import check_writable, write_whole
from faultbridge.slim.options import SlimOptions

_PICTURES: dict[str, Literal["dot", "svg", "png"]] = {"dot": "dot", "svg": "svg", "png": "png"}
_RECOVERY = "a recovery file"
_FORMATS = {
    TREE: [*MODEL_WRITERS, *TREE_WRITERS, *_PICTURES],
    SLIM: [*MODEL_WRITERS],
    _RECOVERY: [*_PICTURES],
}


@dataclass(frozen=True)
class ExportResult:
    """The format that was written, and the file's size in bytes."""

    format: str
    size: int
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {"format": self.format, "size": self.size, "warnings": list(self.warnings)}


def export(
    model: PathLike,
    output: PathLike,
    *,
    strategy: Strategy | PathLike | None = None,
    slim: SlimOptions | None = None,
    options: Options | None = None,
) -> ExportResult:
    """Write a model in the format that the suffix of `output` names. No state space is built.

    A fault tree becomes .jani, .prism, .dft, .json or a picture (.dot, .svg, .png); a SLIM model .jani or .prism;
    a recovery file a picture. In a tree's .jani or .prism the claims are choices, unless a `strategy` makes them.
    """
    chosen, source, machines = options or Options(), read_source(model), load_strategy(strategy)
    kind, suffix = (
        _RECOVERY if is_recovery(source) else kind_of(source),
        PurePath(output).suffix.lower()[1:],
    )
    if kind not in _FORMATS:
        raise InputError(f"{kind} cannot be exported", Place(source.name))
    if suffix not in _FORMATS[kind]:
        raise InputError(f"{kind} is written as .{', .'.join(_FORMATS[kind])}", Place(str(output)))
    if machines is not None and not (kind == TREE and suffix in MODEL_WRITERS):
        raise InputError("--strategy is for writing a fault tree as .jani or .prism")
    if slim not in (None, SlimOptions()) and kind != SLIM:
        raise InputError(f"--root, --no-blocking, --open-inputs and --time-step are not for {kind}")
    check_writable(output)
    content, warnings = in_worker(
        chosen, lambda: _content(source, kind, suffix, machines, slim, chosen)
    )
    data = content.encode() if isinstance(content, str) else content
    write_whole(output, data)
    return ExportResult(suffix, len(data), warnings)


def _content(
    source: Source,
    kind: str,
    suffix: str,
    strategy: Strategy | None,
    slim: SlimOptions | None,
    options: Options,
) -> tuple[str | bytes, tuple[str, ...]]:
    if kind == SLIM:
        from faultbridge.effects.sources.slim import slim_model

        model, warnings = slim_model(source, slim, options.reduce)
        return MODEL_WRITERS[suffix](model), warnings
    if suffix in MODEL_WRITERS:
        tree = load_tree(source, options, symbolic=True)
        return MODEL_WRITERS[suffix](tree_model(tree, options, strategy)), tree.warnings
    if suffix in TREE_WRITERS:
        tree = as_written(source, options)
        return TREE_WRITERS[suffix](tree), tree.warnings
    from faultbridge.report.pictures import strategy_picture, tree_picture

    if drawn := read_recovery(source):
        return strategy_picture(drawn, _PICTURES[suffix]), source.warnings
    tree = as_written(source, options)
    return tree_picture(tree, _PICTURES[suffix]), tree.warnings
