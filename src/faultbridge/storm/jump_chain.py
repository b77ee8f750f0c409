"""The jump chain of a parametric Markov automaton, and its solution by Storm.

Storm builds a Markov automaton with parameters, but cannot check it. It can check a discrete-time
chain with rewards. So the automaton becomes its embedded jump chain, in which the reward of a node
is the mean sojourn time. All numbers here are Storm's rational functions.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import stormpy

StormFunction = Any  # a stormpy.RationalFunction

# The two absorbing nodes that every jump chain starts with.
_FAILED = 0
_NEVER_FAILS = 1


class JumpNode(NamedTuple):
    """The mean time that is spent in a node, and the probability of each node that can follow."""

    sojourn: StormFunction
    jumps: Mapping[int, StormFunction]


class OpenChoice(NamedTuple):
    """The rows of a state in Storm's matrix, if they lead to different nodes, and those nodes."""

    rows: range
    nodes: list[int]


@dataclass(frozen=True)
class JumpChain:
    """A discrete-time chain in which states of the automaton that behave alike are one node.

    A state with several choices takes its first, and is listed in `choices`. No scheduler makes a
    difference if the nodes of each such choice have one value.
    """

    nodes: Sequence[JumpNode]
    initial: int
    choices: Sequence[OpenChoice]
    fails_surely: bool


def jump_chain_of(automaton: Any) -> JumpChain:
    """The jump chain of a model that Storm has built, whose only cycles are timed self-loops."""
    return _JumpChainBuilder(automaton).run()


def node_values(chain: JumpChain) -> list[StormFunction]:
    """For each node the mean time to failure if failure is sure, or else its probability."""
    function_type = stormpy.RationalFunction
    size = len(chain.nodes)
    matrix = stormpy.datastructures.SparseMatrixBuilder[function_type]()
    for number, node in enumerate(chain.nodes):
        for target, probability in node.jumps.items():
            matrix.add_next_value(number, target, probability)
    sojourns = [node.sojourn for node in chain.nodes]
    rewards = {"time": stormpy.models.SparseRewardModel[function_type](sojourns)}
    components = stormpy.models.SparseModelComponents[function_type](
        matrix.build(size, size), _labels(chain), rewards
    )
    model = stormpy.models.SparseDtmc[function_type](components)
    formula = 'R=? [F "failed"]' if chain.fails_surely else 'P=? [F "failed"]'
    return list(stormpy.model_checking(model, stormpy.parse_property(formula)).get_value_vector())


def _labels(chain: JumpChain) -> Any:
    labels = stormpy.models.StateLabeling(len(chain.nodes))
    labels.add_label("init")
    labels.add_label_to_state("init", chain.initial)
    labels.add_label("failed")
    labels.add_label_to_state("failed", _FAILED)
    if chain.fails_surely:
        # No jump leads to this node, but its own time to failure would be infinite.
        labels.add_label_to_state("failed", _NEVER_FAILS)
    return labels


class _JumpChainBuilder:
    """Walks the automaton depth first, and gives each state a node after its successors."""

    def __init__(self, automaton: Any) -> None:
        self._initial_state = automaton.initial_states[0]
        self._matrix = automaton.transition_matrix
        self._first_row = automaton.nondeterministic_choice_indices
        self._exit_rates = automaton.exit_rates
        self._is_timed = automaton.markovian_states
        self._has_failed = automaton.labeling.get_states("failed")
        self._zero = _constant(0)
        self._one = _constant(1)

        self._nodes = [JumpNode(self._zero, {end: self._one}) for end in (_FAILED, _NEVER_FAILS)]
        self._node_with_text: dict[tuple[str, ...], int] = {}
        self._known_states: dict[int, int] = {}
        self._choices: list[OpenChoice] = []
        self._fails_surely = True

    def run(self) -> JumpChain:
        initial = self._node_of_state(self._initial_state)
        return JumpChain(self._nodes, initial, self._choices, self._fails_surely)

    def _node_of_state(self, state: int) -> int:
        if self._has_failed.get(state):
            return _FAILED
        if state not in self._known_states:
            rows = range(self._first_row[state], self._first_row[state + 1])
            nodes = [self._node_of_row(state, row) for row in rows]
            if len(set(nodes)) > 1:
                self._choices.append(OpenChoice(rows, nodes))
            self._known_states[state] = nodes[0]
        return self._known_states[state]

    def _node_of_row(self, state: int, row: int) -> int:
        jumps, leaving = self._jumps(state, row)
        if not jumps:
            self._fails_surely = False
            return _NEVER_FAILS
        if self._is_timed.get(state):
            sojourn = self._one / (self._exit_rates[state] * leaving)
        elif len(jumps) == 1:  # it takes no time and has one successor
            return next(iter(jumps))
        else:
            sojourn = self._zero
        given_leaving = {node: jumps[node] / leaving for node in sorted(jumps)}
        return self._number_of(JumpNode(sojourn, given_leaving))

    def _jumps(self, state: int, row: int) -> tuple[dict[int, StormFunction], StormFunction]:
        """The probability of each next node without the self-loop, and that of not looping."""
        jumps: dict[int, StormFunction] = {}
        leaving = self._one
        for entry in self._matrix.get_row(row):
            if entry.column == state:
                leaving -= entry.value
            else:
                node = self._node_of_state(entry.column)
                jumps[node] = jumps.get(node, self._zero) + entry.value
        return jumps, leaving

    def _number_of(self, node: JumpNode) -> int:
        """The number of a node that reads the same, which is added if there is none."""
        jump_texts = [f"{target}:{probability}" for target, probability in node.jumps.items()]
        text = (str(node.sojourn), *jump_texts)
        if text not in self._node_with_text:
            self._node_with_text[text] = len(self._nodes)
            self._nodes.append(node)
        return self._node_with_text[text]


def _constant(number: int) -> StormFunction:
    coefficient = stormpy.RationalFunctionCoefficient(number)
    return stormpy.RationalFunction(stormpy.Polynomial(coefficient))
