"""Classes of states that can be merged on trial."""

from collections.abc import Container, Sequence

from faultbridge.recovery.table import FREE, QUIET, Move, Row, bits


class Classes:
    """A union-find over the states of a table. A class owes all that its members owe."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.wasted = 0  # steps of merges that failed; unlike time, a limit on it is the same on every computer
        self._parent = list(range(len(rows)))
        self._weight = [1] * len(rows)
        # Per leader: the bit sets of the guards that are defined, have a move and have a claim; and the moves.
        self._duties = [
            (
                defined,
                sum(1 << g for g in moves),
                sum(1 << g for g, (o, _) in moves.items() if o != QUIET),
                moves,
            )
            for defined, moves in rows
        ]

    def leader(self, state: int) -> int:
        """The state that stands for the class of `state`."""
        while (parent := self._parent[state]) != state:
            state = parent
        return state

    def row(self, leader: int) -> Row:
        """What a class owes."""
        defined, _, _, moves = self._duties[leader]
        return Row(defined, moves)

    def merge(self, first: int, second: int, kept: Container[int]) -> list[int] | None:
        """Merge two classes and, so that the machine stays deterministic, their successors on each common input.

        The leaders in `kept` stay leaders. Returns those of them that now owe more; or None, with nothing
        changed, if outputs differ or two of them would have to merge.
        """
        parent, weight, duties = self._parent, self._weight, self._duties
        trail = []
        grown: dict[int, None] = {}
        pairs = [(first, second)]
        # Breadth first, because most conflicts lie close by.
        for a, b in pairs:
            while parent[a] != a:
                a = parent[a]
            while parent[b] != b:
                b = parent[b]
            if a == b:
                continue
            if b in kept:
                if a in kept:
                    break
                a, b = b, a
            elif a not in kept and weight[a] < weight[b]:
                a, b = b, a
            a_defined, a_moving, a_claiming, a_moves = before = duties[a]
            b_defined, b_moving, b_claiming, b_moves = duties[b]
            if (a_claiming ^ b_claiming) & a_defined & b_defined:
                break
            new: dict[int, Move] = {}
            for guard, move in b_moves.items():
                output, target = move
                own = a_moves.get(guard)
                if own is None:
                    if not a_defined >> guard & 1:
                        new[guard] = move
                    elif target != FREE:
                        pairs.append((a, target))
                elif own[0] != output:
                    break
                elif target != FREE:
                    if own[1] == FREE:
                        new[guard] = move
                    else:
                        pairs.append((own[1], target))
            else:
                for guard in bits(a_moving & b_defined & ~b_moving):
                    if (target := a_moves[guard][1]) == FREE:
                        new[guard] = (QUIET, a)
                    else:
                        pairs.append((a, target))
                trail.append((a, b, before))
                parent[b] = a
                weight[a] += weight[b]
                moves = {**a_moves, **new} if new else a_moves
                duties[a] = (
                    a_defined | b_defined,
                    a_moving | b_moving & ~a_defined,
                    a_claiming | b_claiming,
                    moves,
                )
                if (new or b_defined & ~a_defined) and a in kept:
                    grown[a] = None
                continue
            break
        else:
            return list(grown)
        self.wasted += len(pairs) + 8 * len(trail)
        for a, b, before in reversed(trail):
            parent[b] = b
            weight[a] -= weight[b]
            duties[a] = before
        return None
