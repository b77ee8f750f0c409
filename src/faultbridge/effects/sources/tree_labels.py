"""The labels of a fault tree's steps.

A spontaneous failure has the name of its event. A dependent or a claim is named with that event
too, as in `B fails (on A)`, so that the label has only one successor in each state.
"""

from faultbridge.effects.labels import Label, Role, Step
from faultbridge.effects.sources.folding import INITIAL_DRAW
from faultbridge.effects.sources.rounds import RoundFacts, drawn_events
from faultbridge.encode.tree import Encoding
from faultbridge.tree.model import NO_OUTPUT, Kind
from faultbridge.tree.semantics.system import System


class TreeLabeller:
    """Makes the steps of one tree. `labels` starts with the events, and grows with the steps."""

    def __init__(self, system: System, encoding: Encoding) -> None:
        self._system = system
        self._encoding = encoding
        self._pdeps = {gate.name for gate in system.gates([Kind.PDEP])}
        self._label_of_event = {event.name: number for number, event in enumerate(system.events)}
        self._other_labels: dict[tuple[str, Role], int] = {}
        self.labels = [
            Label(event.name, Role.FAULT, float(event.rate) or None) for event in system.events
        ]

    def step(self, command: int, facts: RoundFacts, failing: list[str]) -> Step:
        """The step that starts with a command, has these facts, and in which these nodes fail."""
        if command == INITIAL_DRAW:
            return self._failure_step(drawn_events(facts), "at the start", facts, failing)
        event = self._encoding.steps[command].name
        if self._encoding.steps[command].kind == "phase":
            return Step((self._other_label(f"{event} ages", Role.WEAR),))
        return self._failure_step([event], f"on {event}", facts, failing)

    def _failure_step(
        self, faults: list[str], occasion: str, facts: RoundFacts, failing: list[str]
    ) -> Step:
        labels = [self._label_of_event[name] for name in faults]
        for name in failing:
            if name in self._label_of_event and name not in faults:
                labels.append(self._forced_label(f"{name} fails", occasion, Role.NOMINAL))
        for fact in facts:
            if fact.is_claim:
                claim = f"{fact.gate} claims {fact.node}"
                labels.append(self._forced_label(claim, occasion, Role.RECOVERY))
        return Step(tuple(labels), self._variant(failing), self._outcome(failing))

    def _forced_label(self, brief: str, occasion: str, role: Role) -> int:
        return self._other_label(f"{brief} ({occasion})", role, brief)

    def _other_label(self, name: str, role: Role, brief: str = "") -> int:
        if (name, role) not in self._other_labels:
            self._other_labels[name, role] = len(self.labels)
            self.labels.append(Label(name, role, brief=brief))
        return self._other_labels[name, role]

    def _variant(self, failing: list[str]) -> str:
        """The outcomes of the PDEPs' draws, which tell the steps of one failure apart."""
        if not self._pdeps:
            return ""
        firing = [f"{name} fires" for name in failing if name in self._pdeps]
        return " and ".join(firing) or "no pdep fires"

    def _outcome(self, failing: list[str]) -> str:
        """The failure of the top, or else of the highest gates that fail."""
        tops = [name for name in self._system.outputs if name in failing]
        if tops:
            return " and ".join(f"{name} fails (top event)" for name in tops)
        gates = list(filter(self._is_gate, failing))
        below: set[str] = set()
        for name in gates:
            below.update(self._system.nodes[name].children)
        return " and ".join(f"{name} fails" for name in gates if name not in below)

    def _is_gate(self, name: str) -> bool:
        return name not in self._label_of_event and self._system.nodes[name].kind not in NO_OUTPUT
