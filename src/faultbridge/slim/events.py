"""Which transitions fire together: through event connections, resets and error propagations."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import prod

from faultbridge.encode.expr import FALSE, TRUE, Expr, all_of, any_of
from faultbridge.runtime.errors import InputError, LimitError, quoted
from faultbridge.slim import syntax
from faultbridge.slim.data import DataModel
from faultbridge.slim.instances import EventPort, Instance, flag
from faultbridge.slim.options import SlimOptions
from faultbridge.slim.transitions import Move

_MOST_COMBINATIONS = 20_000


@dataclass(frozen=True)
class Joint:
    """Transitions that fire in one step while `guard` holds, the sender first."""

    moves: tuple[Move, ...]
    guard: Expr


class Events:
    """The event wiring of a model."""

    def __init__(self, data: DataModel, moves: list[Move], options: SlimOptions) -> None:
        self.data, self.moves, self.options = data, moves, options
        self.links: dict[EventPort, list[tuple[EventPort, Expr]]] = defaultdict(list)
        self.listeners: dict[EventPort, list[Move]] = defaultdict(list)
        for move in moves:
            if move.port and move.receives:
                self.listeners[move.port].append(move)
        for instance in data.instances:
            self._connect(instance)
            self._propagate(instance)
        fed = {port for links in self.links.values() for port, _ in links}
        fed |= {move.port for move in moves if move.port and not move.receives}
        ports = [
            m
            for i in data.instances
            if not i.is_error_model
            for m in i.members.values()
            if isinstance(m, EventPort)
        ]
        self.unconnected = [
            port for port in ports if port.declared.direction == "in" and port not in fed
        ]

    def joints(self) -> Iterator[Joint]:
        """Every step that the model can take, time aside."""
        for move in self.moves:
            if move.receives:
                continue
            if move.port:
                yield from self._send(move, move.port)
            else:
                repairs = [
                    m
                    for m in self.moves
                    if move.resets and m.resets and m.instance is move.instance.error
                ]
                yield from _combinations(move, [(repair, repair.guard) for repair in repairs], TRUE)
        for port in self.unconnected:
            if port.owner.parent is None or self.options.open_inputs:
                yield from self._send(None, port)

    def _send(self, sender: Move | None, origin: EventPort) -> Iterator[Joint]:
        reached = {origin: self.data.active[origin.owner]}
        paths = list(reached.items())
        for port, condition in paths:  # links lead up, across and then down, so this ends
            for target, open_ in self.links.get(port, ()):
                paths.append((target, condition & open_))
                reached[target] = reached.get(target, FALSE) | paths[-1][1]
        own = sender.instance if sender else None
        offers, waits, drops = [], [], []
        for port, condition in reached.items():
            listeners = [move for move in self.listeners.get(port, ()) if move.instance is not own]
            offers += [(move, condition & move.guard) for move in listeners]
            if not flag(port.properties, "Blocking", True):
                drops.append(condition)
            elif listeners or (
                port.declared.direction == "in" and port not in self.links and port.owner is not own
            ):
                waits.append(condition)
        alone = ~any_of(waits) | any_of(drops) if self.options.blocking else TRUE
        return _combinations(sender, offers, alone if sender else FALSE)

    def _connect(self, instance: Instance) -> None:
        for connection in instance.all(syntax.Connection):
            source, target = (
                instance.visible(connection.source),
                instance.visible(connection.target),
            )
            if isinstance(source, EventPort) and isinstance(target, EventPort):
                ends = [
                    (port.owner is instance, port.declared.direction) for port in (source, target)
                ]
                if ends not in (
                    [(False, "out"), (False, "in")],
                    [(False, "out"), (True, "out")],
                    [(True, "in"), (False, "in")],
                ):
                    problem = (
                        "an event connection leads from a subcomponent's output to a subcomponent's input or an own "
                        "output, or from an own input to a subcomponent's input"
                    )
                    raise InputError(problem, connection.source.place)
                open_ = self.data.active[target.owner] & self.data.in_modes(
                    instance, connection.modes
                )
                self.links[source].append((target, open_))

    def _propagate(self, instance: Instance) -> None:
        """Link the propagations of one name between parent and child, and between a part and what it accesses."""
        if instance.slot is None or instance.parent is None:
            return
        neighbours = [instance.parent]
        for name in instance.slot.accesses:
            accessed = instance.parent.find(name)
            if not isinstance(accessed, Instance) or accessed is instance:
                raise InputError(f"{quoted(name.text)} is not another subcomponent", name.place)
            neighbours.append(accessed)
        for other in (neighbour.error for neighbour in neighbours):
            if instance.error is None or other is None:
                continue
            for one, two in (
                (port, other.members.get(text)) for text, port in instance.error.members.items()
            ):
                if isinstance(one, EventPort) and isinstance(two, EventPort):
                    source, target = (one, two) if one.declared.direction == "out" else (two, one)
                    if source.declared.direction != target.declared.direction:
                        self.links[source].append((target, self.data.active[target.owner]))


def _combinations(
    sender: Move | None, offers: list[tuple[Move, Expr]], alone: Expr
) -> Iterator[Joint]:
    """Each ready receiver takes one of its enabled transitions; with none ready, the sender needs `alone`."""
    receivers: dict[Instance, list[tuple[Move | None, Expr]]] = defaultdict(list)
    for move, ready in offers:
        receivers[move.instance].append((move, ready))
    choices = [
        [
            choice
            for choice in (*own, (None, ~any_of(ready for _, ready in own)))
            if choice[1] is not FALSE
        ]
        for own in receivers.values()
    ]
    if prod(map(len, choices)) > _MOST_COMBINATIONS:
        first = sender or offers[0][0]
        problem = f"{quoted(first.written.name)} has more than {_MOST_COMBINATIONS:,} combinations of receivers"
        raise LimitError(f"{first.place}: {problem}")
    for chosen in product(*choices):
        taken = [move for move, _ in chosen if move]
        guard = all_of(
            [
                sender.guard if sender else TRUE,
                *(ready for _, ready in chosen),
                TRUE if taken else alone,
            ]
        )
        if guard is not FALSE:
            yield Joint((sender, *taken) if sender else tuple(taken), guard)
