"""The transition system of a fault tree: a step is one spontaneous failure with all that follows before time passes."""

from functools import partial
from math import prod

import numpy as np

from faultbridge.effects.labels import Label, Role, Step
from faultbridge.effects.sources.loaded import Loaded
from faultbridge.effects.sources.probabilities import shares_of
from faultbridge.effects.sources.rounds import Deeds, Rounds, distinct_rows, rounds_of
from faultbridge.effects.sources.state_count import exceeds
from faultbridge.effects.system import Numbers, joined, transition_system
from faultbridge.encode.tree import Encoding, Reductions, encode
from faultbridge.runtime import progress
from faultbridge.runtime.errors import LimitError
from faultbridge.storm.space import StateSpace
from faultbridge.tree.model import NO_OUTPUT, Kind
from faultbridge.tree.semantics.system import System

MOST_STATES = 1_000_000

_START = -1  # in place of a command: the draw of the prob= events


def from_tree(system: System, limit: int | None = MOST_STATES) -> Loaded:
    """Every state of the step rule, with no reductions: they would hide effects."""
    progress.report(
        f"building every state of {len(system.events)} events; --top confines this to a subsystem"
    )
    encoding = encode(system, "given", Reductions.none())
    # Counting is cheap beside the build, but not free. The orders of failures seldom multiply the states by more.
    if (
        limit
        and 16 * prod(event.phases + 1 for event in system.events) > limit
        and exceeds(encoding.model, limit)
    ):
        raise LimitError(
            f"the tree has more than {limit:,} states when no effect is to be hidden; confine the analysis to a "
            "subsystem with --top, or set a limit of your own with --memory or --timeout"
        )
    space = StateSpace(encoding.model, valuations=True)
    table, initial = space.table, space.initial
    del space
    progress.report(f"labelling the steps between {table.size:,} states")
    rounds = rounds_of(system, encoding, table)
    source, command, deed, target, deeds = _folded(rounds, initial)

    nodes = list(encoding.failed)
    failed = np.packbits(table.evaluate(encoding.failed.values()), axis=0).T
    words = np.ascontiguousarray(np.pad(failed, ((0, 0), (0, -failed.shape[1] % 8)))).view(
        np.uint64
    )
    first, step = distinct_rows(command, deed, *(word[source] ^ word[target] for word in words.T))
    namer = _Namer(system, encoding)
    steps = []
    for edge in first:
        newly = np.flatnonzero(np.unpackbits(failed[source[edge]] ^ failed[target[edge]]))
        steps.append(namer.step(int(command[edge]), deeds[deed[edge]], [nodes[n] for n in newly]))

    def describe(state: int) -> dict[str, str]:
        return {
            v.note: str(table.valuations[v.name][state].item()).lower()
            for v in encoding.model.variables
        }

    drawn = bool(rounds.urgent[initial])
    folded = transition_system(
        namer.labels, steps, (source, step, target), initial, describe, drawn
    )
    return Loaded(folded, shares=partial(shares_of, rounds, encoding))


def _folded(rounds: Rounds, initial: int) -> tuple[Numbers, Numbers, Numbers, Numbers, list[Deeds]]:
    """The timed edges, each carried on through the instantaneous states in every way that it can go."""
    timed = ~rounds.urgent[rounds.source]
    rows = [column[timed] for column in (rounds.source, rounds.command, rounds.deed, rounds.target)]
    if rounds.urgent[initial]:
        rows = [
            np.append(column, value) for column, value in zip(rows, (initial, _START, 0, initial))
        ]
    deeds = list(rounds.deeds)
    numbers = {own: number for number, own in enumerate(deeds)}
    finished: list[list[Numbers]] = []
    while (going := rounds.urgent[rows[3]]).any():
        finished.append([column[~going] for column in rows])
        source, command, deed, at = (column[going] for column in rows)
        edges, degree = rounds.edges_from(at), rounds.first[at + 1] - rounds.first[at]
        source, command, deed = (np.repeat(column, degree) for column in (source, command, deed))
        first, pair = distinct_rows(deed, rounds.deed[edges])
        merged = (
            tuple(sorted({*deeds[deed[row]], *deeds[rounds.deed[edges[row]]]})) for row in first
        )
        deed = np.array([numbers.setdefault(own, len(numbers)) for own in merged])[pair]
        deeds = list(numbers)
        rows = [source, command, deed, rounds.target[edges]]
        kept = np.sort(distinct_rows(*rows)[0])  # orders of dependents that meet again go on as one
        rows = [column[kept] for column in rows]
    source, command, deed, target = (joined(parts) for parts in zip(*finished, rows))
    return source, command, deed, target, deeds


class _Namer:
    """Events have their own names. A dependent or a claim is named with its event too, so that it has one successor."""

    def __init__(self, system: System, encoding: Encoding) -> None:
        self.system, self.encoding = system, encoding
        self.labels = [
            Label(event.name, Role.FAULT, float(event.rate) or None) for event in system.events
        ]
        self._events = {event.name: number for number, event in enumerate(system.events)}
        self._others: dict[Label, int] = {}

    def step(self, command: int, deeds: Deeds, newly: list[str]) -> Step:
        """The step of a command, in which these deeds are done and these nodes fail."""
        causes, occasion = [name for gate, name in deeds if not gate], "at the start"
        if command != _START:
            step = self.encoding.steps[command]
            if step.kind == "phase":
                return Step((self._label(Label(f"{step.name} ages", Role.WEAR)),))
            causes, occasion = [step.name], f"on {step.name}"
        forced = [
            (f"{name} fails", Role.NOMINAL)
            for name in newly
            if name in self._events and name not in causes
        ]
        forced += [(f"{gate} claims {spare}", Role.RECOVERY) for gate, spare in deeds if gate]
        labels = [self._events[name] for name in causes]
        labels += [
            self._label(Label(f"{text} ({occasion})", role, brief=text)) for text, role in forced
        ]
        lots = [name for name in newly if self.system.nodes[name].kind is Kind.PDEP]
        variant = " and ".join(f"{name} fires" for name in lots) or "no pdep fires"
        return Step(
            tuple(labels), variant if self.system.gates([Kind.PDEP]) else "", self._outcome(newly)
        )

    def _label(self, label: Label) -> int:
        if label not in self._others:
            self._others[label] = len(self.labels)
            self.labels.append(label)
        return self._others[label]

    def _outcome(self, newly: list[str]) -> str:
        """The top, or else the highest gates that fail."""
        if tops := [name for name in self.system.outputs if name in newly]:
            return " and ".join(f"{name} fails (top event)" for name in tops)
        gates = [
            name
            for name in newly
            if name not in self._events and self.system.nodes[name].kind not in NO_OUTPUT
        ]
        below = {child for name in gates for child in self.system.nodes[name].children}
        return " and ".join(f"{name} fails" for name in gates if name not in below)
