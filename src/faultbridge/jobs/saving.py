"""A job whose result has a strategy, which may be saved as a recovery file."""

from collections.abc import Callable, Iterable
from typing import Protocol, TypeVar

from faultbridge.jobs.options import Options
from faultbridge.jobs.running import in_worker
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.file import strategy_text
from faultbridge.runtime.file_kinds import FileKind
from faultbridge.runtime.files import PathLike
from faultbridge.runtime.output import check_output, write_whole


class _ResultToSave(Protocol):
    """A result that always has a strategy."""

    @property
    def strategy(self) -> Strategy:
        """What the recovery file is to hold."""


R = TypeVar("R", bound=_ResultToSave)


def run_and_save(
    job: Callable[[], R],
    options: Options,
    output: PathLike | None,
    format_version: int | None,
    inputs: Iterable[object],
) -> R:
    """The result of a job in a worker. Its strategy is saved to `output` if that is given.

    An output that cannot be written, or is one of the `inputs`, is refused before the work.
    """
    if output is not None:
        check_output(output, FileKind.RECOVERY, inputs)
    result = in_worker(options, job)
    if output is not None:
        write_whole(output, strategy_text(result.strategy, format_version))
    return result
