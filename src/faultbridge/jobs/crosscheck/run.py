"""`crosscheck`: our results beside those of other routes and tools."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from faultbridge.jobs.crosscheck.checks import compare_all
from faultbridge.jobs.crosscheck.result import Comparison, CrosscheckResult
from faultbridge.jobs.crosscheck.subject import read_subject
from faultbridge.jobs.inputs import ModelInput, as_models, is_text, read_model
from faultbridge.jobs.options import Options
from faultbridge.runtime import worker
from faultbridge.runtime.errors import InputError, LimitError, Place
from faultbridge.runtime.file_kinds import has_mef_suffix, holds_mef
from faultbridge.runtime.files import read_source

# For each computation, unless the options say otherwise.
_SECONDS = 20.0
_MEGABYTES = 4096.0

_TREE_SUFFIXES = (".dft", ".json")


def crosscheck(
    paths: ModelInput | Iterable[ModelInput], *, options: Options | None = None
) -> CrosscheckResult:
    """Compare the results for these trees, and for all in these folders, along four routes.

    The routes are Storm's DFT engine, JANI against PRISM, no reductions, and simulation. Where two
    values of the MTTF differ, the plain interpreter says which is wrong, if the tree is small.
    The options' limits hold for each computation (20 s and 4 GB unless given); one that hits them
    is "not comparable". It is an error if none of the files is a tree.
    """
    options = _with_default_limits(options or Options())
    models = _named_models(as_models(paths))
    comparisons: list[Comparison] = []
    warnings: list[str] = []
    refusals: list[InputError] = []
    for name, model in models:
        try:
            subject = read_subject(name, read_model(model), options)
            warnings += [f"{name}: {warning}" for warning in subject.tree.warnings]
            comparisons += compare_all(subject)
        except (InputError, LimitError) as error:
            cause = str(error).removeprefix(name).lstrip(": ")
            comparisons.append(Comparison(name, "reading", "refused", measure="", note=cause))
            if isinstance(error, InputError):
                refusals.append(error)
    if len(refusals) == len(models):
        raise refusals[0]
    return CrosscheckResult(tuple(comparisons), tuple(warnings), options.time_unit)


def _with_default_limits(options: Options) -> Options:
    if worker.runs_in_process():
        return options
    timeout = options.timeout or _SECONDS
    return replace(options, timeout=timeout, memory=options.memory or _MEGABYTES)


def _named_models(models: list[ModelInput]) -> list[tuple[str, ModelInput]]:
    """Each model with the name that the table gives it. A folder stands for the trees in it."""
    if not models:
        raise InputError("name a file or a folder to check")
    named: list[tuple[str, ModelInput]] = []
    for number, model in enumerate(models, 1):
        if isinstance(model, str | os.PathLike) and not is_text(model):
            named += [(str(file), file) for file in _files_at(Path(model))]
        else:
            named.append((f"<model {number}>", model))
    return named


def _files_at(path: Path) -> list[Path]:
    if not os.path.isdir(path):
        if not os.path.exists(path) and str(path) != "-":
            raise InputError("there is no such file or folder", Place(str(path)))
        return [path]
    files = sorted(file for file in path.rglob("*") if _may_be_a_tree(file))
    if not files:
        raise InputError("there is no .dft or .json file in it, and none in MEF", Place(str(path)))
    return files


def _may_be_a_tree(file: Path) -> bool:
    """Many programs write .xml, so there the text has to tell."""
    if not has_mef_suffix(file):
        return file.suffix.lower() in _TREE_SUFFIXES
    try:
        return holds_mef(read_source(file).text)
    except InputError:  # the table will say why it cannot be read
        return True
