"""A SLIM file as a guarded-command model."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm

from faultbridge.encode.expr import FALSE, TRUE, Expr, any_of, substitute
from faultbridge.encode.model import Branch, Command, Model, Variable
from faultbridge.runtime.errors import InputError, Place, listed, quoted
from faultbridge.runtime.files import Source
from faultbridge.runtime.graphs import reachable
from faultbridge.slim.data import DataModel, Slot, within
from faultbridge.slim.domains import domains
from faultbridge.slim.events import Events
from faultbridge.slim.instances import instantiate
from faultbridge.slim.options import SlimOptions
from faultbridge.slim.parse import parse_slim
from faultbridge.slim.scaling import scaled
from faultbridge.slim.slicing import sliced, without_constants
from faultbridge.slim.steps import Rule, Steps
from faultbridge.slim.timing import TIMED, Timing
from faultbridge.slim.transitions import Written, moves_of

_TICK = Written("tick", "time")


@dataclass(frozen=True)
class Check:
    """A `problem` that the model has if a reachable state satisfies `condition`."""

    condition: Expr
    problem: str
    place: Place


@dataclass(frozen=True)
class Shown:
    """How a variable reads in the model's own terms."""

    path: str
    values: Mapping[int, str] | None
    scale: int

    def text(self, value: bool | int) -> str:
        """One of its values."""
        if self.values:
            return self.values[value]
        return str(value).lower() if self.scale == 1 else f"{value / self.scale:.12g}"


