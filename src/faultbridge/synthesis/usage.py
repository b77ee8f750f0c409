"""What a given machine is asked in a tree, before the tree fails."""

from dataclasses import replace

from faultbridge.encode.tree import Reductions
from faultbridge.recovery.automaton import Actions, Automaton, Guard, Specification
from faultbridge.reduce.modules.static_top import INTERNAL
from faultbridge.runtime.graphs import reachable
from faultbridge.synthesis.scheduler import Solution
from faultbridge.tree.model import Gate, Kind
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System, controlled_gates

Belief = tuple[
    int, frozenset[int]
]  # the machine's state, and the states in which the tree may then be


def usage(system: System, machine: Automaton) -> Specification:
    """One machine of a strategy, on just the input sequences that can occur.

    Only the piece of the tree around the machine is explored, without canonical states, so every input is a real one.
    """
    gates = [gate for gate in controlled_gates(machine) if gate in system.nodes]
    if not gates:
        return Specification(machine.events, ({},))
    piece = system.subsystem(gates)
    # The piece ends with the tree where its own events are enough for that.
    nodes = dict(piece.nodes)
    for name, node in system.nodes.items():
        if (
            isinstance(node, Gate)
            and node.kind in (Kind.AND, Kind.OR, Kind.VOT)
            and name not in nodes
        ):
            inputs = tuple(child for child in node.children if child in nodes)
            if len(inputs) >= node.threshold:
                nodes[name] = Gate(name, Kind.VOT, inputs, node.threshold)
    fatal = tuple(name for name in Structure(system).critical if name in nodes)
    end = Gate(f"{INTERNAL}end", Kind.VOT, fatal or tuple(gates), 1 if fatal else len(gates))
    solution = Solution(
        replace(piece, nodes=nodes | {end.name: end}, outputs=(end.name,)),
        "given",
        Reductions.none(),
    )
    rounds, watched = solution.rounds(), solution.inputs.mask(machine.events)

    def unseen(states: set[int]) -> frozenset[int]:
        return frozenset(
            reachable(
                states, lambda s: [m.target for m in rounds.moves[s] if not m.events & watched]
            )
        )

    beliefs: list[Belief] = [(machine.initial, unseen({rounds.initial} & rounds.moves.keys()))]
    index, rows = {beliefs[0]: 0}, list[dict[Guard, tuple[int, Actions]]]()
    for state, members in beliefs:
        targets: dict[int, set[int]] = {}
        for move in (
            move for member in members for move in rounds.moves[member] if move.events & watched
        ):
            targets.setdefault(move.events & watched, set()).add(move.target)
        rows.append({})
        for mask in sorted(targets):
            after, actions = machine.step(state, guard := solution.inputs.names(mask))
            if (belief := (after, unseen(targets[mask]))) not in index:
                index[belief] = len(beliefs)
                beliefs.append(belief)
            rows[-1][guard] = (index[belief], actions)
    return Specification(machine.events, tuple(rows))
