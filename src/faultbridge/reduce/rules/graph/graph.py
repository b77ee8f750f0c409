"""The mutable graph of a fault tree, and the edits from which the rewrite rules are made.

No edit searches the graph, so its cost does not grow with the size of the tree.
"""

from collections import Counter
from collections.abc import Hashable
from fractions import Fraction

from faultbridge.reduce.rules.graph.flags import pass_over_edge, pass_to_dependent
from faultbridge.reduce.rules.graph.log import RuleLog
from faultbridge.reduce.rules.graph.names import FreshNames
from faultbridge.reduce.rules.graph.node import Node
from faultbridge.tree.model import Event, Gate, Kind, Semantics

# The attributes of an event that can fail only through a dependency.
WITHOUT_RATE = Event("", dorm=Fraction(1))


class Graph:
    """A fault tree while it is being rewritten.

    With `keep_events`, no event may be added or removed.
    """

    def __init__(
        self, nodes: list[Node], semantics: Semantics, keep_events: bool, explain: bool
    ) -> None:
        self.nodes = nodes  # removed nodes stay in the list, but are no longer `alive`
        self.same_round = semantics == "nddft"  # dependents fail in their trigger's round
        self.keep_events = keep_events
        self.names = FreshNames(node.name for node in nodes)
        self.log = RuleLog(explain)

        # The nodes at which a rule may have become possible.
        self.to_visit: dict[Node, None] = {}
        # For rule 2: a gate that was seen to compute each function.
        self.gate_computing: dict[Hashable, Node] = {}
        # If so, the order among the dependents of one round can matter.
        self.has_restricted_dependent = False

        self.work = 0  # about how many edges the rules have looked at
        self.work_limit = 0

    @property
    def over_work_limit(self) -> bool:
        """Whether rewriting has to stop, so that no shape of tree takes quadratic time."""
        return self.work > self.work_limit

    def add_event(self, near: Node, name: str, attributes: Event) -> Node:
        """A new event. The caller gives it a parent in the module of `near`."""
        return self._add_node(near, name, attributes)

    def add_gate(
        self, near: Node, kind: Kind, children: list[Node], inclusive: bool | None = None
    ) -> Node:
        """A new gate, named after `near`. The caller gives it a parent in the module of `near`."""
        name = self.names.derive(near.name, kind)
        gate = self._add_node(near, name, Gate("", kind, (), inclusive=inclusive))
        self.set_children(gate, children)
        return gate

    def add_alternative(self, gate: Node, alternative: Node) -> None:
        """Turn the static gate `G(C+)` into `OR(G(C+), alternative)`. The OR gets its name."""
        assert gate.kind is not None
        copy = self.add_gate(gate, gate.kind, list(gate.children))
        copy.k = gate.k
        gate.kind = Kind.OR
        self.set_children(gate, [copy, alternative])

    def set_kind(self, gate: Node, kind: Kind) -> None:
        """Make a gate one of another kind, with the same inputs."""
        gate.kind = kind
        self.revisit(gate)

    def set_children(self, gate: Node, children: list[Node]) -> None:
        """Give a gate new inputs. An old input that is then unused is removed."""
        old_children = gate.children
        gate.listed = children
        self.work += len(old_children) + len(children)
        counts = Counter(children)
        for child, count in counts.items():
            is_new = gate not in child.parents
            child.parents[gate] = count
            if is_new:
                pass_over_edge(gate, child, self.same_round)
                self.to_visit[child] = None
        lost = [(gate, child) for child in dict.fromkeys(old_children) if child not in counts]
        self._remove_edges(lost)
        self.revisit(gate)

    def append_child(self, gate: Node, child: Node) -> None:
        """Give a gate one more input."""
        gate.listed.append(child)
        child.parents[gate] = child.parents.get(gate, 0) + 1
        pass_over_edge(gate, child, self.same_round)
        self.revisit(gate)

    def replace(self, old: Node, new: Node) -> None:
        """Remove the gate `old`, and let `new` be the input or trigger wherever it was."""
        for parent, count in old.parents.items():
            new.parents[parent] = new.parents.get(parent, 0) + count
            parent.lists_replaced_node = True
            pass_over_edge(parent, new, self.same_round)
        self.revisit(old)
        old.parents = {}
        old.replacement = new
        self.remove(old)

    def remove(self, node: Node) -> None:
        """Remove a node that has no parent, and all below it that is then unused."""
        self._remove_edges(self._delete(node))

    def add_dependent(self, dependency: Node, event: Node) -> None:
        """Let a dependency act on one more event."""
        dependency.dependents[event] = None
        event.dependencies[dependency] = None
        pass_to_dependent(dependency, event, self.same_round)

    def drop_dependent(self, dependency: Node, event: Node) -> None:
        """Let a dependency no longer act on an event.

        A dependency goes with its last dependent. Its trigger is left to garbage collection.
        """
        del dependency.dependents[event]
        del event.dependencies[dependency]
        if not event.dependencies:
            self.revisit(event)
        if not dependency.dependents:
            dependency.alive = False
            self._unlink(dependency, dependency.trigger)

    def revisit(self, node: Node) -> None:
        """Have the rules look at a node and its parents again."""
        self.to_visit[node] = None
        for parent in node.parents:
            self.to_visit[parent] = None
        self.work += len(node.parents)

    def _add_node(self, near: Node, name: str, source: Event | Gate) -> Node:
        node = Node(source, len(self.nodes))
        node.name = name
        node.position = near.position
        node.rank = near.rank
        node.module_kind = near.module_kind
        self.nodes.append(node)
        self.to_visit[node] = None
        return node

    def _delete(self, node: Node) -> list[tuple[Node, Node]]:
        """Take a node out of the graph. Returns the edges to its children, which have to go too."""
        node.alive = False
        for dependency in list(node.dependencies):
            self.drop_dependent(dependency, node)
        return [(node, child) for child in dict.fromkeys(node.children)]

    def _remove_edges(self, edges: list[tuple[Node, Node]]) -> None:
        """Remove edges, and the nodes that are then unused. The list grows, to avoid recursion."""
        for parent, child in edges:
            self._unlink(parent, child)
            if not child.used:
                edges += self._delete(child)

    def _unlink(self, parent: Node, child: Node) -> None:
        del child.parents[parent]
        self.to_visit[child] = None
        if len(child.parents) == 1:
            self.revisit(child)  # many rules wait until a node has only one parent
