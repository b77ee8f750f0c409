"""A job's models and strategies, in each form that a caller may give them."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import IO, Any, Protocol, cast, runtime_checkable

from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.file_kinds import is_read_as_mef, starts_as_xml
from faultbridge.runtime.files import MAX_BYTES, PathLike, Source, read_source, source_of

# An Aldebaran file and a scheduler spell out a state space, so they may be larger than the others.
_MAX_STATE_SPACE_BYTES = 8 * MAX_BYTES


@runtime_checkable
class HasGalileo(Protocol):
    """A result that holds a tree, as that of `rewrite` does."""

    @property
    def galileo(self) -> str: ...


@runtime_checkable
class HasStrategy(Protocol):
    """A result that holds a strategy, as that of `synthesize` does."""

    @property
    def strategy(self) -> Strategy | None: ...


# A path, the text itself, an open file, or JSON that is already parsed.
Document = PathLike | bytes | IO[str] | IO[bytes] | Mapping[str, Any]
# Several documents are the files of one model in MEF.
ModelInput = Document | Sequence[Document] | HasGalileo
StrategyInput = Document | Strategy | HasStrategy
SchedulerInput = Document | list[Any]


def read_model(model: ModelInput | StrategyInput) -> Source:
    """The text of a model. A strategy counts as one, since it can be drawn."""
    if isinstance(model, HasGalileo):
        return source_of(model.galileo, "<rewritten tree>")
    if isinstance(model, Strategy | HasStrategy):
        return read_strategy(model)
    if isinstance(model, list | tuple):
        return _read_files_of_model(model)
    return _read_document(cast(Document, model), "a model")


def as_models(models: ModelInput | Iterable[ModelInput]) -> list[ModelInput]:
    """One model or several, as a list."""
    is_one_document = isinstance(models, str | bytes | Mapping) or hasattr(models, "read")
    if isinstance(models, Iterable) and not is_one_document:
        return list(cast(Iterable[ModelInput], models))
    return [cast(ModelInput, models)]


def read_strategy(strategy: StrategyInput) -> Source:
    """A strategy as the text of a recovery file."""
    from faultbridge.recovery.file import strategy_text

    if isinstance(strategy, Strategy | HasStrategy):
        return source_of(strategy_text(_held_strategy(strategy)), "<strategy>")
    return _read_document(strategy, "a strategy")


def load_strategy(strategy: StrategyInput | None) -> Strategy | None:
    """A strategy as an object. None stands for the fixed order."""
    if strategy is None:
        return None
    if isinstance(strategy, Strategy | HasStrategy):
        return _held_strategy(strategy)
    from faultbridge.recovery.file import parse_strategy

    return parse_strategy(read_strategy(strategy))


def read_scheduler(scheduler: SchedulerInput) -> Source:
    """The text of one of Storm's schedulers, whose JSON is a list."""
    if isinstance(scheduler, list):
        return source_of(_json_text(scheduler, "a scheduler"), "<list>", _MAX_STATE_SPACE_BYTES)
    if isinstance(scheduler, bytes) or (isinstance(scheduler, str) and _is_json_list(scheduler)):
        return source_of(scheduler, "<text>", _MAX_STATE_SPACE_BYTES)
    if isinstance(scheduler, str | os.PathLike):
        return read_source(scheduler, _MAX_STATE_SPACE_BYTES)
    return _read_document(scheduler, "a scheduler")


def _is_json_list(given: str) -> bool:
    return (given.lstrip().startswith("[") or given == "null") and not os.path.lexists(given)


def is_text(given: object) -> bool:
    """Whether a string is the content of a file and not its name.

    Every model and recovery file has a semicolon, a line end, or a brace or XML at its start.

    >>> is_text("toplevel A; A lambda=1;"), is_text("missing.dft")
    (True, False)
    """
    if not isinstance(given, str):
        return False
    starts_as_content = given.lstrip().startswith("{") or starts_as_xml(given)
    looks_like_content = ";" in given or "\n" in given.strip() or starts_as_content
    return looks_like_content and not os.path.lexists(given)


def _held_strategy(holder: Strategy | HasStrategy) -> Strategy:
    if isinstance(holder, Strategy):
        return holder
    if holder.strategy is None:
        raise InputError("this result holds no strategy: its claims are in fixed order")
    return holder.strategy


def _read_files_of_model(documents: Sequence[Document]) -> Source:
    if not documents:
        raise InputError("the list of a model's files is empty")
    files: list[Source] = []
    size = 0
    for document in documents:
        file = _read_document(document, "a model")
        files.append(file)
        size += len(file.data)
        if len(documents) > 1:
            _check_is_one_of_several(file, size)
    return replace(files[0], further=tuple(files[1:]))


def _check_is_one_of_several(file: Source, size_so_far: int) -> None:
    if not is_read_as_mef(file):
        problem = "several files are given as one model, which only Open-PSA MEF allows"
        raise InputError(f"{problem}, and this file is not MEF", Place(file.name))
    if size_so_far > MAX_BYTES:
        problem = f"the model's files together are larger than the limit of {MAX_BYTES // 2**20} MB"
        raise InputError(problem, Place(file.name))


def _read_document(document: Document, what: str) -> Source:
    if isinstance(document, bytes) or (isinstance(document, str) and is_text(document)):
        return source_of(document, "<text>")
    if isinstance(document, str | os.PathLike):
        is_aldebaran = PurePath(document).suffix.lower() == ".aut"
        return read_source(document, _MAX_STATE_SPACE_BYTES if is_aldebaran else MAX_BYTES)
    if isinstance(document, Mapping):
        return source_of(_json_text(document, what), "<dictionary>")
    if hasattr(document, "read"):
        return _read_open_file(document)
    forms = "a path, a text, an open file or a dictionary"
    raise InputError(f"{what} is given as {forms}, not as {type(document).__name__}")


def _json_text(document: Mapping[str, Any] | list[Any], what: str) -> str:
    try:
        return json.dumps(document if isinstance(document, list) else dict(document), indent=1)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} that is a dictionary or a list has to be JSON: {error}") from None


def _read_open_file(file: IO[str] | IO[bytes]) -> Source:
    name = getattr(file, "name", None)
    shown_name = name if isinstance(name, str) else "<file>"
    try:
        content = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{shown_name}: cannot read it: {error}") from None
    return source_of(content, shown_name)
