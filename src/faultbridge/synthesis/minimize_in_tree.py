"""Minimising a given machine for one tree, in which most input sequences cannot occur.

A cold spare cannot fail before it is claimed, and nothing fails after the top. What the machine
would do on such inputs does not matter, so more of its states can be merged.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from faultbridge.encode.tree import Reductions
from faultbridge.recovery.automaton import Actions, Automaton, Guard, Minimized, Specification
from faultbridge.recovery.minimize import minimize_automaton
from faultbridge.recovery.partial import smallest_machine
from faultbridge.reduce.modules.static_top import INTERNAL
from faultbridge.runtime.graphs import reachable
from faultbridge.synthesis.event_sets import EventSet
from faultbridge.synthesis.observation import Belief
from faultbridge.synthesis.round_graph import RoundGraph, round_graph
from faultbridge.synthesis.solved_system import solve_system
from faultbridge.tree.model import STATIC, Gate, Kind
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System, controlled_gates


class _MachineInTree(NamedTuple):
    """The state of the machine, and the states in which the tree may then be."""

    machine_state: int
    belief: Belief


def minimize_in_tree(system: System, machine: Automaton, seconds: float | None) -> Minimized:
    """One of a system's machines with fewer states, and the same claims in that system.

    If `seconds` are given, a SAT solver searches that long for the fewest states.
    """
    specification = behaviour_in_tree(system, machine)
    in_tree = smallest_machine(specification, exact=seconds is not None, seconds=seconds)
    # Merging is greedy, so the paper's rules, which know nothing of the tree, may do better.
    by_rules = minimize_automaton(machine, "recovery").automaton
    smallest = min(in_tree.automaton, by_rules, key=_states_and_transitions)
    return Minimized(smallest, in_tree.proved)


def behaviour_in_tree(system: System, machine: Automaton) -> Specification:
    """What one of a system's machines does on the input sequences that can occur.

    Only the piece of the tree around the machine is explored. That is done without canonical
    states, so that every event fails in the round in which it does in the user's tree.
    """
    gates = [gate for gate in controlled_gates(machine) if gate in system.nodes]
    if not gates:
        return Specification(machine.events, ({},))
    solved = solve_system(_piece_around(gates, system), "given", Reductions.none())
    graph = round_graph(solved)
    watched = solved.event_sets.mask(machine.events)

    at_start = [graph.initial] if graph.initial in graph.rounds else []
    pairs = [_MachineInTree(machine.initial, _belief(graph, watched, at_start))]
    number_of = {pairs[0]: 0}
    rows = []
    for pair in pairs:  # the list grows as new pairs are found
        row: dict[Guard, tuple[int, Actions]] = {}
        for events, targets in sorted(_targets_by_input(graph, watched, pair.belief).items()):
            guard = solved.event_sets.names(events)
            next_state, claims = machine.step(pair.machine_state, guard)
            next_pair = _MachineInTree(next_state, _belief(graph, watched, targets))
            if next_pair not in number_of:
                number_of[next_pair] = len(pairs)
                pairs.append(next_pair)
            row[guard] = (number_of[next_pair], claims)
        rows.append(row)
    return Specification(machine.events, tuple(rows))


def _piece_around(gates: list[str], system: System) -> System:
    """Some spare gates and all that they depend on, as a system of its own.

    It ends when its own failures are enough to fail the tree. If they never are, it ends when all
    of the gates have failed, since no claim has an effect after that.
    """
    piece = system.subsystem(gates)
    nodes = dict(piece.nodes)
    for gate in system.gates(STATIC):
        inputs = tuple(child for child in gate.children if child in nodes)
        if gate.name not in nodes and len(inputs) >= gate.threshold:
            nodes[gate.name] = Gate(gate.name, Kind.VOT, inputs, gate.threshold)

    end = f"{INTERNAL}end"
    fatal = tuple(name for name in Structure(system).critical if name in nodes)
    nodes[end] = Gate(end, Kind.OR, fatal) if fatal else Gate(end, Kind.AND, tuple(gates))
    return replace(piece, nodes=nodes, outputs=(end,))


def _targets_by_input(
    graph: RoundGraph, watched: EventSet, belief: Belief
) -> dict[EventSet, set[int]]:
    """For each input that the machine can get next, the states that the tree may go to."""
    targets: dict[EventSet, set[int]] = {}
    for state in belief:
        for edge in graph.rounds[state]:
            if edge.events & watched:
                targets.setdefault(edge.events & watched, set()).add(edge.target)
    return targets


def _belief(graph: RoundGraph, watched: EventSet, states: Iterable[int]) -> Belief:
    """These states and all that the tree can go on to without a `watched` event failing."""

    def unseen_successors(state: int) -> list[int]:
        return [edge.target for edge in graph.rounds[state] if not edge.events & watched]

    return frozenset(reachable(states, unseen_successors))


def _states_and_transitions(automaton: Automaton) -> tuple[int, int]:
    return automaton.states, len(automaton.transitions)
