"""Trace equivalence (Definition 5 of the paper), by partition refinement.

All states start in one block. A block is split while its states differ in an output, or in the
block that a guard leads to. As in Hopcroft's algorithm, the largest piece keeps the block's
number. So a state changes its block O(log n) times, and only then are it and its predecessors
looked at again.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from faultbridge.recovery.table import ANY_STATE, NO_CLAIMS, MealyTable, StateRow


def merge_trace_equivalent(table: MealyTable) -> MealyTable:
    """Merge the states that are defined on the same input sequences and answer them alike."""
    representatives = _Refinement(table.rows).run()
    return table.canonical(table.rows.__getitem__, representatives.__getitem__)


class _Refinement:
    """A partition of a table's states into blocks, which `run` refines until it is stable."""

    def __init__(self, rows: Sequence[StateRow]) -> None:
        self._rows = rows
        self._blocks = [set(range(len(rows)))]
        # One more entry, at the index ANY_STATE, puts that target into a block of its own.
        self._block_of = [0] * len(rows) + [ANY_STATE]

    def run(self) -> list[int]:
        """For each state, the lowest state that is equivalent to it."""
        predecessors = _predecessors(self._rows)
        to_check = set(range(len(self._rows)))
        while to_check:
            pieces = self._split_off(to_check)
            to_check = set()
            for piece in pieces:
                for state in piece:
                    self._block_of[state] = len(self._blocks)
                    to_check.update(predecessors[state])
                to_check |= piece
                self._blocks.append(piece)
        lowest = [min(block) for block in self._blocks]
        return [lowest[self._block_of[state]] for state in range(len(self._rows))]

    def _split_off(self, to_check: Iterable[int]) -> list[set[int]]:
        """Split the blocks of these states, and return the pieces that need a new number."""
        by_block: dict[int, dict[Hashable, set[int]]] = defaultdict(lambda: defaultdict(set))
        for state in to_check:
            by_block[self._block_of[state]][self._signature(state)].add(state)
        split_off = []
        for number, by_signature in by_block.items():
            pieces = list(by_signature.values())
            # The other states still agree with each other, while each checked one has changed.
            unchecked = self._blocks[number]
            unchecked.difference_update(*pieces)
            if unchecked:
                pieces.append(unchecked)
            pieces.sort(key=len)
            self._blocks[number] = pieces.pop()
            split_off += pieces
        return split_off

    def _signature(self, state: int) -> Hashable:
        """What a state does, with blocks in place of targets."""
        row = self._rows[state]
        block_of = self._block_of
        own_block = block_of[state]
        responses = []
        for guard, (output, target) in row.responses.items():
            # Moving within the block without a claim is the same as being idle, which is unlisted.
            if output != NO_CLAIMS or block_of[target] != own_block:
                responses.append((guard, output, block_of[target]))
        return row.defined, tuple(responses)


def _predecessors(rows: Sequence[StateRow]) -> list[list[int]]:
    predecessors: list[list[int]] = [[] for _ in rows]
    for state, row in enumerate(rows):
        for _, target in row.responses.values():
            if target != ANY_STATE:
                predecessors[target].append(state)
    return predecessors
