"""The models of a sweep: files, folders of files and texts, each read once and given a name."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from faultbridge.jobs.inputs import ModelInput, is_text, read_model
from faultbridge.jobs.sweep.csv_lines import find_header
from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.file_kinds import (
    MEF_SUFFIXES,
    FileKind,
    holds_mef,
    is_read_as_mef,
    kind_of_model,
)
from faultbridge.runtime.files import Source, read_source

_TREE_SUFFIXES = (".dft", ".json", *MEF_SUFFIXES)


@dataclass(frozen=True)
class SweptModel:
    """One model of a sweep.

    Attributes:
        name: What the table calls it.
        source: Its text, or the error that all its rows get.
        origin: The path, open file or other form in which it was given.
    """

    name: str
    source: Source | InputError
    origin: object


def read_models(models: ModelInput | Iterable[ModelInput]) -> list[SweptModel]:
    """The models in the order given, with distinct names. A path that recurs counts once."""
    found: list[SweptModel] = []
    paths: set[str] = set()
    for given in _as_list(models):
        if isinstance(given, str | os.PathLike) and not is_text(given):
            files = _files_at(os.fspath(given))
            found += [file for file in files if file.name not in paths]
            paths.update(file.name for file in files)
        else:
            source = read_model(given)
            found.append(SweptModel(source.name, source, given))
    names = _distinct_names([model.name for model in found])
    return [_prepared(model, name) for model, name in zip(found, names)]


def _as_list(models: ModelInput | Iterable[ModelInput]) -> list[ModelInput]:
    # A text, a dictionary and an open file can be iterated over too, but each is one model.
    is_one_model = isinstance(models, str | bytes | Mapping) or hasattr(models, "read")
    if isinstance(models, Iterable) and not is_one_model:
        return list(cast(Iterable[ModelInput], models))
    return [cast(ModelInput, models)]


def _files_at(path: str) -> list[SweptModel]:
    """The file at a path, or the fault trees in and below a folder."""
    if not os.path.isdir(path):
        return [_read_file(path)]
    files = [_read_file(str(file)) for file in _candidates_in(Path(path))]
    trees = [file for file in files if not _is_no_tree(file.source)]
    if not trees:
        problem = "the folder holds no fault tree in a .dft, .json, .xml or .opsa file"
        raise InputError(problem, Place(path))
    return trees


def _candidates_in(folder: Path) -> list[Path]:
    """The files with a tree's suffix that are not hidden. A broken link is one, to be reported."""
    candidates = []
    for path in sorted(folder.rglob("*")):
        if path.suffix.lower() not in _TREE_SUFFIXES:
            continue
        is_hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if not is_hidden and (path.is_file() or not path.exists()):
            candidates.append(path)
    return candidates


def _read_file(path: str) -> SweptModel:
    name = str(Path(path))
    try:
        return SweptModel(name, read_source(path), path)
    except InputError as error:
        return SweptModel(name, error, path)


def _is_no_tree(source: Source | InputError) -> bool:
    """Whether it is a recovery file, a sweep's table or other XML, which may lie among trees."""
    if isinstance(source, InputError):
        return False
    if is_read_as_mef(source):
        return not holds_mef(source.text)
    return kind_of_model(source) is FileKind.RECOVERY or find_header(source.text) is not None


def _distinct_names(names: list[str]) -> list[str]:
    """The names, with a number after each that has occurred before: `<text>`, `<text> (2)`."""
    taken = set(names)
    last_number: dict[str, int] = {}
    distinct = []
    for name in names:
        numbered = name
        while name in last_number and numbered in taken:
            last_number[name] += 1
            numbered = f"{name} ({last_number[name]})"
        last_number.setdefault(name, 1)
        distinct.append(numbered)
    return distinct


def _prepared(model: SweptModel, name: str) -> SweptModel:
    """The model under its final name, as its jobs will carry it."""
    source = model.source
    if isinstance(source, InputError):
        return replace(model, name=name)
    if name != model.name:
        source = replace(source, name=name)
    # A job needs only the text. The bytes would double what is sent to each worker.
    return SweptModel(name, replace(source, data=b""), model.origin)
