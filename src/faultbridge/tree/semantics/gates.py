"""Step 3 of a round: when each kind of gate fails, and when a restriction is broken."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass

from faultbridge.tree.model import STATIC, Gate, Kind


@dataclass(slots=True)
class GateEvaluation:
    """The status of the gates while one round is evaluated.

    `failed` starts with the round's event set in it, and `failed_before` is without. `holds` maps
    each working spare gate to its unit. `claims` maps a gate to the spare that the strategy
    claims for it, and is None for the fixed order.
    """

    failed_before: frozenset[str]
    failed: set[str]
    fail_safe: set[str]
    holds: dict[str, str]
    claims: Mapping[str, str] | None

    def run(self, gates: Iterable[Gate]) -> None:
        """Evaluate the gates, which come children first."""
        failed = self.failed
        for gate in gates:
            is_decided = gate.name in failed or gate.name in self.fail_safe
            if is_decided or failed.isdisjoint(gate.children):
                continue
            if gate.kind in STATIC:
                self._static_gate(gate)
            elif gate.kind is Kind.SPARE:
                self._spare_gate(gate)
            elif gate.kind is Kind.PAND:
                self._priority_and(gate)
            else:
                self._priority_or(gate)

    def _static_gate(self, gate: Gate) -> None:
        if count_failed(gate.children, self.failed) >= gate.threshold:
            self.failed.add(gate.name)

    def _spare_gate(self, gate: Gate) -> None:
        """A gate whose unit has failed takes a spare, or else fails for good."""
        if self.holds[gate.name] not in self.failed:
            return
        del self.holds[gate.name]
        for spare in gate.spares:
            is_claimed = self.claims is None or self.claims.get(gate.name) == spare
            if is_claimed and spare not in self.failed and spare not in self.holds.values():
                self.holds[gate.name] = spare
                return
        self.failed.add(gate.name)

    def _priority_and(self, gate: Gate) -> None:
        """It fails when all children have failed from left to right."""
        failed_now = count_failed(gate.children, self.failed)
        is_tie = failed_now - count_failed(gate.children, self.failed_before) > 1
        in_order = _failed_from_the_left(gate.children, self.failed)
        if not in_order or (is_tie and not gate.inclusive):
            self.fail_safe.add(gate.name)
        elif failed_now == len(gate.children):
            self.failed.add(gate.name)

    def _priority_or(self, gate: Gate) -> None:
        """The first round in which any child fails decides it."""
        first_has_failed = gate.children[0] in self.failed
        others_work = self.failed.isdisjoint(gate.children[1:])
        if first_has_failed and (others_work or gate.inclusive):
            self.failed.add(gate.name)
        else:
            self.fail_safe.add(gate.name)


def is_broken(restriction: Gate, failed: Set[str]) -> bool:
    """Whether two children of a mutex have failed, or a child of a seq before its turn."""
    if restriction.kind is Kind.MUTEX:
        return count_failed(restriction.children, failed) > 1
    return not _failed_from_the_left(restriction.children, failed)


def count_failed(children: Iterable[str], failed: Set[str]) -> int:
    """How many children have failed. One that is listed twice counts twice."""
    return sum(map(failed.__contains__, children))


def _failed_from_the_left(children: tuple[str, ...], failed: Set[str]) -> bool:
    """Whether no working child stands to the left of a failed one."""
    leftmost = children[: count_failed(children, failed)]
    return count_failed(leftmost, failed) == len(leftmost)
