"""A SLIM model as guarded commands, and as a transition system."""

import numpy as np

from faultbridge.effects.findings import spelt
from faultbridge.effects.labels import Label, Role, Step
from faultbridge.effects.paths import Paths
from faultbridge.effects.sources.loaded import Loaded
from faultbridge.effects.system import joined, transition_system
from faultbridge.encode.evaluate import StateTable
from faultbridge.encode.model import Model
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import Source
from faultbridge.slim.options import SlimOptions
from faultbridge.slim.translate import translate


def slim_model(
    source: Source, slim: SlimOptions | None = None, reduce: bool = True
) -> tuple[Model, tuple[str, ...]]:
    """The decision process of a SLIM file, and all that its reader should know. No state space is built."""
    translation = translate(source, slim or SlimOptions(), reduce)
    unchecked = [
        f"{c.place}: not checked here, as `effects` does: whether {c.problem}"
        for c in translation.checks
    ]
    return translation.model, (
        *source.warnings,
        *translation.warnings,
        *translation.assumptions,
        *unchecked,
    )


def from_slim(source: Source, slim: SlimOptions, reduce: bool) -> Loaded:
    """The transition system over the states that Storm finds. Data that leaves its range is an error."""
    from faultbridge.storm.space import StateSpace

    progress.report("reading the model")
    translation = translate(source, slim, reduce)
    model = translation.model
    progress.report("building the state space")
    if model.variables:
        space = StateSpace(model, valuations=True)
        table, initial = space.table, space.initial
        del space  # Storm's matrix is not needed, and it is the largest thing in memory
    else:
        table, initial = StateTable(model, {}, 1), 0
    progress.report(f"labelling the steps between {table.size:,} states")
    sources, targets = [], []
    for command in model.commands:
        sources.append(table.where(command.guard).astype(np.int32))
        targets.append(
            table.successors(command.branches[0], sources[-1].astype(np.intp)).astype(np.int32)
        )
    steps = np.repeat(np.arange(len(sources), dtype=np.int32), [len(states) for states in sources])

    def describe(state: int) -> dict[str, str]:
        return {
            own.path: own.text(table.valuations[name][state].item())
            for name, own in translation.shown.items()
        }

    labels = [
        Label(written.name, Role(written.role), written.rate) for written in translation.transitions
    ]
    edges = joined(sources), steps, joined(targets)
    system = transition_system(
        labels, [Step(fires) for fires in translation.fires], edges, initial, describe
    )
    for check in translation.checks:
        if len(broken := np.flatnonzero(table.evaluate([check.condition])[0][system.origin])):
            trace = spelt(map(system.names, Paths(system).to(int(broken[0]))))
            last = "; ".join(["…"] * (len(trace) > 4) + trace[-4:])
            raise InputError(
                f"{check.problem} {f'after {last}' if trace else 'at the start'}", check.place
            )
    return Loaded(system, translation.warnings, translation.assumptions)
