"""Ern, Nguyen and Noll, "Characterization of Failure Effects on AADL Models"."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from benchmark_effects import measure
from effects_scaling import PUBLISHED, PublishedRun, scaling_model

from faultbridge.effects.matrix import effect_matrix
from faultbridge.jobs.any_model import ModelRequest, explore
from faultbridge.jobs.effects import effects_of
from faultbridge.runtime import worker
from faultbridge.runtime.files import Source
from reproduction.cost import timed
from reproduction.document import Section

_TITLES = [
    "states",
    "generate",
    "matrix",
    "whole command",
    "paper: states",
    "paper: generate",
    "paper: matrix",
]
_NOTE = (
    "The paper's models are not public, so ours are generated to be as near to their sizes as "
    "possible. The whole command is `effects --json`, by the clock. The paper's machine had "
    "2.1 GHz and 192 GB."
)


class _Phases(NamedTuple):
    """The size of a model, and the times of the two phases that the paper measures."""

    states: int
    seconds_to_generate: float
    seconds_for_matrix: float


def sections(quick: bool) -> Iterator[Section]:
    """The table of section 4.3."""
    runs = PUBLISHED[:1] if quick else PUBLISHED
    rows = [_row(published, quick) for published in runs]
    yield Section("Effects, section 4.3: scalability", _TITLES, rows, _NOTE)


def _row(published: PublishedRun, quick: bool) -> list[int | str | None]:
    ours = worker.run(partial(_time_phases, published.states))
    return [
        ours.states,
        f"{ours.seconds_to_generate:.2f} s",
        f"{ours.seconds_for_matrix:.2f} s",
        None if quick else _cost_of_command(published.states),
        published.states,
        f"{published.minutes_to_generate} min",
        f"{published.seconds_for_matrix} s",
    ]


def _time_phases(states: int) -> _Phases:
    text, _ = scaling_model(states)
    request = ModelRequest(Source("scaling.slim", text))
    model, generating = timed(lambda: explore(request))
    result, relating = timed(lambda: effects_of(model, effect_matrix(model.system)))
    return _Phases(result.states, generating, relating)


def _cost_of_command(states: int) -> str:
    measured = measure(states)
    return f"{measured.seconds:.1f} s, {measured.megabytes:.0f} MB"
