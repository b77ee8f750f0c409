"""The `while` conditions of modes, and the passing of time as one global tick."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from faultbridge.encode.expr import Expr, all_of, binary, const, ite, operands_first
from faultbridge.runtime.errors import InputError, quoted
from faultbridge.slim.data import DataModel
from faultbridge.slim.instances import DataElement, Instance
from faultbridge.slim.syntax import Mode, Name, Term
from faultbridge.slim.terms import BOOL, REAL, TermCompiler
from faultbridge.slim.variables import TIMED_KINDS

# For each clock and each continuous variable, its slope in the modes that give it one.
_Slopes = dict[DataElement, dict[Name, Fraction]]


@dataclass(frozen=True)
class ModeInvariant:
    """The `while` condition of one mode, without its derivatives.

    `condition` is as it is written. `is_met` is also true while the instance is in another
    mode or inactive, so it must hold in every state.
    """

    mode: Name
    condition: Expr
    is_met: Expr


@dataclass(frozen=True)
class Timing:
    """The `while` conditions of a model, taken apart into invariants and slopes (`x' = 2`).

    `invariants` are keyed by instance and mode name. `slopes` has an entry for all timed data.
    """

    invariants: Mapping[tuple[Instance, str], ModeInvariant]
    slopes: _Slopes


def read_timing(data: DataModel) -> Timing:
    """The invariants and slopes in the `while` conditions of all modes."""
    slopes: _Slopes = {
        element: {} for element in data.stored if element.declared.type.kind in TIMED_KINDS
    }
    invariants = {}
    for instance in data.instances:
        for mode in instance.modes.values():
            conditions = []
            for term in _conjuncts(mode.invariant):
                if _is_slope(term):
                    _add_slope(slopes, term, instance, mode.name, data)
                else:
                    conditions.append(term)
            if conditions:
                invariants[instance, mode.name.text] = _invariant(conditions, instance, mode, data)
    return Timing(invariants, slopes)


def tick_updates(
    data: DataModel, timing: Timing, time_step: Fraction, evaluated: Sequence[Expr]
) -> dict[str, Expr]:
    """The value of each timed variable one time step later. Those of inactive instances stay.

    `evaluated` are all expressions that the model evaluates. They tell where a clock may stop.
    """
    nodes = operands_first(evaluated)
    updates = {}
    for element, slopes in timing.slopes.items():
        variable = data.stored[element]
        now = variable.expr
        later = now
        if variable.kind == "clock":
            later = binary("+", now, const(time_step))
            is_copied = now in evaluated
            if not is_copied and (ceiling := _clock_ceiling(now, nodes, time_step)):
                later = binary("min", later, const(ceiling))
        for mode, slope in slopes.items():
            in_mode = data.modes.is_in(element.owner, mode)
            later = ite(in_mode, binary("+", now, const(slope * time_step)), later)
        updates[variable.name] = ite(data.modes.active[element.owner], later, now)
    return updates


def _clock_ceiling(clock: Expr, nodes: list[Expr], time_step: Fraction) -> Fraction | None:
    """The first sample above all constants that a clock is compared with, if that is its only use.

    From there on all values of the clock behave alike, so it may stop.
    """
    largest = 0
    for node in nodes:
        if clock not in node.args:
            continue
        others = [operand for operand in node.args if operand is not clock]
        if node.op not in ("=", "<", "<=") or any(other.op != "const" for other in others):
            return None
        largest = max([largest, *(other.value for other in others)])
    return (largest // time_step + 1) * time_step


def _conjuncts(term: Term | None) -> Iterator[Term]:
    if term is None:
        return
    if term.op == "and":
        for operand in term.args:
            yield from _conjuncts(operand)
    else:
        yield term


def _invariant(terms: list[Term], instance: Instance, mode: Mode, data: DataModel) -> ModeInvariant:
    compiler = data.values.compiler(instance)
    condition = all_of(compiler.compile(term, BOOL) for term in terms)
    applies = data.modes.is_active_in(instance, mode.name)
    return ModeInvariant(mode.name, condition, is_met=~applies | condition)


def _is_slope(term: Term) -> bool:
    return term.op == "=" and any(side.op == "derivative" for side in term.args)


def _add_slope(
    slopes: _Slopes, equation: Term, instance: Instance, mode: Name, data: DataModel
) -> None:
    derivative, slope = equation.args
    if derivative.op != "derivative":
        derivative, slope = slope, derivative
    name = derivative.name
    element = instance.find_data(name)
    is_continuous = element.declared.type.kind == "continuous"
    if not is_continuous or element.owner is not instance or element not in data.stored:
        problem = f"{quoted(name.text)} has no derivative: it is not own continuous data"
        raise InputError(problem, name.place)
    if mode in slopes[element]:
        raise InputError(f"{quoted(name.text)} has two derivatives in one mode", name.place)
    constant = TermCompiler(data.literals).compile(slope, REAL)
    slopes[element][mode] = Fraction(constant.value)
