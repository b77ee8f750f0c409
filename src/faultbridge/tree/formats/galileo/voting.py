"""The keyword of a voting gate, and the other ways in which engineers write a vote.

Galileo's `KofN` fails when K inputs have failed. The `KooN` of IEC 61508 works while K units
work, so it is `(N-K+1)ofN`. `K-out-of-N` and `K/N` are in use for both.
"""

import re
from typing import NamedTuple

from faultbridge.runtime.errors import InputError, quoted
from faultbridge.tree.formats.galileo.statements import GalileoStatement

_COUNT = "[0-9]{1,9}"
_GAP = "[ _-]?"
_VOT_K = re.compile(f"vot(?P<k>{_COUNT})")
# A "d" at the end marks a vote with diagnostics, as in 1oo2D.
_K_AND_N = re.compile(
    f"(?P<k>{_COUNT}){_GAP}(?P<link>of|oo|out{_GAP}of|/){_GAP}(?P<n>{_COUNT})(?P<diagnostics>d?)"
)
_MAX_WORDS = len(["2", "out", "of", "3"])


class VotingKeyword(NamedTuple):
    """The threshold, the number of inputs if it is given, and the index of the first input."""

    threshold: int
    inputs: int | None
    end: int


def is_voting_keyword(keyword: str) -> bool:
    """Whether one word spells a vote."""
    return bool(_VOT_K.fullmatch(keyword) or _K_AND_N.fullmatch(keyword))


def voting_keyword(statement: GalileoStatement) -> VotingKeyword | None:
    """The vote that follows a statement's name, or None. An ambiguous one is refused."""
    keyword = statement.keyword(1)
    if match := _VOT_K.fullmatch(keyword):
        return VotingKeyword(int(match["k"]), None, end=2)
    if not keyword[:1].isdigit():
        return None
    for end in range(2, 2 + _MAX_WORDS):
        spelling = " ".join(statement.keyword(index) for index in range(1, end))
        match = _K_AND_N.fullmatch(spelling)
        if match is None:
            continue
        if match["link"] != "of" or match["diagnostics"]:
            raise _ambiguous_vote(statement, match)
        return VotingKeyword(int(match["k"]), int(match["n"]), end)
    return None


def _ambiguous_vote(statement: GalileoStatement, match: re.Match[str]) -> InputError:
    k = int(match["k"])
    n = int(match["n"])
    if_k_must_work = f"{n - k + 1}of{n}"
    if_k_must_fail = f"{k}of{n}"
    if not 1 <= k <= n:
        cure = "write KofN, which fails when K of its N inputs have failed, with K from 1 to N"
    elif match["link"] == "oo":
        cure = (
            f"KooN counts the units that must work and KofN those that fail: write {if_k_must_work}"
        )
    elif if_k_must_work == if_k_must_fail:
        cure = f"write {if_k_must_fail}, which fails when {k} of its inputs have failed"
    else:
        cure = (
            f"write {if_k_must_work} if {k} must work, "
            f"or {if_k_must_fail} if it fails when {k} have failed"
        )
    if match["diagnostics"]:
        cure += ", and model the diagnostics as events of their own"
    return statement.error(1, f"{quoted(statement.name)} is a {quoted(match[0])} vote; {cure}")
