"""Greedy merging of the states of a partly given machine, in the red-blue manner of automata learning."""

from collections import Counter
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import islice

from faultbridge.recovery.folding import Classes
from faultbridge.recovery.table import FREE, QUIET, Table
from faultbridge.recovery.trace import merge_trace_equivalent

# Work that a pass may waste on merges that fail: some to start with, and more for each state that it settles.
_CREDIT = 200_000
_CREDIT_A_STATE = 100
_MOST_ALIKE = 64


def merge_compatible(table: Table) -> Table:
    """A small table that agrees with `table` wherever that is defined: the best of a few greedy passes."""
    starts = [table]
    equal_merged = merge_trace_equivalent(table)
    if len(equal_merged.rows) < len(table.rows):
        starts.append(equal_merged)
    results = []
    for start in starts:
        results.append(_Pass(_Pass(start, cautious=True).run(), cautious=False).run())
        results.append(_Pass(start, cautious=False).run())
    return min(results, key=lambda result: result.size)


class _Pass:
    """Red states are kept. A blue state, the successor of a red one, joins a red one or turns red itself.

    A cautious pass merges only where something speaks for it. Two states that merely have no input in common
    always fit together, but merging them early can keep each from the many states that it really resembles.
    """

    def __init__(self, table: Table, cautious: bool) -> None:
        self.table = table
        self.cautious = cautious
        self.classes = Classes(table.rows)
        self.red: dict[int, None] = {}
        self.blue: list[tuple[int, int, int]] = []  # state, and the output and red source of a move to it
        self.issuers: dict[tuple[int, int], dict[int, None]] = {}  # the red states with an output on a guard
        self.noted: set[tuple[int, int, int]] = set()

    def run(self) -> Table:
        classes = self.classes
        credit = _CREDIT
        self._note(0)
        while self.blue:
            state, output, source = heappop(self.blue)
            state = classes.leader(state)
            if state in self.red:
                continue
            changed = None
            for candidate in self._candidates(state, output, source):
                if classes.wasted * 8 > credit:
                    break
                if (changed := classes.merge(candidate, state, self.red)) is not None:
                    break
            credit += _CREDIT_A_STATE - classes.wasted
            classes.wasted = 0
            for red in [state] if changed is None else changed:
                self._note(red)
        return self.table.rebuilt(classes.row, classes.leader)

    def _note(self, red: int) -> None:
        """Take in a red state that is new or has new moves."""
        self.red[red] = None
        for guard, (output, target) in self.classes.row(red).moves.items():
            if (red, guard, target) not in self.noted:
                self.noted.add((red, guard, target))
                if output != QUIET:
                    self.issuers.setdefault((guard, output), {})[red] = None
                if target != FREE:
                    heappush(self.blue, (target, output, red))

    def _candidates(self, state: int, output: int, source: int) -> Iterator[int]:
        """The red states to try, likeliest first."""
        claims = [(g, o) for g, (o, _) in self.classes.row(state).moves.items() if o != QUIET]
        # Joining the source of a quiet move saves a transition as well.
        if output == QUIET:
            yield source
        shared = Counter(red for claim in claims for red in islice(reversed(self.issuers.get(claim, {})), _MOST_ALIKE))
        yield from (red for red, _ in shared.most_common() if red != source or output != QUIET)
        if not self.cautious:
            yield from (red for red in self.red if red not in shared and (red != source or output != QUIET))
