"""The transition system of a PRISM or JANI model, whose actions are the labels."""

from collections.abc import Mapping, Sequence

import numpy as np

from faultbridge.effects.arrays import joined
from faultbridge.effects.labels import Label, Step
from faultbridge.effects.sources.explored import ExploredModel
from faultbridge.effects.system import EdgeColumns, transition_system
from faultbridge.runtime import progress
from faultbridge.runtime.files import Source
from faultbridge.storm.labelled import LabelledSpace, build_jani, build_prism


def from_prism(source: Source, constants: Mapping[str, object]) -> ExploredModel:
    """The transition system of a PRISM model, with these values for its open constants."""
    progress.report("building the state space")
    return _explored(build_prism(source, constants))


def from_jani(source: Source, constants: Mapping[str, object]) -> ExploredModel:
    """The transition system of a JANI model, with these values for its open constants."""
    progress.report("building the state space")
    return _explored(build_jani(source, constants))


def _explored(space: LabelledSpace) -> ExploredModel:
    labels = [Label(name) for name in space.labels]
    number_of = {name: number for number, name in enumerate(space.labels)}
    steps = [Step((number_of[name],) if name else (), variant) for name, variant in space.steps]
    edges = EdgeColumns(*space.edges)
    if len(space.initial) == 1:
        system = transition_system(labels, steps, edges, space.initial[0], space.describe)
        return ExploredModel(system)

    start = 1 + int(max(*space.initial, edges.source.max(initial=0), edges.target.max(initial=0)))
    edges = _with_draw(edges, start, draw_step=len(steps), initial=space.initial)
    steps.append(Step(labels=()))
    system = transition_system(labels, steps, edges, start, space.describe, starts_with_draw=True)
    return ExploredModel(system)


def _with_draw(
    edges: EdgeColumns, start: int, draw_step: int, initial: Sequence[int]
) -> EdgeColumns:
    """The edges, and one more from a new `start` to each of the initial states."""
    return EdgeColumns(
        source=joined([edges.source, np.full(len(initial), start)]),
        step=joined([edges.step, np.full(len(initial), draw_step)]),
        target=joined([edges.target, np.array(initial)]),
    )
