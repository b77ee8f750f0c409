"""A scheduler's rounds as a machine that sees only the events of the user's tree.

A canonical state counts an event as failed once it no longer matters, though it may still fail. Such an event can
then turn up in any round that it could follow in, or make a round of its own; the machine has to pass over it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from faultbridge.recovery.automaton import Actions, Automaton, Guard, Specification, Transition
from faultbridge.recovery.partial import smallest_machine
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError, listed
from faultbridge.runtime.graphs import reachable, strongly_connected
from faultbridge.synthesis.inputs import Inputs, count
from faultbridge.synthesis.machine import Machine
from faultbridge.synthesis.scheduler import Move, Rounds
from faultbridge.tree.model import Kind

_MOST_IDLE = (
    512  # above this many idle inputs of a state, only those are listed that are a guard somewhere
)

Belief = frozenset[int]  # the states in which the system may be, given what the machine has seen


@dataclass(frozen=True)
class Reading:
    """A machine's behaviour on the inputs that can occur, and the gates that decline on some of them."""

    specification: Specification
    declines: dict[tuple[int, Guard], tuple[str, ...]]

    @property
    def has_claims(self) -> bool:
        """Whether a machine is needed at all."""
        return any(actions for row in self.specification.rows for _, actions in row.values())

    def automaton(self) -> Automaton:
        """The machine as it was read back, passing over every other input."""
        rows = self.specification.rows
        transitions = (
            Transition(state, guard, actions, target)
            for state, row in enumerate(rows)
            for guard, (target, actions) in row.items()
            if target != state or actions
        )
        return Automaton(self.specification.events, len(rows), 0, tuple(transitions))

    def minimised(self) -> Machine:
        """The smallest machine found that agrees."""
        rows = self.specification.rows
        progress.report(f"minimising an automaton of {len(rows):,} states")
        small = smallest_machine(self.specification).automaton
        transitions = sum(
            target != state or bool(actions)
            for state, row in enumerate(rows)
            for target, actions in row.values()
        )

        def both_step(pair: tuple[int, int]) -> Iterator[tuple[int, int]]:
            return (
                (target, small.step(pair[1], guard)[0])
                for guard, (target, _) in rows[pair[0]].items()
            )

        declines: dict[tuple[int, Guard], dict[str, None]] = {}
        for state, own in reachable([(0, small.initial)], both_step) if self.declines else ():
            for guard in rows[state]:
                if gates := self.declines.get((state, guard)):
                    key = (own, guard.intersection(small.events) or guard)
                    declines.setdefault(key, {}).update(dict.fromkeys(gates))
        return Machine(
            small, len(rows), transitions, {key: tuple(gates) for key, gates in declines.items()}
        )


def read_back(rounds: Rounds, inputs: Inputs, choosing: dict[str, str] | None = None) -> Reading:
    """The machine of these rounds. `choosing` has the gates that could decline, by their primaries."""
    return _Reader(rounds, inputs, choosing or {}).reading()


class _Reader:
    def __init__(self, rounds: Rounds, inputs: Inputs, choosing: dict[str, str]) -> None:
        self.rounds, self.inputs = rounds, inputs
        self.choosing = {
            inputs.bit[primary]: (gate,)
            for primary, gate in choosing.items()
            if primary in inputs.bit
        }
        self.seen = 0
        for moves in rounds.moves.values():
            for move in moves:
                self.seen |= move.events
        self.seen &= ~inputs.implied()
        self.unknown = self._unknown()
        self.busy = {state: list(self._busy(state)) for state in rounds.moves}
        self.guards = sorted({mask for moves in self.busy.values() for mask, _ in moves if mask})

    def _unknown(self) -> dict[int, int]:
        """For each state the events that count as failed without having failed on every path to it."""
        moves = self.rounds.moves
        occurred = dict.fromkeys(moves, -1) | {self.rounds.initial: 0}
        order = strongly_connected(moves, lambda state: [move.target for move in moves[state]])
        for (state,) in reversed(order):
            for move in moves[state]:
                occurred[move.target] &= occurred[state] | move.events
        return {state: self.rounds.settled[state] & ~occurred[state] & self.seen for state in moves}

    def _busy(self, state: int) -> Iterator[tuple[int, Move]]:
        """The inputs that stand for each of a state's moves."""
        for move in self.rounds.moves[state]:
            optional = self.unknown[state]
            if (
                state in self.rounds.starting
            ):  # nothing has been made canonical yet: these are the drawn events
                optional = 0
            elif optional:
                late = self.inputs.late if state in self.rounds.waiting else 0
                optional &= (self.inputs.following(move.events) | late) & ~move.events
            for mask in self.inputs.sets(move.events & self.seen, optional):
                yield mask, move

    def _idle(self, state: int) -> Iterator[tuple[int, Move]]:
        """The inputs of rounds in which only events fail that no longer matter."""
        unknown = self.unknown[state]
        if not unknown or state in self.rounds.waiting or state in self.rounds.starting:
            return
        families = self.inputs.families(unknown, unknown | ~self.seen)
        if count(families) <= _MOST_IDLE:
            masks = [mask for family in families for mask in self.inputs.sets(*family) if mask]
        else:
            masks = [mask for mask in self.guards if not mask & ~unknown]
        for mask in masks:
            yield mask, Move(mask, (), self.choosing.get(mask, ()), state)

    def _belief(self, states: set[int]) -> Belief:
        return frozenset(
            reachable(
                states, lambda state: [move.target for mask, move in self.busy[state] if not mask]
            )
        )

    def reading(self) -> Reading:
        if self.rounds.initial not in self.rounds.moves:
            return Reading(Specification((), ({},)), {})
        names = self.inputs.names
        beliefs = [self._belief({self.rounds.initial})]
        number = {beliefs[0]: 0}
        rows: list[dict[Guard, tuple[int, Actions]]] = []
        declines = {}
        for state, belief in enumerate(beliefs):
            answers: dict[int, list[Move]] = {}
            for member in sorted(belief):
                for mask, move in [*self.busy[member], *self._idle(member)]:
                    if mask or move.claims:
                        answers.setdefault(mask, []).append(move)
            rows.append({})
            for mask, moves in sorted(answers.items()):
                if not mask or any(move.claims != moves[0].claims for move in moves):
                    raise self._unobservable(moves)
                target = self._belief({move.target for move in moves})
                if target not in number:
                    number[target] = len(beliefs)
                    beliefs.append(target)
                rows[-1][names(mask)] = (number[target], moves[0].claims)
                if moves[0].declines:
                    declines[state, names(mask)] = moves[0].declines
        events = tuple(name for name, bit in self.inputs.bit.items() if bit & self.seen)
        return Reading(Specification(events, tuple(rows)), declines)

    def _unobservable(self, moves: list[Move]) -> InputError:
        gates = sorted({claim.gate for move in moves for claim in move.claims})
        pdeps = self.inputs.system.gates([Kind.PDEP])
        return InputError(
            f"the best claim of {listed(gates)} depends on the lot of the pdep {listed(d.name for d in pdeps)}, "
            "which no failure shows in time, so a recovery automaton cannot make it",
            pdeps[0].place if pdeps else None,
        )
