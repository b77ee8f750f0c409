"""A SLIM file as a guarded-command model. This file runs the stages of the translation."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from faultbridge.encode.expr import FALSE, Expr
from faultbridge.encode.model import Model
from faultbridge.runtime.errors import InputError, Place, listed, quoted
from faultbridge.runtime.files import Source
from faultbridge.slim import notes, slicing
from faultbridge.slim.data import DataModel, build_data_model
from faultbridge.slim.events import Synchronisation
from faultbridge.slim.instantiate import instantiate
from faultbridge.slim.integer_model import VariableLegend, integer_model
from faultbridge.slim.labels import SlimLabel
from faultbridge.slim.options import SlimOptions
from faultbridge.slim.parse import parse_slim
from faultbridge.slim.ranges import RangeCheck, kept_in_range, range_checks
from faultbridge.slim.steps import (
    TICK,
    GuardedStep,
    StepComposer,
    expressions_in,
    initial_state,
    substituted,
)
from faultbridge.slim.timing import read_timing, tick_updates
from faultbridge.slim.transitions import local_transitions
from faultbridge.slim.variables import TIMED_KINDS, StateVariable
from faultbridge.slim.wiring import wire_events

# The digits are limited, since the time step is kept as an exact fraction.
_FRACTION = r"[0-9]{1,20}/0*[1-9][0-9]{0,20}"
_DECIMAL = r"[0-9]{0,20}\.?[0-9]{1,20}([eE][+-]?[0-9]{1,2})?"
_WRITE_ONLY_DATA_SHOWN = 3


@dataclass(frozen=True)
class Translation:
    """A SLIM model as a decision process, with what is needed to report in the model's terms.

    Attributes:
        transitions: The label of every transition of every instance.
        fires: For each command of the model, the transitions that fire in it, the sender first.
            They are positions in `transitions`.
        shown: How each variable of the model is shown.
        checks: What must not hold in any reachable state.
        assumptions: The rules of reading that the model's behaviour rests on.
    """

    model: Model
    transitions: tuple[SlimLabel, ...]
    fires: tuple[tuple[int, ...], ...]
    shown: Mapping[str, VariableLegend]
    checks: tuple[RangeCheck, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _ExactModel:
    """The model between the stages: complete, but over exact fractions that may lack bounds."""

    variables: list[StateVariable]
    initial: Mapping[str, Expr]
    steps: list[GuardedStep]
    checks: list[RangeCheck]
    labels: list[SlimLabel]
    assumptions: list[str]
    warnings: list[str]


def translate(source: Source, options: SlimOptions, reduce: bool = True) -> Translation:
    """The model in a SLIM file. Without `reduce`, write-only data stays in the state."""
    place = Place(source.name)
    time_step = _time_step(options)
    try:
        root = instantiate(parse_slim(source), options.root, source.name)
        data = build_data_model(root)
        if time_step is None:
            _refuse_timed_data(data)
        exact = _without_constants(_exact_model(data, options, time_step))
        if reduce:
            exact = _without_write_only_data(exact)
        return _translation(exact, place)
    except RecursionError:
        raise InputError("the model is nested too deeply", place) from None


def _time_step(options: SlimOptions) -> Fraction | None:
    if options.time_step is None:
        return None
    given = str(options.time_step)
    is_number = re.fullmatch(f"{_FRACTION}|{_DECIMAL}", given.strip())
    if not is_number or Fraction(given) == 0:
        raise InputError(f"--time-step takes a positive number, not {quoted(given)}")
    return Fraction(given)


def _refuse_timed_data(data: DataModel) -> None:
    for element in data.elements:
        kind = element.declared.type.kind
        if kind in TIMED_KINDS:
            problem = f"{quoted(element.path)} is {kind} data, which needs sampled time"
            raise InputError(f"{problem}: give --time-step", element.declared.name.place)


def _exact_model(data: DataModel, options: SlimOptions, time_step: Fraction | None) -> _ExactModel:
    transitions = []
    for instance in data.instances:
        transitions += local_transitions(instance, data)
    timing = read_timing(data)
    wiring = wire_events(data, transitions)

    labels = [transition.label for transition in transitions]
    assumptions = notes.blocking_assumptions(wiring, options)
    warnings = notes.data_warnings(data)
    warnings += notes.event_warnings(wiring, options)
    warnings += notes.rate_warnings(transitions)

    composer = StepComposer(data, timing)
    synchronisation = Synchronisation(transitions, wiring, data.modes, options)
    steps = [composer.transition_step(joint) for joint in synchronisation.joint_transitions()]
    if time_step is not None and timing.slopes:
        steps.append(_tick(composer, steps, time_step))
        labels.append(TICK)
        sampling = f"time is sampled in steps of {float(time_step):g}"
        assumptions.append(f"{sampling}; this is an approximation")

    initial = initial_state(data, timing)
    checks = range_checks(steps, data, initial)
    steps = kept_in_range(steps, data)
    return _ExactModel(data.variables, initial, steps, checks, labels, assumptions, warnings)


def _tick(composer: StepComposer, steps: list[GuardedStep], time_step: Fraction) -> GuardedStep:
    """The step in which time passes, in a model whose other steps are `steps`."""
    evaluated = expressions_in(steps)
    evaluated += [invariant.condition for invariant in composer.timing.invariants.values()]
    for injections in composer.data.injections.values():
        evaluated += [injection.value for injection in injections]
    return composer.tick_step(tick_updates(composer.data, composer.timing, time_step, evaluated))


def _without_constants(exact: _ExactModel) -> _ExactModel:
    constants = slicing.constant_variables(exact.steps, exact.initial)
    checks = []
    for check in exact.checks:
        condition = substituted(check.condition, constants)
        if condition is not FALSE:
            checks.append(replace(check, condition=condition))
    return replace(
        exact,
        variables=[variable for variable in exact.variables if variable.name not in constants],
        steps=slicing.with_constants_replaced(exact.steps, constants),
        checks=checks,
    )


def _without_write_only_data(exact: _ExactModel) -> _ExactModel:
    observed = [check.condition for check in exact.checks]
    dropped = slicing.write_only_data(exact.variables, exact.steps, observed)
    if not dropped:
        return exact
    names = {variable.name for variable in dropped}
    paths = listed((variable.path for variable in dropped), _WRITE_ONLY_DATA_SHOWN)
    assumption = f"write-only data is left out of the states (--no-reduce keeps it): {paths}"
    return replace(
        exact,
        variables=[variable for variable in exact.variables if variable.name not in names],
        steps=slicing.without_updates_of(names, exact.steps),
        assumptions=[*exact.assumptions, assumption],
    )


def _translation(exact: _ExactModel, place: Place) -> Translation:
    integer = integer_model(exact.variables, exact.initial, exact.steps, exact.checks, place)
    positions = {label.name: position for position, label in enumerate(exact.labels)}
    if len(positions) < len(exact.labels):  # two instances have the same path
        problem = "a subcomponent has the name of the root's type, or `error`; rename it"
        raise InputError(problem, place)
    fires = []
    for step in exact.steps:
        fires.append(tuple(positions[label.name] for label in step.labels))
    return Translation(
        model=integer.model,
        transitions=tuple(exact.labels),
        fires=tuple(fires),
        shown=integer.legends,
        checks=integer.checks,
        assumptions=tuple(exact.assumptions),
        warnings=tuple(exact.warnings),
    )
