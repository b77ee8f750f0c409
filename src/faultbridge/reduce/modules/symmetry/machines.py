"""Whether a swap of nodes leaves the machines of a strategy as they are, or swaps them too."""

from collections.abc import Hashable, Mapping

from faultbridge.tree.semantics.system import MachineLike, System, controlled_gates


class MachineSwaps:
    """Compares the machines of one system with their images under swaps."""

    def __init__(self, system: System) -> None:
        self._machines = system.machines or ()
        self._has_priorities = any(len(each) > 1 for each in system.machines_of.values())
        self._names = [_names_in(machine) for machine in self._machines]
        self._number_of = {_behaviour(each, {}): n for n, each in enumerate(self._machines)}

    def moved_with(self, swap: Mapping[str, str]) -> dict[int, int] | None:
        """For each machine of the swap's one piece, that of the other; None if some has no image.

        Where two machines claim for one gate their order counts, and nothing is swapped.
        """
        if self._has_priorities or len(self._number_of) < len(self._machines):
            return None
        image = {**swap, **{other: name for name, other in swap.items()}}
        moved = {}
        for number, names in enumerate(self._names):
            if names.isdisjoint(image):
                continue
            counterpart = self._number_of.get(_behaviour(self._machines[number], image))
            is_in_one, is_in_other = not names.isdisjoint(swap), not names.isdisjoint(swap.values())
            if counterpart is None or (counterpart != number and is_in_one and is_in_other):
                return None
            if counterpart != number and is_in_one:
                moved[number] = counterpart
        return moved


def _names_in(machine: MachineLike) -> set[str]:
    spares = {claim.spare for transition in machine.transitions for claim in transition.actions}
    return {*machine.events, *controlled_gates(machine), *spares}


def _behaviour(machine: MachineLike, image: Mapping[str, str]) -> Hashable:
    """All that a machine does, with each node replaced by its image."""

    def new(name: str) -> str:
        return image.get(name, name)

    claims_of: dict[int, Hashable] = {}  # many transitions share one long tuple of claims
    transitions = set()
    for each in machine.transitions:
        if id(each.actions) not in claims_of:
            claims = frozenset((new(claim.gate), new(claim.spare)) for claim in each.actions)
            claims_of[id(each.actions)] = claims
        guard = frozenset(map(new, each.guard))
        transitions.add((each.source, guard, claims_of[id(each.actions)], each.target))
    events = frozenset(map(new, machine.events))
    return events, machine.states, machine.initial, frozenset(transitions)
