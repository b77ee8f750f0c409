"""Ern, Nguyen and Noll, "Characterization of Failure Effects on AADL Models"."""

from collections.abc import Iterator
from functools import partial

from benchmark_effects import measure
from effects_scaling import PUBLISHED, scaling_model

from faultbridge.jobs.any_model import load
from faultbridge.jobs.effects import effects_of, matrix_of
from faultbridge.jobs.options import Options
from faultbridge.runtime import worker
from faultbridge.runtime.files import Source
from reproduction.cost import timed
from reproduction.document import Section


def _phases(states: int) -> tuple[int, float, float]:
    """The states found in the model nearest to this size, the seconds to generate them, and those for the matrix."""
    source = Source("scaling.slim", scaling_model(states)[0])
    loaded, generating = timed(lambda: load(source, None, None, None, Options()))
    result, relating = timed(lambda: effects_of(loaded, matrix_of(loaded)))
    return result.states, generating, relating


def sections(quick: bool) -> Iterator[Section]:
    """The table of section 4.3."""
    rows = []
    for states, minutes, seconds in PUBLISHED[:1] if quick else PUBLISHED:
        found, generating, relating = worker.run(partial(_phases, states))
        command = None if quick else "{1:.1f} s, {2:.0f} MB".format(*measure(states))
        rows.append(
            [
                found,
                f"{generating:.2f} s",
                f"{relating:.2f} s",
                command,
                states,
                f"{minutes} min",
                f"{seconds} s",
            ]
        )
    yield Section(
        "Effects, section 4.3: scalability",
        [
            "states",
            "generate",
            "matrix",
            "whole command",
            "paper: states",
            "paper: generate",
            "paper: matrix",
        ],
        rows,
        "The paper's models are not public, so ours are generated to be as near to their sizes as possible. The whole "
        "command is `effects --json`, by the clock. The paper's machine had 2.1 GHz and 192 GB.",
    )
