"""Mode invariants, and time as one global tick."""

from collections.abc import Iterator
from fractions import Fraction

from faultbridge.encode.expr import TRUE, Expr, all_of, binary, const, ite, operands_first
from faultbridge.runtime.errors import InputError, quoted
from faultbridge.slim.data import DataModel
from faultbridge.slim.instances import Element, Instance
from faultbridge.slim.syntax import Name, Term
from faultbridge.slim.terms import BOOL, REAL

TIMED = ("clock", "continuous")


class Timing:
    """The `while` conditions of all modes, taken apart into invariants and slopes."""

    def __init__(self, data: DataModel) -> None:
        self.data = data
        self.timed = [e for e in data.elements if e.declared.type.kind in TIMED and e in data.slots]
        self.invariants: dict[tuple[Instance, str], Expr] = {}
        self._slopes: dict[Element, dict[Name, Fraction]] = {element: {} for element in self.timed}
        for instance in data.instances:
            for name, mode in instance.modes.items():
                terms = [
                    t
                    for t in _conjuncts(mode.invariant)
                    if not self._take_slope(instance, mode.name, t)
                ]
                if terms:
                    self.invariants[instance, name] = all_of(
                        data.terms.compile(t, instance, BOOL) for t in terms
                    )

    def holds(self, instance: Instance, mode: str) -> Expr:
        """Whether a mode's invariant holds, if the instance is active and in it."""
        there = self.data.active[instance] & self.data.in_modes(
            instance, (instance.modes[mode].name,)
        )
        return ~there | self.invariants.get((instance, mode), TRUE)

    def tick(self, step: Fraction, readers: list[Expr]) -> dict[str, Expr]:
        """What one step of time does. `readers` are all that the model evaluates, to find where clocks may stop."""
        updates = {}
        nodes = operands_first(readers)
        for element in self.timed:
            slot, owner = self.data.slots[element], element.owner
            later = binary("+", slot.expr, const(step)) if slot.kind == "clock" else slot.expr
            for mode, slope in self._slopes[element].items():
                later = ite(
                    self.data.in_modes(owner, (mode,)),
                    binary("+", slot.expr, const(slope * step)),
                    later,
                )
            uses = [node for node in nodes if slot.expr in node.args]
            bounds = [arg for node in uses for arg in node.args if arg is not slot.expr]
            compared = all(node.op in ("=", "<", "<=") for node in uses) and all(
                b.op == "const" for b in bounds
            )
            if slot.kind == "clock" and compared and slot.expr not in readers:
                # Above its largest constant, all values of a clock behave alike.
                largest = max([0, *(bound.value for bound in bounds)])
                later = binary("min", later, const((largest // step + 1) * step))
            updates[slot.name] = ite(self.data.active[owner], later, slot.expr)
        return updates

    def _take_slope(self, instance: Instance, mode: Name, term: Term) -> bool:
        if term.op != "=" or all(arg.op != "derivative" for arg in term.args):
            return False
        variable, slope = term.args if term.args[0].op == "derivative" else term.args[::-1]
        name = Name(str(variable.value), variable.place)
        element = instance.element(name)
        if (
            element.declared.type.kind != "continuous"
            or element.owner is not instance
            or element not in self._slopes
        ):
            raise InputError(
                f"{quoted(name.text)} has no derivative: it is not own continuous data", name.place
            )
        if mode in self._slopes[element]:
            raise InputError(f"{quoted(name.text)} has two derivatives in one mode", name.place)
        self._slopes[element][mode] = Fraction(self.data.terms.compile(slope, None, REAL).value)
        return True


def _conjuncts(term: Term | None) -> Iterator[Term]:
    if term is not None and term.op == "and":
        for arg in term.args:
            yield from _conjuncts(arg)
    elif term is not None:
        yield term