@dataclass(frozen=True)
class Translation:
    """A decision process. For each of its commands, `fires` has the numbers of its `transitions`, the sender first.

    `assumptions` are the reading rules that its behaviour rests on.
    """

    model: Model
    transitions: tuple[Written, ...]
    fires: tuple[tuple[int, ...], ...]
    shown: Mapping[str, Shown]
    checks: tuple[Check, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def translate(source: Source, options: SlimOptions, reduce: bool = True) -> Translation:
    """The model of a file. Without `reduce`, write-only data stays in the state."""
    try:
        return _translate(source, options, reduce)
    except RecursionError:
        raise InputError("the model is nested too deeply", Place(source.name)) from None


def _translate(source: Source, options: SlimOptions, reduce: bool) -> Translation:
    step = _time_step(options)
    data = DataModel(instantiate(parse_slim(source), options.root, source.name))
    for element in data.elements:
        if step is None and (kind := element.declared.type.kind) in TIMED:
            problem = (
                f"{quoted(element.path)} is {kind} data, which needs sampled time: give --time-step"
            )
            raise InputError(problem, element.declared.name.place)
    moves = [move for instance in data.instances for move in moves_of(instance, data)]
    timing, events = Timing(data), Events(data, moves, options)
    warnings = _unsaid(data, events, options)
    steps = Steps(data, timing)
    rules = [steps.joint(joint) for joint in events.joints()]
    transitions = [move.written for move in moves]
    assumptions = _assumptions(events, options)
    if step is not None and timing.timed:
        readers = [expr for rule in rules for expr in (rule.guard, *rule.updates.values())]
        readers += [
            *timing.invariants.values(),
            *(i.effect for _, own in data.injections for i in own),
        ]
        rules.append(steps.tick(_TICK, timing.tick(step, readers)))
        transitions.append(_TICK)
        assumptions.append(f"time is sampled in steps of {float(step):g}; this is an approximation")

    initial = steps.initial()
    rules, checks = _in_range(rules, data, initial)
    rules, constants = without_constants(rules, initial)
    checks = [
        replace(check, condition=substitute([check.condition], constants)[0]) for check in checks
    ]
    checks = [check for check in checks if check.condition is not FALSE]
    slots = {slot.name: slot for slot in data.slots.values() if slot.name not in constants}
    if reduce:
        rules, dropped = sliced(rules, slots, [check.condition for check in checks])
        if paths := [slots.pop(name).path for name in dropped]:
            assumptions.append(
                f"write-only data is left out of the states (--no-reduce keeps it): {listed(paths, 3)}"
            )
    model, shown, checks = _model(slots, initial, rules, checks, Place(source.name))
    numbers = {written.name: number for number, written in enumerate(transitions)}
    if len(numbers) < len(transitions):
        raise InputError(
            "a subcomponent has the name of the root's type, or `error`; rename it",
            Place(source.name),
        )
    fires = tuple(tuple(numbers[written.name] for written in rule.fires) for rule in rules)
    return Translation(
        model, tuple(transitions), fires, shown, tuple(checks), tuple(assumptions), tuple(warnings)
    )


def _time_step(options: SlimOptions) -> Fraction | None:
    if options.time_step is None:
        return None
    text = str(options.time_step).strip()
    if not re.fullmatch(
        r"[0-9]{1,20}/0*[1-9][0-9]{0,20}|[0-9]{0,20}\.?[0-9]{1,20}([eE][+-]?[0-9]{1,2})?", text
    ):
        text = "0"
    if Fraction(text) == 0:
        raise InputError(
            f"--time-step takes a positive number, not {quoted(str(options.time_step))}"
        )
    return Fraction(text)


def _unsaid(data: DataModel, events: Events, options: SlimOptions) -> list[str]:
    """Warnings about what the file leaves open and a transition can see."""
    seen = reachable(data.seen, data.sources)
    read = [element for element in data.elements if element in seen]
    undriven = [e for e in read if e.declared.direction == "in" and e not in data.drivers]
    bare = [
        e
        for e in read
        if e in data.slots and not e.declared.default and "Default" not in e.properties
    ]
    deaf = [
        p
        for p in events.unconnected
        if p.owner.parent and (p in events.listeners or p in events.links)
    ]
    findings = {
        "no default, so they start at false, the first literal, the lower bound or 0": [
            e.path for e in bare if e.declared.type.kind != "clock"
        ],
        "inputs that nothing drives keep their first value": [e.path for e in undriven],
        "input events that nothing is connected to never occur (--open-inputs lets them)": [
            port.owner.prefix + port.declared.name.text for port in deaf if not options.open_inputs
        ],
    }
    warnings = [f"{finding}: {listed(paths)}" for finding, paths in findings.items() if paths]
    if len(units := {m.written.unit: None for m in events.moves if m.written.rate is not None}) > 1:
        warnings.append(
            f"rates are shown as written, in different units: {listed(unit or 'none' for unit in units)}"
        )
    return warnings


def _assumptions(events: Events, options: SlimOptions) -> list[str]:
    if not events.links and not any(port not in events.unconnected for port in events.listeners):
        return []
    return [
        "a sender waits until a receiver is ready"
        if options.blocking
        else "an event that nobody is ready for is lost"
    ]


def _in_range(
    rules: list[Rule], data: DataModel, initial: Mapping[str, Expr]
) -> tuple[list[Rule], list[Check]]:
    """The rules without the steps that leave a declared range, and checks that none of those can be reached."""
    leaving: dict[Slot, list[Expr]] = {slot: [] for slot in data.slots.values() if slot.bounds}
    by_name = {slot.name: slot for slot in leaving}
    kept = []
    for rule in rules:
        guard = rule.guard
        for name, value in rule.updates.items():
            if (slot := by_name.get(name)) and slot.bounds:
                leaving[slot].append(rule.guard & ~within(value, slot.bounds))
                guard &= within(value, slot.bounds)
        kept.append(replace(rule, guard=guard))
    checks = []
    for element in data.elements:
        if bounds := data.bounds(element):
            place, slot = element.declared.name.place, data.slots.get(element)
            problem = f"{quoted(element.path)} leaves its range [{bounds[0]} .. {bounds[1]}]"
            if max(map(abs, bounds)) >= 2**31:
                raise InputError(
                    f"the range of {quoted(element.path)} must lie within ±2^31", place
                )
            if slot and within(initial[slot.name], bounds) is not TRUE:
                raise InputError(problem, place)
            condition = (
                any_of(leaving[slot]) if slot else ~within(data.read(element, place), bounds)
            )
            checks.append(Check(condition, problem, place))
    return kept, checks


def _model(
    slots: Mapping[str, Slot],
    initial: Mapping[str, Expr],
    rules: list[Rule],
    checks: list[Check],
    place: Place,
) -> tuple[Model, dict[str, Shown], list[Check]]:
    found = domains(slots, initial, rules)
    variables, shown, numbers = [], {}, {}
    for name, slot in slots.items():
        values = (
            [value.value for value in found[name]]
            if name in found
            else list(slot.bounds or slot.values or ())
        )
        scale = lcm(*(value.denominator for value in values))
        shown[name] = Shown(slot.path, slot.values, scale)
        if slot.kind == "bool":
            variables.append(Variable(name, initial[name].value, note=slot.path))
            continue
        low, high = int(min(values) * scale), int(max(values) * scale)
        numbers[name] = scale, max(abs(low), abs(high))
        legend = "".join(f", {number} = {text}" for number, text in (slot.values or {}).items())
        note = slot.path + f" times {scale}" * (scale > 1) + legend
        variables.append(
            Variable(name, int(initial[name].value * scale), (low, max(high, low + 1)), note)
        )
    roots = [expr for rule in rules for expr in (rule.guard, *rule.updates.values())]
    whole = scaled(roots + [check.condition for check in checks], numbers, place)
    commands = tuple(
        Command(
            " + ".join(written.name for written in rule.fires),
            whole[rule.guard].expr,
            (
                Branch(
                    {
                        n: whole[v].at(shown[n].scale) if n in numbers else whole[v].expr
                        for n, v in rule.updates.items()
                    }
                ),
            ),
        )
        for rule in rules
    )
    checks = [replace(check, condition=whole[check.condition].expr) for check in checks]
    return Model("mdp", tuple(variables), commands), shown, checks
