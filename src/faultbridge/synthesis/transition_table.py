"""A machine as a table of its transitions, for people to read."""

from dataclasses import dataclass

from faultbridge.recovery.automaton import Automaton, Guard
from faultbridge.synthesis.machine import Declines


@dataclass(frozen=True)
class TableRow:
    """One line of a strategy: what a machine does in `state` when exactly `guard` fails.

    It issues the `claims`, each a gate and a spare, and goes to `target`. The gates in `declines`
    need a spare and take none.
    """

    state: int
    guard: tuple[str, ...]
    claims: tuple[tuple[str, str], ...]
    declines: tuple[str, ...]
    target: int

    def answer(self) -> str:
        """What the gates do, in words.

        >>> TableRow(0, ("A", "B"), (("H", "S"),), ("G",), 1).answer()
        'H claims S, G declines'
        """
        claims = [f"{gate} claims {spare}" for gate, spare in self.claims]
        declines = [f"{gate} declines" for gate in self.declines]
        return ", ".join(claims + declines)


def table_rows(automaton: Automaton, declines: Declines) -> tuple[TableRow, ...]:
    """A row for each transition of a machine, and for each input on which it only declines."""
    inputs = {(transition.source, transition.guard) for transition in automaton.transitions}
    inputs.update(declines)
    found = [_row(automaton, declines, state, guard) for state, guard in inputs]
    return tuple(sorted(found, key=lambda row: (row.state, len(row.guard), row.guard)))


def _row(automaton: Automaton, declines: Declines, state: int, guard: Guard) -> TableRow:
    target, actions = automaton.step(state, guard)
    claims = tuple((claim.gate, claim.spare) for claim in actions)
    claiming = {claim.gate for claim in actions}
    declining = tuple(gate for gate in declines.get((state, guard), ()) if gate not in claiming)
    return TableRow(state, tuple(sorted(guard)), claims, declining, target)
