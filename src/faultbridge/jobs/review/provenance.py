"""What a review was made from, so that it can be made again: inputs, options and versions."""

import hashlib
import platform
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version

from faultbridge.jobs.options import Options
from faultbridge.jobs.review.request import FileIdentity, ReviewRequest, identify
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.file import strategy_text
from faultbridge.tree.fingerprint import tree_fingerprint
from faultbridge.tree.model import FaultTree

_PACKAGES = (
    "faultbridge",
    "stormpy",
    "oxidd",
    "python-sat",
    "numpy",
    "scipy",
    "pygraphviz",
    "matplotlib",
)


@dataclass(frozen=True)
class ReviewProvenance:
    """The inputs of a review, its options, and the versions of the packages that made it.

    `strategy_sha256` is the hash of the reviewed strategy as `synthesize` would save it, whether
    it was given or synthesized. `strategy_file` is the file that it was read from, if any.
    `fingerprint` is the tree's, as a recovery file stores it.
    """

    model: FileIdentity
    fingerprint: str
    strategy_was_given: bool
    strategy_file: FileIdentity | None
    strategy_sha256: str | None
    options: Options
    versions: Mapping[str, str]


def provenance_of(
    request: ReviewRequest, tree: FaultTree, reviewed: Strategy | None
) -> ReviewProvenance:
    """The provenance of a review of the strategy `reviewed`, or of the fixed order."""
    versions = {package: version(package) for package in _PACKAGES}
    versions["Python"] = platform.python_version()
    return ReviewProvenance(
        model=identify(request.model),
        fingerprint=tree_fingerprint(tree),
        strategy_was_given=request.strategy is not None,
        strategy_file=request.strategy_file,
        strategy_sha256=None if reviewed is None else _sha256(reviewed),
        options=request.options,
        versions=versions,
    )


def _sha256(strategy: Strategy) -> str:
    return hashlib.sha256(strategy_text(strategy).encode()).hexdigest()
