"""`examples`: the models that come with the package."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from faultbridge.jobs.results import Result
from faultbridge.runtime.errors import InputError, Place, quoted, suggestion
from faultbridge.runtime.files import PathLike
from faultbridge.runtime.output import write_whole

_PACKAGE = Path(__file__).parent.parent
_FOLDER_IN_WHEEL = _PACKAGE / "models"
_FOLDER_IN_CHECKOUT = _PACKAGE.parent.parent / "models"
_SUFFIXES = (".dft", ".slim")
_OPENING_COMMENT = re.compile(r"(?://|--) *(.*?)\.(?: [A-Z]|\n)")


@dataclass(frozen=True)
class Example:
    """An example model: its file name, what it shows, and where it lies."""

    name: str
    summary: str
    path: Path


@dataclass(frozen=True)
class ExamplesResult(Result):
    """The example `models`. Indexed by a file name, it gives that model's path."""

    models: tuple[Example, ...]
    warnings: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> Path:
        paths = {model.name: model.path for model in self.models}
        if name not in paths:
            raise InputError(f"there is no example {quoted(name)}{suggestion(name, paths)}")
        return paths[name]

    def to_json(self) -> dict[str, Any]:
        """What `examples --json` prints."""
        models = [vars(model) | {"path": str(model.path)} for model in self.models]
        return {"models": models, "warnings": list(self.warnings)}


def examples(folder: PathLike | None = None) -> ExamplesResult:
    """The example models where they are installed, or else their copies in `folder`.

    The folder is made if it is missing. A file in it that differs from its example is kept.

    >>> examples()["memory.dft"].name
    'memory.dft'
    """
    installed = _FOLDER_IN_WHEEL if _FOLDER_IN_WHEEL.is_dir() else _FOLDER_IN_CHECKOUT
    paths = sorted(path for path in installed.iterdir() if path.suffix in _SUFFIXES)
    home = installed if folder is None else Path(folder)
    warnings = [] if folder is None else _copy(paths, home)
    models = [Example(path.name, _summary(path), home / path.name) for path in paths]
    return ExamplesResult(tuple(models), tuple(warnings))


def _summary(path: Path) -> str:
    """The first sentence of the comment that a model starts with."""
    match = _OPENING_COMMENT.match(path.read_text(encoding="utf-8"))
    return match[1] if match else ""


def _copy(paths: list[Path], folder: Path) -> list[str]:
    """Copy the files that are missing, and return a warning for each that differs."""
    warnings = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path in paths:
            copy = folder / path.name
            if not copy.exists():
                write_whole(copy, path.read_bytes())
            elif copy.read_bytes() != path.read_bytes():
                warnings.append(f"{copy} differs from the example, and is left as it is")
    except OSError as error:
        problem = f"cannot copy the examples there: {error.strerror}"
        raise InputError(problem, Place(str(folder))) from None
    return warnings
