"""Given failures, played round by round on the interpreter."""

from collections.abc import Sequence
from dataclasses import dataclass

from faultbridge.runtime.errors import InputError, listed, quoted, suggestion
from faultbridge.tree.model import DYNAMIC, STATIC, FaultTree, Kind
from faultbridge.tree.semantics.interpreter import Interpreter, State
from faultbridge.tree.semantics.system import System


@dataclass(frozen=True)
class ReplayRound:
    """What happened in one round.

    `cause` is the spontaneous failure that started it, or None for the draw at time 0 and for
    dependents that were left over. `events` is the event set, with the cause first. `claims` are
    the pairs of gate and spare that took effect.
    """

    cause: str | None
    events: tuple[str, ...]
    claims: tuple[tuple[str, str], ...]
    failed_gates: tuple[str, ...]


class Playback:
    """One run of a tree's system in which the given events fail in turn.

    After `run`, `rounds`, `failed` and `warnings` tell what happened.
    """

    def __init__(self, tree: FaultTree, system: System, failures: Sequence[str]) -> None:
        self.rounds: list[ReplayRound] = []
        self.warnings: list[str] = []
        self._system = system
        self._failures = failures
        self._tree = tree
        self._events = {event.name: event for event in tree.events}
        self._interpreter = Interpreter(system)
        self._state = self._interpreter.initial()

    @property
    def failed(self) -> bool:
        """Whether the top has failed."""
        return self._interpreter.ended(self._state)

    def run(self) -> None:
        """Play time 0, and then each failure until the top has failed."""
        self._check_names()
        at_start = self._interpreter.drawn_at_start(self._draw)
        if at_start:
            self._play_instant(None, at_start)
        later = [name for name in self._failures if not self._events[name].prob]
        for index, name in enumerate(later):
            if self.failed:
                left_over = listed(later[index:])
                self.warnings.append(f"the run had ended, so these did not fail: {left_over}")
                return
            self._check_can_fail(name, number=index + 1)
            self._play_instant(name, [name])

    def _check_names(self) -> None:
        for name in self._failures:
            if name not in self._events:
                hint = suggestion(name, self._events)
                raise InputError(f"the tree has no basic event {quoted(name)}{hint}")

    def _check_can_fail(self, name: str, number: int) -> None:
        if name in self._state.failed:
            raise InputError(
                f"{quoted(name)} cannot fail as failure {number}: it has failed already"
            )
        has_rate = name in self._interpreter.rates(self._state)
        if not has_rate and not self._events[name].distribution:
            self.warnings.append(
                f"{quoted(name)} has the rate 0 at that point, so it would not fail of itself"
            )

    def _draw(self, name: str) -> bool:
        """Every pdep of the user's fires. A `prob=` event fails if it is given or certain to."""
        if name in self._events:
            return self._events[name].prob == 1 or name in self._failures
        if name in self._tree.nodes:
            return self._system.gate(name).value > 0
        # `with_waiting_draws` has added this node: time 0, or the pdep that draws an event.
        if self._system.nodes[name].kind is Kind.PDEP:
            return self._draw(self._system.gate(name).dependents[0])
        return True

    def _play_instant(self, cause: str | None, first: Sequence[str]) -> None:
        """Play a round, and those that follow it with no time passing."""
        self._play_round(cause, first)
        while not self.failed:
            following = self._interpreter.next_rounds(self._state)
            if not following:
                return
            self._play_round(None, following[0])

    def _play_round(self, cause: str | None, first: Sequence[str]) -> None:
        after = self._interpreter.round(self._state, first, self._draw)
        if after is None:
            restrictions = listed(self._system.restrictions_on(first[0]))
            raise InputError(
                f"{quoted(first[0])} cannot fail at that point: {restrictions} forbids it"
            )
        played = self._round_leading_to(after, cause)
        if played.events:
            self.rounds.append(played)
        self._state = after

    def _round_leading_to(self, after: State, cause: str | None) -> ReplayRound:
        newly_failed = after.failed - self._state.failed
        failed_in_order = [name for name in self._system.nodes if name in newly_failed]
        events = [name for name in failed_in_order if name in self._events]
        events.sort(key=lambda name: name != cause)
        gates = self._system.gates(STATIC | DYNAMIC)
        taken = dict(after.holds - self._state.holds)
        return ReplayRound(
            cause=cause,
            events=tuple(events),
            claims=tuple((gate.name, taken[gate.name]) for gate in gates if gate.name in taken),
            failed_gates=tuple(gate.name for gate in gates if gate.name in newly_failed),
        )
