"""Greedy merging of the states of a partly given machine, in the red-blue manner of automata learning."""

from collections.abc import Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from faultbridge.recovery.folding import Classes
from faultbridge.recovery.table import FREE, QUIET, Row, Table
from faultbridge.recovery.trace import merge_trace_equivalent

# Steps that a pass may waste on merges that fail: some to start with, and more for each state that it settles.
_CREDIT = 100_000
_CREDIT_A_STATE = 100
_FEW_STATES = 300
_MANY_STATES = 10_000
_LIKENESS = 8  # more claims in common than this are not told apart


class Merged(NamedTuple):
    """Ever smaller tables that agree with a given one wherever that is defined."""

    equal: Table  # asks no more of a machine than the given one
    alike: Table
    best: Table


def merge_compatible(table: Table) -> Merged:
    """Merge equal states, then similar ones, then all that fit together; a small table in several ways."""
    equal = merge_trace_equivalent(table)
    alike = _Pass(equal, cautious=True).run()
    starts = [alike]
    if len(alike.rows) < len(equal.rows) and len(alike.rows) <= _MANY_STATES:
        starts.append(equal)
    # Merging equal states ties them together, which now and then costs a state.
    if len(equal.rows) < len(table.rows) <= _FEW_STATES:
        starts.append(table)
    results = (_Pass(start, cautious=False).run() for start in starts)
    return Merged(equal, alike, min(results, key=lambda result: result.size))


class _Pass:
    """Red states are kept. A blue state, the successor of a red one, joins a red one or turns red itself.

    A cautious pass merges only where something speaks for it. Two states that merely have no input in common
    always fit together, but merging them early can keep each from the many states that it really resembles.
    """

    def __init__(self, table: Table, cautious: bool) -> None:
        self.table = table
        self.cautious = cautious
        self.classes = Classes(table.rows)
        self.reds: list[int] = []
        self.rank: dict[
            int, int
        ] = {}  # a red state's index in `reds`, and its bit in the two sets below
        self.defining = [0] * len(table.guards)
        self.answering: dict[tuple[int, int], int] = {}  # by guard and output
        self.blue: list[
            tuple[int, int, int]
        ] = []  # a state, and the output and red source of a move to it
        self.noted: dict[int, Row] = {}

    def run(self) -> Table:
        classes = self.classes
        credit = _CREDIT
        self._note(0)
        while self.blue:
            state, output, source = heappop(self.blue)
            state = classes.leader(state)
            if state in self.rank:
                continue
            changed = None
            # Joining the source of a quiet move saves a transition as well.
            for red in self._candidates(state, 1 << self.rank[source] if output == QUIET else 0):
                if (
                    classes.wasted * 8 > credit
                    or (changed := classes.merge(red, state, self.rank)) is not None
                ):
                    break
            credit += _CREDIT_A_STATE - classes.wasted
            classes.wasted = 0
            for red in [state] if changed is None else changed:
                self._note(red)
        return self.table.rebuilt(classes.row, classes.leader)

    def _note(self, red: int) -> None:
        """Take in a red state that is new or owes more than before."""
        if red not in self.rank:
            self.rank[red] = len(self.reds)
            self.reds.append(red)
        bit = 1 << self.rank[red]
        before, row = self.noted.get(red, Row(0, {})), self.classes.row(red)
        self.noted[red] = row
        for guard, output, _ in Row(row.defined & ~before.defined, row.moves).entries(red):
            self.defining[guard] |= bit
            self.answering[guard, output] = self.answering.get((guard, output), 0) | bit
        for _, (output, target) in row.moves.items() - before.moves.items():
            if target != FREE:
                heappush(self.blue, (target, output, red))

    def _candidates(self, state: int, favoured: int) -> Iterator[int]:
        """The red states that do not contradict `state` at once: the favoured, then by claims in common."""
        unfit = 0
        sharing = [(1 << len(self.reds)) - 1]  # those with at least 0, 1, 2, ... claims in common
        for guard, output, _ in self.classes.row(state).entries(state):
            alike = self.answering.get((guard, output), 0)
            unfit |= self.defining[guard] ^ alike
            if alike and output != QUIET:
                sharing[1:] = [
                    more | fewer & alike
                    for fewer, more in zip(sharing[:_LIKENESS], [*sharing[1:], 0])
                ]
        for group in (favoured, *reversed(sharing[1:] if self.cautious else sharing)):
            left = group & ~unfit
            unfit |= group
            # Newest first: a state tends to resemble those that are about as far from the start.
            while left:
                rank = left.bit_length() - 1
                left ^= 1 << rank
                yield self.reds[rank]
