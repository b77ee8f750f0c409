"""The inputs of a review, read and ready to be handed to a worker process."""

import hashlib
from dataclasses import dataclass
from pathlib import PurePath

from faultbridge.jobs.inputs import (
    HasStrategy,
    ModelInput,
    StrategyInput,
    load_strategy,
    read_model,
    read_strategy,
)
from faultbridge.jobs.options import Options
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.file import parse_strategy
from faultbridge.runtime.files import Source


@dataclass(frozen=True)
class FileIdentity:
    """A file's name without its folder, and the SHA-256 of its bytes."""

    name: str
    sha256: str


@dataclass(frozen=True)
class ReviewRequest:
    """The text of a tree, the options, and the strategy to review if the user gave one.

    `strategy_file` is None unless that strategy came as a recovery file.
    """

    model: Source
    options: Options
    strategy: Strategy | None = None
    strategy_file: FileIdentity | None = None


def read_request(
    model: ModelInput, strategy: StrategyInput | None, options: Options | None
) -> ReviewRequest:
    """Read the model and the strategy, in whichever form the caller gave them."""
    options = options or Options()
    source = read_model(model)
    if strategy is None or isinstance(strategy, Strategy | HasStrategy):
        return ReviewRequest(source, options, load_strategy(strategy))
    recovery_file = read_strategy(strategy)
    return ReviewRequest(source, options, parse_strategy(recovery_file), identify(recovery_file))


def identify(source: Source) -> FileIdentity:
    """What lets the reader of a report find an input again, without revealing its folder.

    The hash of several files is that of their bytes one after the other.
    """
    names = " + ".join(PurePath(file.name).name for file in source.files)
    data = b"".join(file.data for file in source.files)
    return FileIdentity(names, hashlib.sha256(data).hexdigest())
