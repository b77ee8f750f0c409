"""Greedy merging of the states of a partial table, by the red-blue method of automata learning.

Red states are those that the result will keep; at first that is the initial state. A blue state is
a successor of a red one. Each in turn is merged into a red state that it fits, or else turns red.
"""

from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from faultbridge.recovery.bit_sets import all_below
from faultbridge.recovery.state_classes import StateClasses
from faultbridge.recovery.table import ANY_STATE, NO_CLAIMS, MealyTable, StateRow
from faultbridge.recovery.trace_equivalence import merge_trace_equivalent

# A pass has a budget of steps for merges that fail. It grows with each blue state that is settled,
# and one blue state may use only a fraction of it.
_STARTING_BUDGET = 100_000
_BUDGET_A_STATE = 100
_FRACTION_FOR_ONE_STATE = 1 / 8

# Up to these numbers of states, a pass is also tried from an earlier stage, which takes longer.
_MOST_STATES_TO_RETRY_FROM_EQUIVALENT = 10_000
_MOST_STATES_TO_RETRY_FROM_GIVEN = 300

_MOST_COMMON_CLAIMS = 8  # red states with more claims in common than this are not told apart
_EMPTY_ROW = StateRow(0, {})


class MergeStages(NamedTuple):
    """Ever smaller tables that agree with a given one wherever that is defined.

    Attributes:
        equivalent: Trace-equivalent states are merged. It requires no more than the given table.
        similar: States that have claims in common are merged too, where they fit.
        smallest: All states that were found to fit are merged.
    """

    equivalent: MealyTable
    similar: MealyTable
    smallest: MealyTable


def merge_compatible(table: MealyTable) -> MergeStages:
    """Merge equivalent states, then similar ones, and then all that fit together.

    Two states with no guard in common always fit, but merging them early can keep each from the
    many states that it really resembles. That is why similar states come first.
    """
    equivalent = merge_trace_equivalent(table)
    similar = _RedBluePass(equivalent, only_similar=True).run()
    # An early merge ties states together, which now and then costs a state in the end.
    starts = [similar]
    similar_were_merged = similar.states < equivalent.states
    if similar_were_merged and similar.states <= _MOST_STATES_TO_RETRY_FROM_EQUIVALENT:
        starts.append(equivalent)
    if equivalent.states < table.states <= _MOST_STATES_TO_RETRY_FROM_GIVEN:
        starts.append(table)
    results = [_RedBluePass(start, only_similar=False).run() for start in starts]
    return MergeStages(equivalent, similar, min(results, key=MealyTable.size))


class _RedBluePass:
    """One pass over a table. Sets of red states are bit sets of their positions in `_reds`."""

    def __init__(self, table: MealyTable, only_similar: bool) -> None:
        self._table = table
        self._only_similar = only_similar
        self._classes = StateClasses(table.rows)
        self._budget = _STARTING_BUDGET
        self._reds: list[int] = []
        self._red_bit: dict[int, int] = {}
        # A heap of the blue states, each with the output and the red source of a transition to it.
        self._blues: list[tuple[int, int, int]] = []
        # An index of the red states, and the row with which each was last entered in it.
        self._reds_defining = [0] * len(table.guards)
        self._reds_with_output: dict[tuple[int, int], int] = defaultdict(int)  # by guard, output
        self._indexed_rows: dict[int, StateRow] = {}

    def run(self) -> MealyTable:
        """The table of the red states, once no blue one is left."""
        self._turn_red(0)
        while self._blues:
            target, output, source = heappop(self._blues)
            blue = self._classes.representative(target)
            if blue not in self._red_bit:
                # If the transition issues nothing, a merge into its source saves it as well.
                preferred = self._red_bit[source] if output == NO_CLAIMS else 0
                self._settle(blue, preferred)
        return self._table.canonical(self._classes.row, self._classes.representative)

    def _settle(self, blue: int, preferred: int) -> None:
        """Merge a blue state into the first red one that fits, or else turn it red."""
        classes = self._classes
        classes.wasted_steps = 0
        allowed_steps = self._budget * _FRACTION_FOR_ONE_STATE
        grown = None
        for red in self._candidates(blue, preferred):
            if classes.wasted_steps > allowed_steps:
                break
            grown = classes.merge(red, blue, self._red_bit)
            if grown is not None:
                break
        self._budget += _BUDGET_A_STATE - classes.wasted_steps
        if grown is None:
            self._turn_red(blue)
        else:
            for red in set(grown):
                self._index(red)

    def _turn_red(self, state: int) -> None:
        self._red_bit[state] = 1 << len(self._reds)
        self._reds.append(state)
        self._index(state)

    def _index(self, red: int) -> None:
        """Enter what is new in the row of a red state, and make its new successors blue."""
        bit = self._red_bit[red]
        before = self._indexed_rows.get(red, _EMPTY_ROW)
        row = self._classes.row(red)
        self._indexed_rows[red] = row
        newly_defined = StateRow(row.defined & ~before.defined, row.responses)
        for guard, (output, _) in newly_defined.entries(red):
            self._reds_defining[guard] |= bit
            self._reds_with_output[guard, output] |= bit
        for _, (output, target) in row.responses.items() - before.responses.items():
            if target != ANY_STATE:
                heappush(self._blues, (target, output, red))

    def _candidates(self, blue: int, preferred: int) -> Iterator[int]:
        """The red states whose outputs fit: first the `preferred`, then by claims in common."""
        excluded, by_common_claims = self._compare_with_reds(blue)
        if self._only_similar:
            del by_common_claims[0]
        for group in (preferred, *reversed(by_common_claims)):
            untried = group & ~excluded
            excluded |= group
            # Newest first: a state tends to resemble those that are about as far from the start.
            while untried:
                position = untried.bit_length() - 1
                untried ^= 1 << position
                yield self._reds[position]

    def _compare_with_reds(self, blue: int) -> tuple[int, list[int]]:
        """The reds whose outputs conflict, and those with 0, 1, ... or more claims in common."""
        conflicting = 0
        at_least = [all_below(len(self._reds))]
        for guard, (output, _) in self._classes.row(blue).entries(blue):
            agreeing = self._reds_with_output.get((guard, output), 0)
            conflicting |= self._reds_defining[guard] ^ agreeing
            if agreeing and output != NO_CLAIMS:
                if len(at_least) <= _MOST_COMMON_CLAIMS:
                    at_least.append(0)
                for count in range(len(at_least) - 1, 0, -1):
                    at_least[count] |= at_least[count - 1] & agreeing
        return conflicting, at_least
