"""The static top of a tree as Boolean logic: flattened, factored and regrouped so that independent pieces show."""

from collections import Counter
from collections.abc import Mapping, Sequence

from faultbridge.tree.model import Gate, Kind

# A user's names hold no control character, so these cannot collide with them.
INTERNAL = "\x1f"
NEVER = f"{INTERNAL}never"

Logic = dict[str, tuple[int, tuple[str, ...]]]  # each gate's threshold and children, children first


def below(logic: Logic, top: str) -> Logic:
    """The gates that `top` depends on."""
    needed = {top}
    for name in reversed(logic):
        if name in needed:
            needed.update(logic[name][1])
    return {name: gate for name, gate in logic.items() if name in needed}


def as_gate(name: str, threshold: int, children: tuple[str, ...]) -> Gate:
    """A gate of the logic as a gate of a tree."""
    kind = Kind.OR if threshold == 1 else Kind.AND if threshold == len(children) else Kind.VOT
    return Gate(name, kind, children, threshold if kind is Kind.VOT else 0)


class StaticTop:
    """Builds an equivalent logic. `part_of` says which leaves are outputs of one part, and so not independent."""

    def __init__(self, logic: Logic, top: str, part_of: Mapping[str, int]) -> None:
        logic = below(logic, top)
        self.logic: Logic = {}
        self.only: dict[str, int] = dict(
            part_of
        )  # the part in which all of a node's leaves lie, if there is one
        self._masks: dict[
            str, int
        ] = {}  # a bit for each part or node below that is used more than once
        self._uses = Counter(child for _, children in logic.values() for child in children)
        self._shared: set[str] = set()
        self._bits: dict[object, int] = {}
        part_uses = Counter(
            part_of[name]
            for name, count in self._uses.items()
            if name in part_of
            for _ in range(count)
        )
        for name, count in self._uses.items():
            if name not in logic and (part_uses[part_of[name]] if name in part_of else count) > 1:
                self._masks[name] = self._bit(part_of.get(name, name))
        top = self._regrouped(self._factored(logic, top))
        self.top, self.logic = top, below(self.logic, top)

    def _bit(self, key: object) -> int:
        return self._bits.setdefault(key, 1 << len(self._bits))

    def _factored(self, logic: Logic, top: str) -> str:
        inlined = {
            child
            for threshold, children in logic.values()
            for child in children
            if child in logic
            and self._uses[child] == 1
            and _same_junction((threshold, children), logic[child])
        }
        built: dict[str, str] = {}
        for name, (threshold, children) in logic.items():
            if name not in inlined:
                flat, stack = [], list(reversed(children))
                while stack:
                    child = stack.pop()
                    if child in inlined:
                        stack += reversed(logic[child][1])
                    else:
                        flat.append(built.get(child, child))
                built[name] = result = self._factor(
                    len(flat) if threshold == len(children) > 1 else threshold, flat
                )
                if self._uses[name] > 1 and result != NEVER:
                    self._shared.add(result)
                    self._masks[result] = self._masks.get(result, 0) | self._bit(
                        self.only.get(result, result)
                    )
        return built.get(top, top)

    def _gate(self, threshold: int, children: Sequence[str], flatten: bool = True) -> str:
        kept = [child for child in children if child != NEVER]
        if threshold > len(kept):
            return NEVER
        if threshold in (1, len(kept)):
            shape = (threshold, tuple(kept))
            flat: list[str] = []
            for child in kept:
                inner = self.logic.get(child) if flatten and child not in self._shared else None
                flat += inner[1] if inner and _same_junction(shape, inner) else [child]
            kept = list(dict.fromkeys(flat))
            threshold = 1 if threshold == 1 else len(kept)
        if len(kept) == 1:
            return kept[0]
        name = f"{INTERNAL}g{len(self.logic)}"
        self.logic[name] = (threshold, tuple(kept))
        mask = 0
        for child in kept:
            mask |= self._masks.get(child, 0)
        self._masks[name] = mask
        if kept[0] in self.only and all(
            self.only.get(child) == self.only[kept[0]] for child in kept
        ):
            self.only[name] = self.only[kept[0]]
        return name

    def _factor(self, threshold: int, children: list[str]) -> str:
        """What all inputs of a gate share comes out by distribution: and(or(x, a), or(x, b)) is or(x, and(a, b))."""
        name = self._gate(threshold, children)
        if name not in self.logic or name in children:
            return name
        threshold, inputs = self.logic[name]
        if threshold not in (1, len(inputs)):
            return self._distribute(threshold, inputs) or name
        groups = self._groups(inputs)
        factored = [self._distribute(min(threshold, len(group)), group) for group in groups]
        if not any(factored):
            return name
        rest = [
            child
            for group, result in zip(groups, factored)
            for child in ([result] if result else group)
        ]
        return self._gate(1 if threshold == 1 else len(rest), rest)

    def _distribute(self, threshold: int, inputs: Sequence[str]) -> str | None:
        for disjunction in (True, False) if len(inputs) > 1 else ():
            terms = []
            for child in inputs:
                k, own = self.logic.get(child, (1, (child,)))
                terms.append(own if k == (1 if disjunction else len(own)) else (child,))
            common = set(terms[0]).intersection(*terms[1:])
            rests = [[term for term in own if term not in common] for own in terms]
            if common and all(rests):
                inner = [self._gate(1 if disjunction else len(rest), rest) for rest in rests]
                outer = [
                    *(term for term in terms[0] if term in common),
                    self._factor(threshold, inner),
                ]
                return self._gate(1 if disjunction else len(outer), outer)
        return None

    def _groups(self, children: Sequence[str]) -> list[list[str]]:
        """The children, grouped where they have something in common."""
        seen = twice = 0
        for child in children:
            mask = self._masks.get(child, 0)
            seen, twice = seen | mask, twice | (seen & mask)
        alone, joined = [], list[tuple[int, list[int]]]()
        for index, child in enumerate(children):
            if mask := self._masks.get(child, 0) & twice:
                members = [index]
                for other in [group for group in joined if group[0] & mask]:
                    joined.remove(other)
                    mask, members = mask | other[0], other[1] + members
                joined.append((mask, members))
            else:
                alone.append([index])
        return [
            [children[i] for i in group] for group in sorted(alone + [sorted(m) for _, m in joined])
        ]

    def _regrouped(self, top: str) -> str:
        """Inputs of an and or an or that belong together get a gate of their own."""
        built: dict[str, str] = {}
        for name, (threshold, old) in below(self.logic, top).items():
            children = [built.get(child, child) for child in old]
            if threshold in (1, len(children)):
                children = [
                    self._subgate(threshold, self._by_part(threshold, group))
                    for group in self._groups(children)
                ]
                threshold = min(threshold, len(children))
            built[name] = result = self._gate(threshold, children, flatten=False)
            self._masks[result] = self._masks.get(result, 0) | self._masks[name]
        return built.get(top, top)

    def _by_part(self, threshold: int, children: list[str]) -> list[str]:
        groups: dict[object, list[str]] = {}
        for child in children:
            groups.setdefault(self.only.get(child, child), []).append(child)
        return [self._subgate(threshold, group) for group in groups.values()]

    def _subgate(self, threshold: int, children: list[str]) -> str:
        return self._gate(min(threshold, len(children)), children, flatten=False)


def _same_junction(outer: tuple[int, tuple[str, ...]], inner: tuple[int, tuple[str, ...]]) -> bool:
    """Whether both are ors or both are ands; a gate with one input counts as an or."""
    return outer[0] == inner[0] == 1 or all(
        k == len(children) > 1 for k, children in (outer, inner)
    )
