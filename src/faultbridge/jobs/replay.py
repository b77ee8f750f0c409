"""The job that plays given failures round by round."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from faultbridge.jobs.inputs import ModelInput, StrategyInput, load_strategy, read_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.results import Result
from faultbridge.jobs.running import in_worker
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import Source
from faultbridge.tree.semantics.replay import Playback, ReplayRound


@dataclass(frozen=True)
class ReplayResult(Result):
    """The rounds that were played, and whether the top had `failed` after them."""

    rounds: tuple[ReplayRound, ...]
    failed: bool
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        rounds = [_round_as_json(played) for played in self.rounds]
        return {"rounds": rounds, "failed": self.failed, "warnings": list(self.warnings)}


def replay(
    model: ModelInput,
    failures: str | Iterable[str],
    *,
    strategy: StrategyInput | None = None,
    top: str | None = None,
    options: Options | None = None,
) -> ReplayResult:
    """Let one basic event fail, or several in turn, and tell what each round does.

    Those with `prob=` among them fail at time 0, and every pdep fires. Under `dft`, dependents
    fail in the order in which the file lists them.

    >>> replay("models/memory.dft", "Memory1").rounds[0].claims
    (('Bank1', 'Memory3'),)
    """
    options = options or Options()
    names = _as_names(failures)
    job = partial(_replay, read_model(model), names, load_strategy(strategy), top, options)
    return in_worker(options, job)


def _as_names(failures: str | Iterable[str]) -> tuple[str, ...]:
    is_several = isinstance(failures, Iterable) and not isinstance(failures, str)
    names: tuple[Any, ...] = tuple(failures) if is_several else (failures,)
    for name in names:
        if not isinstance(name, str):
            raise InputError(f"a failure is given as an event's name, not as {type(name).__name__}")
    return names


def _replay(
    source: Source,
    failures: tuple[str, ...],
    strategy: Strategy | None,
    top: str | None,
    options: Options,
) -> ReplayResult:
    tree = load_tree(source, options, top=top, strategy=strategy)
    system = Pipeline(tree, options).check(strategy, top)
    playback = Playback(tree, system, failures)
    playback.run()
    warnings = (*tree.warnings, *playback.warnings)
    return ReplayResult(tuple(playback.rounds), playback.failed, warnings)


def _round_as_json(played: ReplayRound) -> dict[str, Any]:
    return {
        "cause": played.cause,
        "events": list(played.events),
        "claims": [{"gate": gate, "spare": spare} for gate, spare in played.claims],
        "failed_gates": list(played.failed_gates),
    }
