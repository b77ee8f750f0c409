"""The record of the rewrite rules that have been applied."""

from collections import Counter
from collections.abc import Iterable

from faultbridge.reduce.rules.graph.node import Node
from faultbridge.runtime.errors import listed


class RuleLog:
    """Counts how often each rule was applied. With `explain` it also puts each step into words."""

    def __init__(self, explain: bool) -> None:
        self.explain = explain
        self.counts: Counter[str] = Counter()
        self.steps: list[str] = []

    def add(self, rule: str, words: str, *nodes: Node | Iterable[Node], times: int = 1) -> None:
        """Record a step. Each `{}` in the words stands for one of `nodes`: a node or several."""
        self.counts[rule] += times
        if self.explain:
            names = [_quoted_names(argument) for argument in nodes]
            self.steps.append(f"{rule}: {words.format(*names)}")


def _quoted_names(nodes: Node | Iterable[Node]) -> str:
    names = [nodes.name] if isinstance(nodes, Node) else [node.name for node in nodes]
    return listed(names, len(names))
