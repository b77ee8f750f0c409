"""The mutable graph, and the edits from which the rules are made. No edit looks beyond the nodes that it changes."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

from faultbridge.reduce.rules.graph.marks import spread
from faultbridge.reduce.rules.graph.node import Node
from faultbridge.runtime.errors import listed
from faultbridge.tree.model import Event, Gate, Kind, Semantics

NEVER = Event("", dorm=Fraction(1))


class Graph:
    """A tree under rewriting. `touched` are the nodes at which a rule may have become possible."""

    def __init__(self, semantics: Semantics, keep_events: bool, explain: bool) -> None:
        self.same_round = semantics == "nddft"
        self.keep_events = keep_events
        self.explain = explain
        self.nodes: list[Node] = []
        self.names: set[str] = set()
        self.touched: dict[Node, None] = {}
        self.twins: dict[object, Node] = {}
        self.rules: Counter[str] = Counter()
        self.steps: list[str] = []
        self.work = self.allowance = 0
        self.dependents_compete = (
            False  # a restriction can make the order of one round's dependents matter
        )
        self._suffixes: Counter[str] = Counter()
        self._stems: dict[str, str] = {}

    @property
    def exhausted(self) -> bool:
        """Whether the edges that the rules have looked at exceed the allowance."""
        return self.work > self.allowance

    def note(self, rule: str, words: str, *nodes: Node | Iterable[Node], times: int = 1) -> bool:
        """Record that a rule has fired. Each `{}` in the words stands for a node or a list of them."""
        self.rules[rule] += times
        if self.explain:
            groups = [
                [group.name] if isinstance(group, Node) else [n.name for n in group]
                for group in nodes
            ]
            self.steps.append(
                f"{rule}: {words.format(*(listed(names, len(names)) for names in groups))}"
            )
        return True

    def fresh_name(self, near: Node, word: str) -> str:
        """An unused name, made from that of the user's node from which `near` stems."""
        stem = self._stems.get(near.name, near.name)
        name = base = f"{stem}_{word}"
        while name in self.names:
            self._suffixes[base] += 1
            name = f"{base}{self._suffixes[base] + 1}"
        self.names.add(name)
        self._stems[name] = stem
        return name

    def add_event(self, near: Node, name: str, event: Event) -> Node:
        """A new event that is about to get a parent in the module of `near`."""
        return self._add(near, name, event)

    def add_gate(
        self, near: Node, kind: Kind, children: list[Node], inclusive: bool | None = None
    ) -> Node:
        """A new gate that is about to get a parent in the module of `near`."""
        gate = self._add(near, self.fresh_name(near, kind), Gate("", kind, (), inclusive=inclusive))
        self.set_children(gate, children)
        return gate

    def _add(self, near: Node, name: str, source: Event | Gate) -> Node:
        node = Node(source, len(self.nodes))
        node.name, node.position, node.rank, node.zone = name, near.position, near.rank, near.zone
        self.nodes.append(node)
        self.touched[node] = None
        return node

    def push_down(self, gate: Node, kind: Kind, others: list[Node]) -> Node:
        """Make a static gate one of `kind` over `others` and a copy of its old self, which is returned."""
        assert gate.kind is not None
        inner = self.add_gate(gate, gate.kind, list(gate.children))
        inner.k, gate.kind = gate.k, kind
        self.set_children(gate, [inner, *others])
        return inner

    def set_children(self, gate: Node, children: list[Node]) -> None:
        """Rewire a gate. What loses its last parent by that is removed with all that only it held."""
        old, gate.listed = gate.children, children
        counts = Counter(children)
        self.work += len(old) + len(children)
        for child, count in counts.items():
            known = gate in child.parents
            child.parents[gate] = count
            if not known:
                spread(gate, child, self.same_round)
                self.touched[child] = None
        self._release([(gate, child) for child in dict.fromkeys(old) if child not in counts])
        self.changed(gate)

    def append(self, gate: Node, child: Node) -> None:
        """Give a gate one more child."""
        gate.listed.append(child)
        child.parents[gate] = child.parents.get(gate, 0) + 1
        spread(gate, child, self.same_round)
        self.changed(gate)

    def replace(self, old: Node, new: Node) -> None:
        """Hand a gate's parents and dependencies to another node, and remove the gate."""
        for parent, count in old.parents.items():
            new.parents[parent] = new.parents.get(parent, 0) + count
            parent.stale = True
            spread(parent, new, self.same_round)
        self.changed(old)
        old.parents, old.heir = {}, new
        self.remove(old)

    def remove(self, node: Node) -> None:
        """Remove a node that has no parent, with all that only it held."""
        self._release(self._retire(node))

    def add_dependent(self, dependency: Node, event: Node) -> None:
        """Put an event under a dependency."""
        dependency.dependents[event] = event.causes[dependency] = None
        spread(dependency, dependency.children[0], self.same_round, event)

    def drop_dependent(self, dependency: Node, event: Node) -> None:
        """Take an event from a dependency, which goes with its last one. The trigger is left to garbage collection."""
        del dependency.dependents[event], event.causes[dependency]
        if not event.causes:
            self.changed(event)
        if not dependency.dependents:
            dependency.alive = False
            self._unlink(dependency, dependency.children[0])

    def changed(self, node: Node) -> None:
        """Have the rules look at a node and its parents again."""
        self.touched[node] = None
        self.touched.update(dict.fromkeys(node.parents))
        self.work += len(node.parents)

    def _retire(self, node: Node) -> list[tuple[Node, Node]]:
        node.alive = False
        for dependency in list(node.causes):
            self.drop_dependent(dependency, node)
        return [(node, child) for child in dict.fromkeys(node.children)]

    def _release(self, edges: list[tuple[Node, Node]]) -> None:
        for parent, child in edges:
            self._unlink(parent, child)
            if not child.used:
                edges += self._retire(child)

    def _unlink(self, parent: Node, child: Node) -> None:
        del child.parents[parent]
        self.touched[child] = None
        if len(child.parents) == 1:
            self.changed(child)
