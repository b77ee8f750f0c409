"""The transition system of a PRISM or JANI model."""

from collections.abc import Mapping

import numpy as np

from faultbridge.effects.labels import Label, Step
from faultbridge.effects.sources.loaded import Loaded
from faultbridge.effects.system import joined, transition_system
from faultbridge.runtime import progress
from faultbridge.runtime.files import Source
from faultbridge.storm.labelled import build_jani, build_prism


def from_labelled(source: Source, prism: bool, constants: Mapping[str, object]) -> Loaded:
    """Several initial states are drawn from a start of their own."""
    progress.report("building the state space")
    space = (build_prism if prism else build_jani)(source, constants)
    numbers = {name: number for number, name in enumerate(space.labels)}
    steps = [Step((numbers[name],) if name else (), variant) for name, variant in space.steps]
    edges, start, drawn = space.edges, space.initial[0], len(space.initial) > 1
    if drawn:
        start = 1 + int(max(*space.initial, edges[0].max(initial=0), edges[2].max(initial=0)))
        draws = (
            np.full(len(space.initial), start),
            np.full(len(space.initial), len(steps)),
            np.array(space.initial),
        )
        edges = (
            joined([edges[0], draws[0]]),
            joined([edges[1], draws[1]]),
            joined([edges[2], draws[2]]),
        )
        steps.append(Step(()))
    return Loaded(
        transition_system(
            [Label(name) for name in numbers], steps, edges, start, space.describe, drawn
        )
    )
