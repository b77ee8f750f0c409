"""The fewest states under recovery equivalence, by SAT and counterexamples."""

from collections.abc import Iterable, Iterator

from faultbridge.recovery.automaton import Automaton, Guard, Minimized
from faultbridge.recovery.compatibility import incompatible_states, large_clique
from faultbridge.recovery.cover import MOST_STATES, Cover
from faultbridge.recovery.deadline import Deadline, OutOfBudget
from faultbridge.recovery.disabled import overlaps
from faultbridge.recovery.equivalence import distinguishing_trace
from faultbridge.recovery.table import FREE, QUIET, Row, Table, bits, complete_table

_SHALLOW_NODES = 64


def fewest_states(automaton: Automaton, deadline: Deadline) -> Minimized:
    """The smallest recovery-equivalent automaton that can be found in time; `automaton` itself if none is smaller.

    Unrolled to pairs of a state and the inputs that can still occur, the automaton is a partly given machine, but an
    exponentially large one. So the solver sees a sample, and each trace that refutes its proposal joins the sample.
    If no smaller machine fits even the sample, the minimum is proved.
    """
    best = automaton
    table = complete_table(automaton)
    unrolling = _Unrolling(table)
    try:
        sample = unrolling.first_sample(deadline)
        apart = incompatible_states(sample, deadline)
        clique = large_clique(apart, deadline)
        if best.states == len(clique):
            return Minimized(best, True)
        with Cover(best.states - 1, clique, apart, deadline) as cover:
            cover.require_rows(sample)
            while found := cover.solve(table):
                proposal = found.automaton()
                trace = distinguishing_trace(automaton, proposal, deadline=deadline)
                if trace is not None:
                    for step in unrolling.path(trace):
                        cover.require(*step)
                    continue
                best = proposal
                if best.states == len(clique):
                    break
                cover.limit(best.states - 1)
    except OutOfBudget:
        return Minimized(best, False)
    return Minimized(best, True)


class _Unrolling:
    """The nodes met so far, numbered: pairs of a state and the bit set of the guards that can still occur."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.overlapping = overlaps(table.guards)
        self.numbers = {(0, table.rows[0].defined): 0}

    def first_sample(self, deadline: Deadline) -> list[Row]:
        """The first few nodes and one of each state, so that the clique can have them all, with every input."""
        nodes, states = list(self.numbers), {0}
        rows = []
        for node in nodes:
            deadline.check()
            moves = {}
            for guard in bits(node[1]):
                output, successor = self._step(node, guard)
                room = _SHALLOW_NODES if successor[0] in states else MOST_STATES
                if successor not in self.numbers and len(nodes) < room:
                    self.numbers[successor] = len(nodes)
                    nodes.append(successor)
                    states.add(successor[0])
                moves[guard] = (output, self.numbers.get(successor, FREE))
            rows.append(Row(node[1], moves))
        return rows

    def path(self, trace: Iterable[Guard]) -> Iterator[tuple[int, int, int, int]]:
        """Node, guard, output and next node for each input of a trace."""
        node = next(iter(self.numbers))
        for guard in map(self.table.guards.index, trace):
            output, successor = self._step(node, guard)
            yield (
                self.numbers[node],
                guard,
                output,
                self.numbers.setdefault(successor, len(self.numbers)),
            )
            node = successor

    def _step(self, node: tuple[int, int], guard: int) -> tuple[int, tuple[int, int]]:
        state, enabled = node
        output, target = self.table.rows[state].moves.get(guard, (QUIET, state))
        return output, (target, enabled & ~self.overlapping[guard])
