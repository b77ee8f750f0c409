"""What a sweep has to compute: a job for each model at each point of the grid."""

import hashlib
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from importlib.metadata import version

from faultbridge.jobs.options import Options
from faultbridge.jobs.sweep.grid import MOST_JOBS
from faultbridge.jobs.sweep.models import SweptModel
from faultbridge.runtime.errors import InputError, Place, listed
from faultbridge.runtime.files import Source
from faultbridge.tree.formats.values import setting_as_number

FINGERPRINT_DIGITS = 16

# For each param of the grid all its values, and its value at one point.
Axes = Mapping[str, Sequence[Fraction]]
GridPoint = Mapping[str, Fraction]


@dataclass(frozen=True)
class SweepJob:
    """The work for one row of the table: one model at one point of the grid.

    Attributes:
        model: The model's name.
        source: The model's text, or the reason why there is none.
        options: The sweep's options, with the values of `point` among their parameters.
        key: A fingerprint of all that the result depends on, by which a later run finds the row.
    """

    model: str
    source: Source | InputError
    point: GridPoint
    options: Options
    key: str


@cache
def release() -> str:
    """The installed version of faultbridge. Another one may compute other figures."""
    return version("faultbridge")


def fingerprint(*things: object) -> str:
    """A short hash of plain data, in hexadecimal digits."""
    return hashlib.sha256(ascii(things).encode()).hexdigest()[:FINGERPRINT_DIGITS]


def jobs_by_model(
    models: Sequence[SweptModel], axes: Axes, options: Options
) -> list[list[SweepJob]]:
    """For each model its jobs, with the last param of the grid changing fastest."""
    given_twice = [name for name in axes if name in options.parameters]
    if given_twice:
        raise InputError(f"the param {listed(given_twice)} has both --set and --grid")
    count = len(models) * math.prod(len(values) for values in axes.values())
    if not 0 < count <= MOST_JOBS:
        raise InputError(f"a sweep has from 1 to {MOST_JOBS:,} jobs, not {count:,}")
    points = [dict(zip(axes, values)) for values in itertools.product(*axes.values())]
    options = _with_parsed_parameters(options)
    return [_jobs_of(model, points, options) for model in models]


def _with_parsed_parameters(options: Options) -> Options:
    """The options in one spelling, so that `--set x=0.5` and `--set x=1/2` give the same key."""
    parameters = {}
    for name, value in sorted(options.parameters.items()):
        parameters[name] = setting_as_number(value, options.time_unit, Place(f"--set {name}"))
    return replace(options, parameters=parameters)


def _jobs_of(model: SweptModel, points: Sequence[GridPoint], options: Options) -> list[SweepJob]:
    files = model.source.files if isinstance(model.source, Source) else ()
    texts = [file.text for file in files]
    # The limits decide whether there is a result, but not what it is.
    without_limits = replace(options, timeout=None, memory=None)
    model_key = fingerprint(model.name, texts, (release(), without_limits))
    jobs = []
    for point in points:
        options_at_point = replace(options, parameters={**options.parameters, **point})
        key = fingerprint(model_key, sorted(point.items()))
        jobs.append(SweepJob(model.name, model.source, point, options_at_point, key))
    return jobs
