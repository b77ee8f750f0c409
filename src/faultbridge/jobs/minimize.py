"""A recovery file with fewer states."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.running import in_worker
from faultbridge.recovery.automaton import Automaton, Minimized, Strategy
from faultbridge.recovery.file import parse_strategy, strategy_text
from faultbridge.recovery.minimize import minimize_automaton
from faultbridge.recovery.partial import smallest_machine
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.file_kinds import FileKind
from faultbridge.runtime.files import PathLike, read_source
from faultbridge.runtime.output import check_output, write_whole
from faultbridge.tree.model import FaultTree

Method = Literal["trace", "recovery", "exact"]


@dataclass(frozen=True)
class MinimizeResult:
    """The smaller strategy. `proved`: no machine of it can do with fewer states."""

    strategy: Strategy
    states_before: int
    transitions_before: int
    proved: bool
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {
            "states": self.strategy.states,
            "transitions": self.strategy.transitions,
            "states_before": self.states_before,
            "transitions_before": self.transitions_before,
            "proved": self.proved,
            "warnings": list(self.warnings),
        }


def minimize(
    strategy: PathLike,
    output: PathLike | None = None,
    *,
    method: Method = "recovery",
    workflow: Literal[1, 2] = 2,
    seconds: float = 60,
    model: PathLike | None = None,
    options: Options | None = None,
) -> MinimizeResult:
    """Machines that make the same claims with fewer states (Müller et al., 2020, sections 5 and 6.3).

    "trace" keeps the answer to every input sequence; "recovery" to those in which no event fails twice; "exact"
    searches for the fewest states that do so, for at most `seconds`. Given the `model`, only the sequences count
    that it can produce before it fails.
    """
    chosen = options or Options()
    if method not in ("trace", "recovery", "exact") or workflow not in (1, 2) or not seconds > 0:
        raise InputError(
            "the method is trace, recovery or exact, the workflow 1 or 2, and the seconds positive"
        )
    if model is not None and method == "trace":
        raise InputError(
            "--method trace keeps the answer to every input, so it has no use for --model"
        )
    source, tree_source = read_source(strategy), None if model is None else read_source(model)
    if output is not None:
        check_output(output, FileKind.RECOVERY, [strategy, model])

    def job() -> MinimizeResult:
        old = parse_strategy(source)
        tree = None if tree_source is None else load_tree(tree_source, chosen)
        if tree:
            Pipeline(tree, chosen).check(old)
        share, found = seconds / max(len(old.automata), 1), list[Minimized]()
        for number, automaton in enumerate(old.automata):
            progress.report(f"minimising machine {number + 1} of {len(old.automata)}")
            if tree:
                current = Strategy((*(m.automaton for m in found), *old.automata[number:]))
                found.append(
                    _within(tree, chosen, current, number, share if method == "exact" else None)
                )
            else:
                found.append(
                    minimize_automaton(automaton, method, workflow=workflow, seconds=share)
                )
        new, proved = Strategy(tuple(m.automaton for m in found)), all(m.proved for m in found)
        return MinimizeResult(
            new,
            old.states,
            old.transitions,
            proved,
            (*source.warnings, *(tree.warnings if tree else ())),
        )

    result = in_worker(chosen, job)
    if output is not None:
        write_whole(output, strategy_text(result.strategy))
    return result


def _within(
    tree: FaultTree, options: Options, strategy: Strategy, number: int, seconds: float | None
) -> Minimized:
    """One machine, shrunk on the inputs that the tree gives it."""
    from faultbridge.synthesis.usage import usage

    old: Automaton = strategy.automata[number]
    found = smallest_machine(
        usage(Pipeline(tree, options).rewrite(strategy), strategy.automata[number]),
        exact=seconds is not None,
        seconds=seconds,
    )
    plain = minimize_automaton(old, "recovery").automaton
    best = min(
        (found.automaton, plain),
        key=lambda automaton: (automaton.states, len(automaton.transitions)),
    )
    return replace(
        found, automaton=best, proved=found.proved and best.states == found.automaton.states
    )
