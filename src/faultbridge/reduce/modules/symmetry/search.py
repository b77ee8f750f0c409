"""The groups of interchangeable subtrees and spares in a system."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from faultbridge.reduce.modules.symmetry.machines import MachineSwaps
from faultbridge.reduce.modules.symmetry.precedence import Precedence
from faultbridge.reduce.modules.symmetry.rules import treats_alike
from faultbridge.reduce.modules.symmetry.swaps import SwapFinder
from faultbridge.tree.model import STATIC, Event, Kind
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.symmetry import Copy, CountingMachine, Interchangeable, Symmetry
from faultbridge.tree.semantics.system import MachineLike, System

_MOST_TRIES = 3  # to find a group among the equal-looking children of one gate


def symmetry_of(system: System, free_claims: bool) -> Symmetry:
    """Groups that are disjoint or nested, in the order in which they are to be sorted."""
    finder = _CopyFinder(system, free_claims)
    found: list[Interchangeable] = []
    for gate in reversed(system.gates(STATIC)):
        found += finder.groups_among(gate.children)
    found.sort(key=lambda group: -len(group.nodes))
    groups: list[Interchangeable] = []
    for group in [*found, *equal_spares(system)]:
        fits = all(_fits_with(group, larger) for larger in groups)
        if fits and (not system.rules or treats_alike(system.rules, group)):
            groups.append(group)
    return sorted(groups, key=lambda group: _turn(group, groups))


def equal_spares(system: System) -> list[Interchangeable]:
    """The groups of plain spares that stand side by side in every gate that lists them.

    In whatever order a gate lists them, it then takes one of them if any is free.
    """
    machines = system.machines
    if machines is not None:
        machines = tuple(_without_pooled_events(each) for each in machines)
    structure = Structure(replace(system, machines=machines))
    claimed_by_name = _spares_claimed_by_name(system)
    by_kind: dict[Hashable, dict[str, None]] = {}
    for gate in system.gates([Kind.SPARE]):
        for spare in gate.spares:
            if spare not in claimed_by_name and isinstance(system.nodes[spare], Event):
                by_kind.setdefault(structure.kind_of_spare(spare), {})[spare] = None
    groups = []
    for spares in by_kind.values():
        gates = system.spare_gates_of(next(iter(spares)))
        if len(spares) > 1 and all(_are_neighbours(list(spares), gate.spares) for gate in gates):
            copies = tuple(Copy((spare,)) for spare in spares)
            groups.append(Interchangeable(copies, tuple(gate.name for gate in gates)))
    return groups


class _CopyFinder:
    """Finds the copies among the children of a system's gates."""

    def __init__(self, system: System, free_claims: bool) -> None:
        self._system = system
        self._swaps = SwapFinder(system)
        self._machines = MachineSwaps(system)
        self._precedence = Precedence(system, free_claims)

    def groups_among(self, children: Sequence[str]) -> Iterator[Interchangeable]:
        """The groups whose copies have these nodes at their tops."""
        by_colour: dict[int, list[str]] = {}
        for name in dict.fromkeys(children):
            by_colour.setdefault(self._swaps.colour[name], []).append(name)
        for names in by_colour.values():
            failures = 0
            while len(names) > 1 and failures < _MOST_TRIES:
                group = self._group_of(names[0], names[1:])
                tops = {copy.nodes[0] for copy in group.copies} if group else {names[0]}
                names = [name for name in names if name not in tops]
                failures += group is None
                yield from [group] if group else []

    def _group_of(self, first: str, others: list[str]) -> Interchangeable | None:
        """The copies that can be swapped with one and the same piece below `first`."""
        copies: list[Copy] = []
        used: set[str] = set()
        keeps_races = True
        for other in others:
            swap = self._swaps.swap(first, other)
            machines = None if swap is None else self._machines.moved_with(swap)
            if swap is None or machines is None or not used.isdisjoint(swap.values()):
                continue
            image = swap | {counterpart: name for name, counterpart in swap.items()}
            piece = copies[0] if copies else Copy(tuple(swap), tuple(machines))
            is_same_piece = swap.keys() == set(piece.nodes) and tuple(machines) == piece.machines
            if is_same_piece and self._precedence.keeps_dependents(image):
                copies = copies or [piece]
                copies.append(
                    Copy(tuple(map(swap.__getitem__, piece.nodes)), (*machines.values(),))
                )
                used.update(swap.values())
                keeps_races &= self._precedence.keeps_races(image)
        if copies and (keeps_races or self._race_as_equals(copies)):
            return Interchangeable(tuple(copies))
        return None

    def _race_as_equals(self, copies: list[Copy]) -> bool:
        """Whether it makes no difference which of these wins a race.

        That is so if each is a spare gate with its primary: all that race have lost that, and so
        are in the same state.
        """
        if not copies[0].is_gate_with_primary(self._system):
            return False
        return self._precedence.are_served_in_one_go([copy.nodes[0] for copy in copies])


def _fits_with(group: Interchangeable, larger: Interchangeable) -> bool:
    """Whether a group lies within one copy of another, or has nothing in common with it."""
    nodes = group.nodes
    machines = {number for copy in group.copies for number in copy.machines}
    touched = [
        copy
        for copy in larger.copies
        if not nodes.isdisjoint(copy.nodes) or not machines.isdisjoint(copy.machines)
    ]
    if not touched:
        return True
    is_inside = nodes <= set(touched[0].nodes) and machines <= set(touched[0].machines)
    return len(touched) == 1 and is_inside


def _turn(group: Interchangeable, groups: list[Interchangeable]) -> tuple[int, bool]:
    """Small copies are sorted first. Spares are sorted by their holders, so they wait for those."""
    if not group.gates:
        return len(group.copies[0].nodes), False
    of_holders = [
        len(other.copies[0].nodes)
        for other in groups
        if not other.nodes.isdisjoint(group.gates) and other.nodes.isdisjoint(group.nodes)
    ]
    return max(of_holders, default=0), True


def _are_neighbours(spares: list[str], listed: Sequence[str]) -> bool:
    positions = [listed.index(spare) for spare in spares]
    return max(positions) - min(positions) + 1 == len(spares)


def _without_pooled_events(machine: MachineLike) -> MachineLike:
    if not isinstance(machine, CountingMachine):
        return machine
    return replace(machine, events=tuple(n for n in machine.events if n not in machine.pooled))


def _spares_claimed_by_name(system: System) -> set[str]:
    """The spares that a machine can tell from their equals. That is all but the pooled ones."""
    if system.machines is None:
        return set()
    gates = [gate for gate in system.gates([Kind.SPARE]) if gate.name not in (system.rules or {})]
    spares = {spare for gate in gates for spare in gate.spares}
    for machine in system.machines:
        spares -= machine.pooled if isinstance(machine, CountingMachine) else set()
    return spares
