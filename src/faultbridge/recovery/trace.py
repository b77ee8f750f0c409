"""Trace equivalence (Definition 5 of the synthesis paper) by partition refinement."""

from collections.abc import Hashable

from faultbridge.recovery.table import FREE, QUIET, Table


def merge_trace_equivalent(table: Table) -> Table:
    """Merge the states that are defined on the same input sequences and answer them alike.

    As in Hopcroft's algorithm the largest part of a block that splits keeps its number, so a state changes its
    block O(log n) times, and only then are it and its predecessors looked at again.
    """
    rows = table.rows
    affected = [{state} for state in range(len(rows))]
    for state, row in enumerate(rows):
        for _, target in row.moves.values():
            if target != FREE:
                affected[target].add(state)
    block = [0] * len(rows) + [FREE]  # the extra entry is block[FREE]
    members = [set(range(len(rows)))]

    def signature(state: int) -> Hashable:
        defined, moves = rows[state]
        own = block[state]
        # A quiet move within the block looks like the idle self-loop that another member leaves unwritten.
        return defined, tuple(
            [(g, o, block[t]) for g, (o, t) in moves.items() if o != QUIET or block[t] != own]
        )

    stale = set(members[0])
    while stale:
        parts: dict[int, dict[Hashable, set[int]]] = {}
        for state in stale:
            parts.setdefault(block[state], {}).setdefault(signature(state), set()).add(state)
        leaving = []
        for number, by_signature in parts.items():
            # The members that are not stale still agree with each other, and each stale one has changed.
            groups = list(by_signature.values())
            members[number].difference_update(*groups)
            if members[number]:
                groups.append(members[number])
            groups.sort(key=len)
            members[number] = groups.pop()
            leaving += groups
        stale = set()
        for group in leaving:
            for state in group:
                block[state] = len(members)
                stale |= affected[state]
            members.append(group)
    leaders = [min(group) for group in members]
    return table.rebuilt(rows.__getitem__, lambda state: leaders[block[state]])
