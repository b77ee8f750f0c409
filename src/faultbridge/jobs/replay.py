"""Given failures, played round by round."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from faultbridge.jobs.inputs import load_strategy
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.running import in_worker
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime.errors import InputError, listed, quoted, suggestion
from faultbridge.runtime.files import PathLike, read_source
from faultbridge.tree.model import DYNAMIC, STATIC, Kind
from faultbridge.tree.semantics.interpreter import Interpreter, State
from faultbridge.tree.semantics.system import System


@dataclass(frozen=True)
class Round:
    """The spontaneous failure that started a round (None: the draw at time 0, or dependents), and what it did.

    `claims` are the pairs of gate and spare that took effect.
    """

    cause: str | None
    events: tuple[str, ...]
    claims: tuple[tuple[str, str], ...]
    failed_gates: tuple[str, ...]


@dataclass(frozen=True)
class ReplayResult:
    """The rounds, and whether the top had `failed` after them."""

    rounds: tuple[Round, ...]
    failed: bool
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        rounds = [
            {
                "cause": r.cause,
                "events": list(r.events),
                "claims": [{"gate": gate, "spare": spare} for gate, spare in r.claims],
                "failed_gates": list(r.failed_gates),
            }
            for r in self.rounds
        ]
        return {"rounds": rounds, "failed": self.failed, "warnings": list(self.warnings)}


def replay(
    model: PathLike,
    failures: Sequence[str],
    *,
    strategy: Strategy | PathLike | None = None,
    top: str | None = None,
    options: Options | None = None,
) -> ReplayResult:
    """Let these events fail in turn. Those with `prob=` among them fail at time 0, and every pdep fires.

    Under `dft`, pending dependents fail in the order in which the file lists them.

    >>> replay("models/memory.dft", ["Memory1"]).rounds[0].claims
    (('Bank1', 'Memory3'),)
    """
    chosen, source, machines = options or Options(), read_source(model), load_strategy(strategy)

    def job() -> ReplayResult:
        tree = load_tree(source, chosen)
        return _Replay(Pipeline(tree, chosen).check(machines, top)).result(
            failures, list(tree.warnings)
        )

    return in_worker(chosen, job)


class _Replay:
    def __init__(self, system: System) -> None:
        self.system, self.run = system, Interpreter(system)
        self.state = self.run.initial()
        self.rounds: list[Round] = []

    def result(self, failures: Sequence[str], warnings: list[str]) -> ReplayResult:
        events = {event.name: event for event in self.system.events}
        for name in failures:
            if name not in events:
                raise InputError(
                    f"the tree has no basic event {quoted(name)}{suggestion(name, events)}"
                )
        if first := [
            name
            for name, event in events.items()
            if event.prob == 1 or (event.prob and name in failures)
        ]:
            self._play(None, first)
        later = [name for name in failures if not events[name].prob]
        for index, name in enumerate(later):
            if self.run.ended(self.state):
                warnings.append(
                    f"the run had ended, so these did not fail: {listed(later[index:])}"
                )
                break
            if name in self.state.failed:
                raise InputError(
                    f"{quoted(name)} cannot fail as failure {index + 1}: it has failed already"
                )
            if name not in self.run.rates(self.state) and not events[name].distribution:
                warnings.append(
                    f"{quoted(name)} has the rate 0 at that point, so it would not fail of itself"
                )
            self._play(name, [name])
        return ReplayResult(tuple(self.rounds), self.run.ended(self.state), tuple(warnings))

    def _play(self, cause: str | None, first: Sequence[str]) -> None:
        while True:
            after = self.run.round(self.state, first, lambda pdep: self.system.gate(pdep).value > 0)
            if after is None:
                restrictions = listed(self.system.restrictions_on(first[0]))
                raise InputError(
                    f"{quoted(first[0])} cannot fail at that point: {restrictions} forbids it"
                )
            self.rounds.append(self._round(cause, after))
            self.state = after
            if self.run.ended(after) or not (following := self.run.next_rounds(after)):
                return
            cause, first = None, following[0]

    def _round(self, cause: str | None, after: State) -> Round:
        new, taken = after.failed - self.state.failed, dict(after.holds - self.state.holds)
        return Round(
            cause,
            tuple(
                sorted(
                    (e.name for e in self.system.events if e.name in new),
                    key=lambda name: name != cause,
                )
            ),
            tuple(
                (gate.name, taken[gate.name])
                for gate in self.system.gates([Kind.SPARE])
                if gate.name in taken
            ),
            tuple(gate.name for gate in self.system.gates(STATIC | DYNAMIC) if gate.name in new),
        )
