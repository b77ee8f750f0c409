"""Classes of merged states, as a union-find structure whose failed merges are undone.

To stay deterministic, merging two states also merges their successors on each guard that both
define. Automata learning calls this folding.
"""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass

from faultbridge.recovery.bit_sets import members
from faultbridge.recovery.table import ANY_STATE, NO_CLAIMS, Response, StateRow

_STEPS_A_JOIN = 8  # joining two classes and undoing it costs as much as listing this many pairs

_Pairs = list[tuple[int, int]]  # states that have to be merged


@dataclass(slots=True)
class _ClassRow:
    """All that the states of one class require: a StateRow, with two more bit sets of guards.

    `listed` has the guards in `responses`, and `claiming` those of them that issue a claim.
    """

    defined: int
    responses: Mapping[int, Response]
    listed: int
    claiming: int


class StateClasses:
    """A partition of a table's states. Each class is known by one state, its representative.

    `wasted_steps` counts the work of failed merges. Unlike a limit on time, a limit on it gives
    the same result on every computer.
    """

    def __init__(self, rows: Sequence[StateRow]) -> None:
        self.wasted_steps = 0
        self._parent = list(range(len(rows)))
        self._size = [1] * len(rows)
        self._rows = [_class_row(row) for row in rows]

    def representative(self, state: int) -> int:
        """The state that stands for the class of `state`."""
        parent = self._parent
        while parent[state] != state:
            state = parent[state]
        return state

    def row(self, representative: int) -> StateRow:
        """All that the states of a class require."""
        row = self._rows[representative]
        return StateRow(row.defined, row.responses)

    def merge(self, first: int, second: int, kept: Container[int]) -> list[int] | None:
        """Merge two classes, and their successors. The representatives in `kept` stay such.

        Returns those of `kept` that now require more. Returns None, with nothing changed, if two
        outputs conflict or two of `kept` would have to be merged.
        """
        rows = self._rows
        joins: list[tuple[int, int, _ClassRow]] = []  # what `_undo` needs
        grown = []
        pairs = [(first, second)]
        for pair in pairs:  # breadth first, because most conflicts lie close by
            survivor, absorbed = self._survivor_first(pair, kept)
            if survivor == absorbed:
                continue
            before = rows[survivor]
            after = None if absorbed in kept else _joined(survivor, before, rows[absorbed], pairs)
            if after is None:
                self.wasted_steps += len(pairs) + _STEPS_A_JOIN * len(joins)
                self._undo(joins)
                return None
            joins.append((survivor, absorbed, before))
            self._parent[absorbed] = survivor
            self._size[survivor] += self._size[absorbed]
            rows[survivor] = after
            if after is not before and survivor in kept:
                grown.append(survivor)
        return grown

    def _survivor_first(self, pair: tuple[int, int], kept: Container[int]) -> tuple[int, int]:
        """The representatives of two states: first a kept one, or else that of the larger class."""
        one, other = pair
        parent = self._parent
        while parent[one] != one:  # `representative` is spelt out, as this is the innermost loop
            one = parent[one]
        while parent[other] != other:
            other = parent[other]
        if one not in kept and (other in kept or self._size[one] < self._size[other]):
            return other, one
        return one, other

    def _undo(self, joins: list[tuple[int, int, _ClassRow]]) -> None:
        for survivor, absorbed, row_before in reversed(joins):
            self._parent[absorbed] = absorbed
            self._size[survivor] -= self._size[absorbed]
            self._rows[survivor] = row_before


def _class_row(row: StateRow) -> _ClassRow:
    listed = 0
    claiming = 0
    for guard, (output, _) in row.responses.items():
        listed |= 1 << guard
        if output != NO_CLAIMS:
            claiming |= 1 << guard
    return _ClassRow(row.defined, row.responses, listed, claiming)


def _joined(survivor: int, own: _ClassRow, other: _ClassRow, pairs: _Pairs) -> _ClassRow | None:
    """The survivor's row `own` joined with another, or None if their outputs conflict.

    It is `own` itself if the other adds nothing. Successors to be merged are added to `pairs`.
    """
    defined_in_both = own.defined & other.defined
    if (own.claiming ^ other.claiming) & defined_in_both:
        return None
    added = _added_responses(survivor, own, other, pairs)
    if added is None:
        return None
    if idle_only_in_other := own.listed & defined_in_both & ~other.listed:
        # The other state stays on these guards, so the merged class has to stay as well.
        for guard in members(idle_only_in_other):
            _, target = own.responses[guard]
            if target == ANY_STATE:
                added[guard] = (NO_CLAIMS, survivor)
            else:
                pairs.append((survivor, target))
    if not added and defined_in_both == other.defined:
        return own
    responses = {**own.responses, **added} if added else own.responses
    listed = own.listed | (other.listed & ~own.defined)
    return _ClassRow(own.defined | other.defined, responses, listed, own.claiming | other.claiming)


def _added_responses(
    survivor: int, own: _ClassRow, other: _ClassRow, pairs: _Pairs
) -> dict[int, Response] | None:
    """The responses listed in `other` that `own` leaves open, or None if two outputs conflict."""
    added = {}
    for guard, response in other.responses.items():
        if not own.defined >> guard & 1:
            added[guard] = response
            continue
        output, target = response
        own_output, own_target = own.responses.get(guard) or (NO_CLAIMS, survivor)
        if output != own_output:
            return None
        if target == ANY_STATE:
            continue
        if own_target == ANY_STATE:
            added[guard] = response
        else:
            pairs.append((own_target, target))
    return added
