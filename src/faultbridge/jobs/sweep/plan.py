"""What a sweep has to compute: a job for each file at each point of the grid."""

import hashlib
import itertools
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from importlib.metadata import version
from pathlib import Path

from faultbridge.jobs.options import Options
from faultbridge.jobs.sweep.grid import MOST_JOBS
from faultbridge.recovery.file import FORMAT
from faultbridge.runtime.errors import InputError, Place, listed
from faultbridge.runtime.files import PathLike, Source, read_source
from faultbridge.tree.formula import parse_number

Axes = Mapping[str, Sequence[Fraction]]


@dataclass(frozen=True)
class Job:
    """A file's text, or why it cannot be read, with the options at one point. `key` is the same for the same work."""

    model: str
    source: Source | InputError
    point: Mapping[str, Fraction]
    options: Options
    key: str


@cache
def release() -> str:
    """The installed version: another one may compute other figures."""
    return version("faultbridge")


def digest(*things: object) -> str:
    """A short fingerprint of plain data."""
    return hashlib.sha256(ascii(things).encode()).hexdigest()[:16]


def jobs_by_file(models: Sequence[PathLike], axes: Axes, options: Options) -> list[list[Job]]:
    """For each file its jobs, with the last param changing fastest. All files are read now, once."""
    if twice := [name for name in axes if name in options.parameters]:
        raise InputError(f"the param {listed(twice)} has both --set and --grid")
    sources = {name: source for model in models for name, source in _sources(os.fspath(model))}
    count = len(sources) * math.prod(map(len, axes.values()))
    if not 0 < count <= MOST_JOBS:
        raise InputError(f"a sweep has from 1 to {MOST_JOBS:,} jobs, not {count:,}")
    fixed = {
        name: parse_number(str(value), Place(f"--set {name}"))
        for name, value in options.parameters.items()
    }
    points = [dict(zip(axes, values)) for values in itertools.product(*axes.values())]
    # Limits are left out: they decide whether there is a result, not what it is.
    setting = (
        release(),
        replace(options, parameters=dict(sorted(fixed.items())), timeout=None, memory=None),
    )
    jobs = []
    for name, source in sources.items():
        file = digest(name, source.text if isinstance(source, Source) else None, setting)
        keyed = [(point, digest(file, sorted(point.items()))) for point in points]
        jobs.append(
            [Job(name, source, p, replace(options, parameters=fixed | p), key) for p, key in keyed]
        )
    return jobs


def _sources(model: str) -> Iterator[tuple[str, Source | InputError]]:
    if not os.path.isdir(model):
        yield str(Path(model)), _read(model)
        return
    paths = [
        path for path in sorted(Path(model).rglob("*")) if path.suffix.lower() in (".dft", ".json")
    ]
    shown = [
        p for p in paths if not any(part.startswith(".") for part in p.relative_to(model).parts)
    ]
    found = [(str(path), _read(str(path))) for path in shown if path.is_file() or not path.exists()]
    trees = [
        (name, s)
        for name, s in found
        if not (isinstance(s, Source) and f'"{FORMAT}"' in s.text[:200])
    ]
    if not trees:
        raise InputError("the folder holds no fault tree in a .dft or .json file", Place(model))
    yield from trees


def _read(name: str) -> Source | InputError:
    try:
        return replace(read_source(name), data=b"")
    except InputError as error:
        return error
