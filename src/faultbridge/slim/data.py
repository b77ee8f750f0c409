"""What a state consists of, and how ports get their values from it."""

from collections import defaultdict
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from faultbridge.encode.expr import (
    TRUE,
    Expr,
    all_of,
    any_of,
    binary,
    const,
    equals,
    ite,
    operands_first,
    var,
)
from faultbridge.encode.model import identifier
from faultbridge.runtime.errors import InputError, Place, listed, quoted
from faultbridge.slim import syntax
from faultbridge.slim.instances import Element, EventPort, Instance, records
from faultbridge.slim.parse import parse_quoted
from faultbridge.slim.syntax import Name, Term, Value
from faultbridge.slim.terms import INT, Terms, sort_of


@dataclass(frozen=True, eq=False)
class Slot:
    """A part of the state. Numbers are still exact and unbounded here; `values` names those of modes and enums."""

    path: str
    place: Place
    expr: Expr
    default: Expr
    kind: str
    bounds: tuple[int, int] | None = None
    values: dict[int, str] | None = None

    @property
    def name(self) -> str:
        """Its variable's name."""
        return str(self.expr.value)


@dataclass(frozen=True)
class Injection:
    """While `holds`, the target has the value of `effect`."""

    holds: Expr
    effect: Expr


def reads(*roots: Expr) -> set[str]:
    """The variables in some expressions."""
    return {node.value for node in operands_first(roots) if node.op == "var"}


def within(value: Expr, bounds: tuple[int, int]) -> Expr:
    """Whether a number lies in a range."""
    return binary("<=", const(bounds[0]), value) & binary("<=", value, const(bounds[1]))


