"""How a command changes relevance. Only the nodes that its changes can reach are judged again."""

import heapq

from faultbridge.encode.expr import FALSE, Expr, any_of, operands_first
from faultbridge.encode.tally import Tally, with_replaced
from faultbridge.encode.tree.plan import EncodingPlan
from faultbridge.encode.tree.relevance import Relevance, RelevanceGraph
from faultbridge.encode.tree.state import SymbolicState, any_state, running_state
from faultbridge.encode.tree.variables import VariableKey

# A node, and the position of one of its reasons.
_ReasonPlace = tuple[str, int]


class RelevanceTracker:
    """Knows the relevance `before` any command, and what each reason for it depends on.

    Attributes:
        component_of: For each node, the position of its component in the graph.
        with_user: For a node, the reasons that have it as their user.
        reading: For a variable, the reasons whose condition reads it.
    """

    def __init__(self, plan: EncodingPlan, graph: RelevanceGraph) -> None:
        self.graph = graph
        self.before = graph.relevance_in(running_state(plan))
        self.component_of = {
            name: number for number, names in enumerate(graph.components) for name in names
        }
        self.with_user: dict[str, list[_ReasonPlace]] = {}
        self.reading: dict[VariableKey, list[_ReasonPlace]] = {}
        self._plan = plan
        self._tallies: dict[str, Tally] = {}
        self._index_reasons()

    def changes_in(self, state: SymbolicState) -> dict[str, Expr]:
        """Whether a node is relevant in a state, for all in which that may differ from before."""
        return _Update(self, state).run()

    def any_reason_holds(self, name: str, replaced: dict[int, Expr]) -> Expr:
        """The relevance of a node for which the reasons at some positions have new conditions."""
        cases = self.before.cases[name]
        if not self._plan.is_counted(cases):
            return any_of(with_replaced(cases, replaced))
        if name not in self._tallies:
            self._tallies[name] = Tally(cases)
        return self._tallies[name].at_least(1, replaced)

    def _index_reasons(self) -> None:
        state = any_state(self._plan)
        key_of = {variable: key for key, variable in self._plan.unchanged.items()}
        for name, reasons in self.graph.reasons.items():
            for position, (user, condition) in enumerate(reasons):
                if user == name:  # no node is relevant for its own sake
                    continue
                self.with_user.setdefault(user, []).append((name, position))
                parts = operands_first([condition(state)]) if condition else []
                for variable in filter(key_of.__contains__, parts):
                    self.reading.setdefault(key_of[variable], []).append((name, position))


class _Update:
    """The walk from the changed variables of one state to the nodes below, users first."""

    def __init__(self, tracker: RelevanceTracker, state: SymbolicState) -> None:
        self._tracker = tracker
        self._graph = tracker.graph
        self._state = state
        self._relevant: dict[str, Expr] = {}
        self._live: dict[str, Expr] = {}
        self._queue: list[int] = []
        self._queued: set[int] = set()
        self._stale_reasons: dict[str, set[int]] = {}

    def run(self) -> dict[str, Expr]:
        """The relevance of each node that had to be judged again."""
        for key in self._state.changes:
            _, owner = key
            self._mark(self._tracker.reading.get(key, []))
            if owner in self._graph.with_output:
                self._enqueue(owner)
        while self._queue:
            component = self._graph.components[heapq.heappop(self._queue)]
            if len(component) > 1:
                self._judge_cycle(component)
            else:
                self._judge_node(component[0])
        return self._relevant

    def _judge_node(self, name: str) -> None:
        before = self._tracker.before
        replaced = {}
        for position in sorted(self._stale_reasons.get(name, ())):
            user, condition = self._graph.reasons[name][position]
            case = self._is_live(user)
            if condition is not None and case is not FALSE:
                case &= condition(self._state)
            if case is not before.cases[name][position]:
                replaced[position] = case
        relevant = before.relevant[name]
        if replaced:
            relevant = self._tracker.any_reason_holds(name, replaced)
        self._record(name, relevant, live=relevant & self._graph.can_fail(name, self._state))

    def _judge_cycle(self, cycle: list[str]) -> None:
        users = {reason.user for name in cycle for reason in self._graph.reasons[name]}
        found = Relevance(live={user: self._is_live(user) for user in users.difference(cycle)})
        self._graph.judge(cycle, self._state, found)
        for name in cycle:
            self._record(name, found.relevant[name], found.live[name])

    def _is_live(self, user: str) -> Expr:
        return self._live.get(user) or self._tracker.before.live[user]

    def _record(self, name: str, relevant: Expr, live: Expr) -> None:
        self._relevant[name] = relevant
        if live is not self._tracker.before.live[name]:
            self._live[name] = live
            self._mark(self._tracker.with_user.get(name, []))

    def _mark(self, reasons: list[_ReasonPlace]) -> None:
        for name, position in reasons:
            self._stale_reasons.setdefault(name, set()).add(position)
            self._enqueue(name)

    def _enqueue(self, name: str) -> None:
        number = self._tracker.component_of[name]
        if number not in self._queued:
            self._queued.add(number)
            heapq.heappush(self._queue, number)
