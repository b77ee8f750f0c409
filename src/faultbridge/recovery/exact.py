"""The fewest states under recovery equivalence, by SAT and counterexamples."""

from faultbridge.recovery.automaton import Automaton, Minimized
from faultbridge.recovery.compatibility import incompatible_states, large_clique
from faultbridge.recovery.cover import Cover
from faultbridge.recovery.deadline import Deadline, OutOfBudget
from faultbridge.recovery.disabled import overlaps
from faultbridge.recovery.equivalence import distinguishing_trace
from faultbridge.recovery.table import QUIET, Move, Row, Table, bits, complete_table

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
    guard_number = {guard: i for i, guard in enumerate(table.guards)}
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
                if trace is None:
                    best = proposal
                    if best.states == len(clique):
                        break
                    cover.limit(best.states - 1)
                node = 0
                for guard in map(guard_number.__getitem__, trace or ()):
                    output, target = unrolling.step(node, guard)
                    cover.require(node, guard, output, target)
                    node = target
    except OutOfBudget:
        return Minimized(best, False)
    return Minimized(best, True)


class _Unrolling:
    """The pairs of a state and the bit set of the guards that can still occur, numbered as they are met."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.overlapping = overlaps(table.guards)
        self.nodes = [(0, table.rows[0].defined)]
        self.numbers = {self.nodes[0]: 0}

    def step(self, node: int, guard: int) -> Move:
        state, enabled = self.nodes[node]
        output, target = self.table.rows[state].moves.get(guard, (QUIET, state))
        successor = (target, enabled & ~self.overlapping[guard])
        if successor not in self.numbers:
            self.numbers[successor] = len(self.nodes)
            self.nodes.append(successor)
        return output, self.numbers[successor]

    def first_sample(self, deadline: Deadline) -> list[Row]:
        """Every input after a shortest way to each state, so that the clique can have a node of each."""
        moves: dict[int, dict[int, Move]] = {}
        expanded = set()
        for node, (state, enabled) in enumerate(self.nodes):
            deadline.check()
            if state not in expanded or node < _SHALLOW_NODES:
                expanded.add(state)
                moves[node] = {guard: self.step(node, guard) for guard in bits(enabled)}
        return [Row(enabled if n in moves else 0, moves.get(n, {})) for n, (_, enabled) in enumerate(self.nodes)]