class DataModel:
    """Modes and stored data are `slots`. An input or a driven port is no part of the state, but a function of it."""

    def __init__(self, root: Instance) -> None:
        self.instances = root.walk()
        self.elements = [
            m for i in self.instances for m in i.members.values() if isinstance(m, Element)
        ]
        self.terms = Terms(self.elements, self.read)
        self.slots: dict[Instance | Element, Slot] = {}
        self.active: dict[Instance, Expr] = {}
        self.drivers: dict[Element, list[tuple[Instance, syntax.Flow]]] = defaultdict(list)
        self._effects: dict[Element, dict[Expr, Term]] = defaultdict(dict)
        self._values: dict[Element, Expr] = {}
        self._reading: dict[
            Element, Expr | None
        ] = {}  # the ports being worked out, each with its nominal value
        self._sources: dict[Element, set[Element]] = defaultdict(set)
        self.seen: set[Element] = set()
        for instance in self.instances:
            self._add_mode(instance)
            self._add_drivers(instance)
        for instance in self.instances:
            self._add_effects(instance)
        for element in self.elements:
            if element.declared.direction != "in" and element not in self.drivers:
                self._add_data(element)
        for element in self.elements:
            self.read(element, element.declared.name.place)
        self.injections = self._stored_injections()
        self.seen.clear()

    def in_modes(self, instance: Instance, modes: tuple[Name, ...]) -> Expr:
        """Whether an instance is in one of these modes; none stands for all."""
        numbers = {instance.mode_number(name): None for name in modes}
        if len(numbers) in (0, len(instance.modes)):
            return TRUE
        return any_of(equals(self.slots[instance].expr, number) for number in numbers)

    def read(self, element: Element, place: Place) -> Expr:
        """The value of a port or of data in the current state."""
        self.seen.add(element)
        if self._reading:
            reader = next(reversed(self._reading))
            self._sources[reader].add(element)
            if reader is element and (nominal := self._reading[reader]) is not None:
                return nominal
        if element in self.slots:
            return self.slots[element].expr
        if element in self._reading:
            loop = list(self._reading)[list(self._reading).index(element) :]
            raise InputError(
                f"connections and flows form a cycle through {listed(e.path for e in loop)}", place
            )
        if element not in self._values:
            self._reading[element] = None
            value = self._reading[element] = self._driven(element)
            for holds, term in self._effects[element].items():
                value = ite(holds, self.terms.compile(term, element.owner, sort_of(element)), value)
            del self._reading[element]
            self._values[element] = value
        return self._values[element]

    def sources(self, element: Element) -> set[Element]:
        """What a port's value is computed from."""
        return self._sources[element]

    def bounds(self, element: Element) -> tuple[int, int] | None:
        """The declared range."""
        if element.declared.type.bounds is None:
            return None
        low, high = (
            int(self.terms.compile(term, None, INT).value) for term in element.declared.type.bounds
        )
        if low > high:
            raise InputError(
                f"the range of {quoted(element.path)} is empty", element.declared.name.place
            )
        return low, high

    def default(self, element: Element) -> Expr:
        """The declared default, or else false, the first literal, the lower bound or 0."""
        bounds, sort = self.bounds(element), sort_of(element)
        term = (
            parse_quoted(element.properties["Default"]) if "Default" in element.properties else None
        )
        if (term := term or element.declared.default) is None:
            first = (
                self.terms.numbers[sort.literals[0]]
                if sort.literals
                else bounds[0]
                if bounds
                else 0
            )
            return const(False if sort.kind == "bool" else first)
        value = self.terms.compile(term, None, sort)
        if bounds and within(value, bounds) is not TRUE:
            raise InputError(
                f"the default of {quoted(element.path)} is outside its range", term.place
            )
        return value

    def _add_mode(self, instance: Instance) -> None:
        parent, slot = instance.parent, instance.slot
        self.active[instance] = TRUE
        if parent is not None:
            self.active[instance] = self.active[parent] & self.in_modes(
                parent, slot.modes if slot else ()
            )
        if instance.start is not None:
            path = instance.path if instance.is_error_model else instance.prefix + "mode"
            expr, start = var(identifier("m", len(self.slots), path), "int"), instance.start.name
            names = dict(enumerate(instance.modes))
            self.slots[instance] = Slot(
                path, start.place, expr, const(instance.mode_number(start)), "mode", None, names
            )

    def _add_data(self, element: Element) -> None:
        sort, declared = sort_of(element), element.declared
        name = identifier("d", len(self.slots), element.path)
        expr = var(
            name, "bool" if sort.kind == "bool" else "real" if sort.kind == "real" else "int"
        )
        names = {self.terms.numbers[literal]: literal for literal in sort.literals} or None
        default, bounds = self.default(element), self.bounds(element)
        self.slots[element] = Slot(
            element.path, declared.name.place, expr, default, declared.type.kind, bounds, names
        )

    def _add_drivers(self, instance: Instance) -> None:
        flows = instance.all(syntax.Flow)
        for connection in instance.all(syntax.Connection):
            ends = [instance.visible(name) for name in (connection.source, connection.target)]
            kinds = {"event" if isinstance(end, EventPort) else "data" for end in ends}
            if len(kinds | {connection.kind} - {""}) > 1:
                raise InputError(
                    "a connection joins two event ports or two data ports", connection.source.place
                )
            if kinds == {"data"}:
                if (ends[0].owner is not instance) and ends[0].declared.direction == "in":
                    problem = f"{quoted(connection.source.text)} is a subcomponent's input and cannot be a source"
                    raise InputError(problem, connection.source.place)
                source = Term("name", connection.source.place, value=connection.source.text)
                flows.append(syntax.Flow(source, connection.target, connection.modes))
        for flow in flows:
            target, name = instance.element(flow.target), quoted(flow.target.text)
            if target.declared.direction != ("out" if target.owner is instance else "in"):
                problem = (
                    f"{name} cannot be driven: only an own output or a subcomponent's input can"
                )
                raise InputError(problem, flow.target.place)
            for _, other in self.drivers[target]:
                if (
                    not flow.modes
                    or not other.modes
                    or {m.text for m in flow.modes} & {m.text for m in other.modes}
                ):
                    problem = (
                        f"{name} is also driven in line {other.target.place.line}, in the same mode"
                    )
                    raise InputError(problem, flow.target.place)
            self.drivers[target].append((instance, flow))

    def _driven(self, element: Element) -> Expr:
        value = self.default(element)
        for instance, flow in self.drivers.get(element, ()):
            source = self.terms.compile(flow.source, instance, sort_of(element))
            ends = [element.owner]
            if flow.source.op == "name" and "." in str(flow.source.value):
                ends.append(instance.element(Name(str(flow.source.value), flow.source.place)).owner)
            value = ite(
                all_of([*(self.active[end] for end in ends), self.in_modes(instance, flow.modes)]),
                source,
                value,
            )
        return value

    def _add_effects(self, instance: Instance) -> None:
        given = instance.properties.get("FaultEffects")
        for record in records(given) if given else ():
            if instance.error is None:
                raise InputError(
                    "FaultEffects needs an ErrorModel on the same component", record.place
                )
            state, target, effect = _fields(record)
            element = instance.element(Name(target.text, target.place))
            if element.owner is not instance:
                raise InputError(
                    "the Target must be the component's own port or data", target.place
                )
            holds = self.in_modes(instance.error, (Name(state.text, state.place),))
            if holds in self._effects[element]:
                raise InputError(
                    f"{quoted(target.text)} has two effects in the state {quoted(state.text)}",
                    state.place,
                )
            self._effects[element][holds] = parse_quoted(effect)

    def _stored_injections(self) -> list[tuple[Element, list[Injection]]]:
        """The injections into stored data, each after those into the data that it reads."""
        found = {
            element: [
                Injection(h, self.terms.compile(t, element.owner, sort_of(element)))
                for h, t in effects.items()
            ]
            for element, effects in list(self._effects.items())
            if effects and element in self.slots
        }
        needs = {
            element: reads(*(injection.effect for injection in own))
            for element, own in found.items()
        }
        graph = {
            e: [other for other in found if other is not e and self.slots[other].name in needs[e]]
            for e in found
        }
        try:
            return [
                (element, found[element]) for element in TopologicalSorter(graph).static_order()
            ]
        except CycleError as error:
            loop = error.args[1][1:]
            problem = f"the fault effects on {listed(e.path for e in loop)} read each other"
            raise InputError(problem, loop[0].declared.name.place) from None


def _fields(record: Value) -> tuple[Value, Value, Value]:
    fields = {field.name.text: field.value for field in record.fields}
    kinds = {
        "State": ("string",),
        "Target": ("reference",),
        "Effect": ("string", "number", "truth"),
    }
    if len(record.fields) != 3 or any(
        n not in fields or fields[n].kind not in kinds[n] for n in kinds
    ):
        problem = 'a fault effect is [ State => "NAME"; Target => reference (NAME); Effect => "EXPRESSION"; ]'
        raise InputError(problem, record.place)
    return fields["State"], fields["Target"], fields["Effect"]
