"""`codegen`: a strategy as C."""

from dataclasses import dataclass
from typing import Any

from faultbridge.jobs.inputs import StrategyInput, read_strategy
from faultbridge.jobs.results import Result
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.codegen import c_source
from faultbridge.recovery.file import parse_strategy
from faultbridge.runtime.file_kinds import FileKind
from faultbridge.runtime.files import PathLike
from faultbridge.runtime.output import check_output, write_whole


@dataclass(frozen=True)
class CodegenResult(Result):
    """The C `source` of a `strategy`."""

    source: str
    strategy: Strategy
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """What `codegen --json` prints."""
        return {
            "machines": len(self.strategy.automata),
            "states": self.strategy.states,
            "transitions": self.strategy.transitions,
            "warnings": list(self.warnings),
        }


def codegen(
    strategy: StrategyInput, output: PathLike | None = None, *, prefix: str = "recovery"
) -> CodegenResult:
    """A strategy as table-driven C99 with no heap and no recursion, saved to `output` if given.

    All its identifiers start with `prefix`. Its size is linear in the strategy's.
    """
    source = read_strategy(strategy)
    machines = parse_strategy(source)
    code = c_source(machines, prefix)
    if output is not None:
        check_output(output, FileKind.C_CODE, [strategy])
        write_whole(output, code)
    return CodegenResult(code, machines, source.warnings)
