"""One step as a guarded command: assign, reconfigure, inject, and check the invariants."""

from dataclasses import dataclass

from faultbridge.encode.expr import FALSE, TRUE, Expr, all_of, ite, substitute
from faultbridge.runtime.errors import InputError, quoted
from faultbridge.slim.data import DataModel, reads
from faultbridge.slim.events import Joint
from faultbridge.slim.timing import Timing
from faultbridge.slim.transitions import Written


@dataclass(frozen=True)
class Rule:
    """A command over the slots, and the written transitions that fire in it."""

    fires: tuple[Written, ...]
    guard: Expr
    updates: dict[str, Expr]


class Steps:
    """Composes the phases of a step into simultaneous updates."""

    def __init__(self, data: DataModel, timing: Timing) -> None:
        self.data, self.timing = data, timing
        self._restarting = [i for i in data.instances if i.start and i.start.start == "activation"]
        self._switches = {instance: reads(data.active[instance]) for instance in self._restarting}
        self._inputs = {i: reads(i.holds, i.effect) for _, own in data.injections for i in own}

    def initial(self) -> dict[str, Expr]:
        """The first value of every slot."""
        state = {slot.name: slot.default for slot in self.data.slots.values()}
        for element, injections in self.data.injections:
            for injection in injections:
                holds, effect = substitute([injection.holds, injection.effect], state)
                if holds is TRUE:
                    state[self.data.slots[element].name] = effect
        for instance, mode in self.timing.invariants:
            if substitute([self.timing.holds(instance, mode)], state)[0] is FALSE:
                problem = f"the while condition of {quoted(mode)} does not hold at the start"
                raise InputError(problem, instance.modes[mode].name.place)
        return state

    def joint(self, joint: Joint) -> Rule:
        """The step of some transitions."""
        updates = self._settle(
            {name: value for move in joint.moves for name, value in move.updates.items()}
        )
        entered = [
            self.timing.invariants.get((move.instance, move.target), TRUE) for move in joint.moves
        ]
        guard = all_of([joint.guard, *substitute(entered, updates)])
        return Rule(tuple(move.written for move in joint.moves), guard, updates)

    def tick(self, written: Written, later: dict[str, Expr]) -> Rule:
        """The step of time, which must keep every invariant."""
        updates = self._settle(dict(later))
        invariants = [self.timing.holds(*mode) for mode in self.timing.invariants]
        return Rule((written,), all_of(substitute(invariants, updates)), updates)

    def _settle(self, updates: dict[str, Expr]) -> dict[str, Expr]:
        self._reconfigure(updates)
        self._inject(updates)
        return updates

    def _reconfigure(self, updates: dict[str, Expr]) -> None:
        """Restart what becomes active, parents first: a parent's restart decides which children are active."""
        for instance in self._restarting:
            if not self._switches[instance].isdisjoint(updates):
                active = self.data.active[instance]
                wakes = ~active & substitute([active], updates)[0]
                for key in (instance, *instance.members.values()) if wakes is not FALSE else ():
                    if key in self.data.slots and key not in instance.children:
                        slot = self.data.slots[key]
                        updates[slot.name] = ite(
                            wakes, slot.default, updates.get(slot.name, slot.expr)
                        )

    def _inject(self, updates: dict[str, Expr]) -> None:
        for element, injections in self.data.injections:
            slot, nominal = self.data.slots[element], dict(updates)
            value = updates.get(slot.name, slot.expr)
            for injection in injections:
                inputs = self._inputs[injection]
                if slot.name in nominal or not inputs.isdisjoint(nominal):
                    holds, effect = substitute([injection.holds, injection.effect], nominal)
                    if slot.name in inputs and slot.name not in nominal:
                        holds &= (
                            ~injection.holds
                        )  # an effect such as x + 1 is not applied to its own result
                    value = ite(holds, effect, value)
            if value is not slot.expr:
                updates[slot.name] = value
