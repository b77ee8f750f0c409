"""A recovery file as C."""

from dataclasses import dataclass
from typing import Any

from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.codegen import c_source
from faultbridge.recovery.file import parse_strategy
from faultbridge.runtime.file_kinds import FileKind
from faultbridge.runtime.files import PathLike, read_source
from faultbridge.runtime.output import check_output, write_whole


@dataclass(frozen=True)
class CodegenResult:
    """The C `source` of a `strategy`."""

    source: str
    strategy: Strategy
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        sizes = {"states": self.strategy.states, "transitions": self.strategy.transitions}
        return {"machines": len(self.strategy.automata), **sizes, "warnings": list(self.warnings)}


def codegen(
    strategy: PathLike, output: PathLike | None = None, *, prefix: str = "recovery"
) -> CodegenResult:
    """Table-driven C99 for a recovery file, with no heap and no recursion; its identifiers start with `prefix`."""
    source = read_source(strategy)
    machines = parse_strategy(source)
    result = CodegenResult(c_source(machines, prefix), machines, source.warnings)
    if output is not None:
        check_output(output, FileKind.C_CODE, [strategy])
        write_whole(output, result.source)
    return result
