"""Step 2 of a round for many runs: the machines of a strategy move and claim."""

from collections.abc import Mapping, Sequence

import numpy as np

from faultbridge.encode.evaluate import Indices
from faultbridge.measures.chain import Flags
from faultbridge.measures.estimation.layout import Rows
from faultbridge.tree.semantics.system import MachineLike, controlled_gates

NO_CLAIM = -1


class MachineTable:
    """A machine's transitions, looked up by a 64-bit code of the state and the events seen.

    The code is a sum of random numbers (Zobrist hashing). The chance that an input is mistaken for
    the guard of some transition is far below the error of any estimate.
    """

    def __init__(self, machine: MachineLike, rows: Rows, gate_number: Mapping[str, int]) -> None:
        generator = np.random.default_rng(0)
        self._events = rows.of_all(machine.events)
        event_codes = generator.integers(2**64, size=len(self._events), dtype=np.uint64)
        self._event_codes = event_codes
        self._state_codes = generator.integers(2**64, size=machine.states, dtype=np.uint64)
        code_of = dict(zip(machine.events, event_codes.tolist()))
        state_codes = self._state_codes.tolist()
        by_code = {
            (state_codes[each.source] + sum(map(code_of.__getitem__, each.guard))) % 2**64: each
            for each in machine.transitions
        }
        self._codes = np.array(sorted(by_code), dtype=np.uint64)
        transitions = [by_code[code] for code in self._codes.tolist()]
        self._targets = np.array([each.target for each in transitions], dtype=np.intp)

        column_of = {gate: column for column, gate in enumerate(controlled_gates(machine))}
        self._gates = np.array([gate_number[gate] for gate in column_of], dtype=np.intp)
        self._claims = np.full((len(column_of), len(transitions)), NO_CLAIM)
        for number, transition in enumerate(transitions):
            for claim in transition.actions:
                self._claims[column_of[claim.gate], number] = rows.of[claim.spare]

    def step(self, states: Indices, failing: Flags, claims: Indices) -> None:
        """Move the machine in each run, and enter its claims where no earlier machine has any."""
        seen = failing[self._events]
        runs = np.flatnonzero(seen.any(axis=0))
        if not len(runs) or not len(self._codes):
            return
        codes = self._state_codes[states[runs]] + self._event_codes @ seen[:, runs]
        found = np.minimum(np.searchsorted(self._codes, codes), len(self._codes) - 1)
        matches = self._codes[found] == codes
        runs, found = runs[matches], found[matches]
        states[runs] = self._targets[found]
        places = np.ix_(self._gates, runs)
        earlier = claims[places]
        claims[places] = np.where(earlier == NO_CLAIM, self._claims[:, found], earlier)


def issued_claims(
    tables: Sequence[MachineTable], states: Indices, failing: Flags, gate_count: int
) -> Indices:
    """Move all machines. The result has the row of the claimed spare, indexed [spare gate, run]."""
    claims = np.full((gate_count, failing.shape[1]), NO_CLAIM)
    for table, of_machine in zip(tables, states):
        table.step(of_machine, failing, claims)
    return claims
