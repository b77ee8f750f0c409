"""Which transitions fire together: the sender of an event or a reset, and its ready receivers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import NamedTuple

from faultbridge.encode.expr import FALSE, TRUE, Expr, all_of, any_of
from faultbridge.runtime.errors import LimitError, quoted
from faultbridge.slim.instances import EventPort, Instance
from faultbridge.slim.modes import ModeConditions
from faultbridge.slim.options import SlimOptions
from faultbridge.slim.properties import boolean_property
from faultbridge.slim.transitions import LocalTransition
from faultbridge.slim.wiring import EventWiring

_MOST_COMBINATIONS = 20_000


@dataclass(frozen=True)
class JointTransition:
    """Transitions of several instances that fire as one while `guard` holds, the sender first."""

    participants: tuple[LocalTransition, ...]
    guard: Expr


class _Reaction(NamedTuple):
    """While `condition` holds, a receiver may take this transition, or with None is skipped."""

    transition: LocalTransition | None
    condition: Expr


_Reactions = dict[Instance, list[_Reaction]]  # the transitions that each receiver offers


@dataclass(frozen=True)
class Synchronisation:
    """The rules by which the transitions of a model fire together."""

    transitions: Sequence[LocalTransition]
    wiring: EventWiring
    modes: ModeConditions
    options: SlimOptions

    def joint_transitions(self) -> Iterator[JointTransition]:
        """Every way in which the model can take a step, other than by the passing of time."""
        for transition in self.transitions:
            if transition.is_receiver:
                continue
            if transition.trigger.port:
                yield from self._send(transition, transition.trigger.port)
            else:
                yield from _combinations(transition, self._repairs(transition), fires_alone=TRUE)
        for port in self.wiring.unconnected_inputs:
            if port.owner.parent is None or self.options.open_inputs:
                yield from self._send(None, port)

    def _repairs(self, sender: LocalTransition) -> _Reactions:
        """The `reset` transitions of a component's error model, if the component sends a reset."""
        error_model = sender.instance.error_model
        if not sender.trigger.is_reset or error_model is None:
            return {}
        repairs = [
            _Reaction(transition, transition.guard)
            for transition in self.transitions
            if transition.instance is error_model and transition.trigger.is_reset
        ]
        return {error_model: repairs}

    def _send(self, sender: LocalTransition | None, origin: EventPort) -> Iterator[JointTransition]:
        """The steps in which an event occurs at a port. With no `sender`, the environment sends."""
        reached = self.wiring.ports_reached(origin, self.modes.active[origin.owner])
        reactions: _Reactions = defaultdict(list)
        for port, has_arrived in reached.items():
            for receiver in self._receivers(port, sender):
                is_ready = has_arrived & receiver.guard
                reactions[receiver.instance].append(_Reaction(receiver, is_ready))
        fires_alone = FALSE if sender is None else self._need_not_wait(sender, reached)
        return _combinations(sender, reactions, fires_alone)

    def _receivers(self, port: EventPort, sender: LocalTransition | None) -> list[LocalTransition]:
        """The transitions that wait on a port. An instance does not receive what it sends."""
        waiting = self.wiring.receivers.get(port, [])
        if sender is None:
            return waiting
        return [receiver for receiver in waiting if receiver.instance is not sender.instance]

    def _need_not_wait(self, sender: LocalTransition, reached: dict[EventPort, Expr]) -> Expr:
        """When a sender may fire though no receiver is ready: none is connected, or one drops."""
        if not self.options.blocking:
            return TRUE
        blocks = []
        drops = []
        for port, has_arrived in reached.items():
            if not boolean_property(port, "Blocking", default=True):
                drops.append(has_arrived)
            elif self._is_destination(port, sender):
                blocks.append(has_arrived)
        return ~any_of(blocks) | any_of(drops)

    def _is_destination(self, port: EventPort, sender: LocalTransition) -> bool:
        """Whether another instance is meant to receive at a port, and not only to pass it on."""
        is_last_input = port.is_input and port not in self.wiring.links
        if is_last_input and port.owner is not sender.instance:
            return True
        return bool(self._receivers(port, sender))


def _combinations(
    sender: LocalTransition | None, reactions: _Reactions, fires_alone: Expr
) -> Iterator[JointTransition]:
    """A joint transition for each way in which all ready receivers take one enabled transition.

    If no receiver is ready, the sender fires only where `fires_alone` holds.
    """
    choices = [_with_skipping(offered) for offered in reactions.values()]
    if prod(len(own) for own in choices) > _MOST_COMBINATIONS:
        raise _too_many_combinations(sender, reactions)
    senders = [sender] if sender else []
    for chosen in product(*choices):
        receivers = [reaction.transition for reaction in chosen if reaction.transition]
        guard = _joint_guard(sender, chosen, TRUE if receivers else fires_alone)
        if guard is not FALSE:
            yield JointTransition((*senders, *receivers), guard)


def _joint_guard(sender: LocalTransition | None, chosen: Sequence[_Reaction], also: Expr) -> Expr:
    sender_guard = sender.guard if sender else TRUE
    conditions = [reaction.condition for reaction in chosen]
    return all_of([sender_guard, *conditions, also])


def _with_skipping(offered: list[_Reaction]) -> list[_Reaction]:
    """All that one receiver may do: take an enabled transition, or be skipped if it has none."""
    is_ready = any_of(reaction.condition for reaction in offered)
    reactions = [*offered, _Reaction(None, ~is_ready)]
    return [reaction for reaction in reactions if reaction.condition is not FALSE]


def _too_many_combinations(sender: LocalTransition | None, reactions: _Reactions) -> LimitError:
    first_receiver = next(iter(reactions.values()))
    named = sender or first_receiver[0].transition
    assert named is not None
    problem = f"has more than {_MOST_COMBINATIONS:,} combinations of receivers"
    return LimitError(f"{named.place}: {quoted(named.label.name)} {problem}")
