"""From a module to its conditioned form, if that is the cheaper way to solve it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from faultbridge.measures.block import Block
from faultbridge.measures.conditioning.histories import ConditionalTop, Histories, histories_of
from faultbridge.measures.conditioning.members import Member, members_side_by_side
from faultbridge.measures.conditioning.module import ConditionedModule
from faultbridge.measures.part import Claims, Part
from faultbridge.measures.part_solver import PartSolver
from faultbridge.measures.plain_event import PlainEvents
from faultbridge.measures.structure_function import block_outputs, structure_function
from faultbridge.reduce.modules.causes.search import ConditionalSplit
from faultbridge.tree.semantics.system import System

# Rough costs, by which the two ways are compared. Only their ratios matter.
_COST_OF_A_STATE = 1.0
_COST_OF_STARTING = 4_000.0
_COST_OF_A_FIGURE_FOR_ALL_TIMES = 0.04
_USUAL_POINTS = 10
_MOST_USUAL_WORK = 3e7


def conditioned_module(
    conditional: ConditionalSplit, claims: Claims, solver: PartSolver, whole_states: float
) -> ConditionedModule | None:
    """The module as a block; None if conditioning cannot serve, or `whole_states` cost less.

    It cannot serve if the causes have an open choice, or a part has one and several outputs.
    """
    split = conditional.split
    watching = [_watching(part, conditional.causes_of(part)) for part in split.parts]
    (causes,) = solver.solve([(conditional.causes, "given")])
    parts = solver.solve([(system, claims) for system in watching])
    with_choices = [own for own, part in zip(split.parts, parts) if not part.is_determined]
    if not causes.is_determined or any(len(own.outputs) > 1 for own in with_choices):
        return None
    named_states = _product_of_sizes(conditional, parts) * causes.states
    whole_states = min(whole_states, named_states)
    if whole_states * _COST_OF_A_STATE < _COST_OF_STARTING:
        return None

    members, top = _members_and_top(conditional, causes, watching, parts)
    histories = histories_of(members_side_by_side(members), causes, top)
    if not _pays(histories, whole_states):
        return None
    states = causes.states + sum(part.states for part in set(parts))
    return ConditionedModule(histories, top, states, named_states, solver.accuracy)


def _watching(part: System, causes: Sequence[str]) -> System:
    """The part with its causes as further outputs, so that each of its states tells theirs."""
    return replace(part, outputs=tuple(dict.fromkeys([*part.outputs, *causes])))


def _product_of_sizes(conditional: ConditionalSplit, parts: Sequence[Part]) -> float:
    """About how many states all parts have together for one state of the causes."""
    logarithm = 0.0
    for system, part in zip(conditional.split.parts, parts):
        logarithm += math.log(max(part.states / 2 ** len(conditional.causes_of(system)), 2))
    with np.errstate(over="ignore"):
        return float(np.exp(logarithm))


def _pays(histories: Histories, whole_states: float) -> bool:
    work = histories.work(_USUAL_POINTS)
    cost = _COST_OF_STARTING + _COST_OF_A_FIGURE_FOR_ALL_TIMES * work
    return work <= _MOST_USUAL_WORK and cost < whole_states * _COST_OF_A_STATE


def _members_and_top(
    conditional: ConditionalSplit, causes: Part, watching: Sequence[System], parts: Sequence[Part]
) -> tuple[list[Member], ConditionalTop]:
    """The members, the causes first, and the static top over them. Equal parts are one member."""
    split = conditional.split
    bit = {name: 1 << number for number, name in enumerate(conditional.causes.outputs)}
    numbers = {Member(causes, (), tuple(range(len(bit))), tuple(bit.values())): 0}
    plain_events = PlainEvents(split.system)
    outputs = block_outputs(split)
    inputs: list[int | Block] = []
    for own, *_ in outputs:
        if own not in split.part_of:
            inputs.append(plain_events.block(own))
            continue
        index = split.part_of[own]
        member = _member(parts[index], watching[index], len(split.parts[index].outputs), bit)
        if member.cause_bits:
            inputs.append(numbers.setdefault(member, len(numbers)))
        else:
            inputs.append(member.part)

    of_member = [member.own_patterns for member in numbers]
    patterns = [of_member[each] if isinstance(each, int) else each.patterns for each in inputs]
    function = structure_function(split, outputs, patterns)
    return list(numbers), ConditionalTop(function, inputs, [len(each) for each in of_member])


def _member(part: Part, watching: System, own_outputs: int, bit: dict[str, int]) -> Member:
    positions = tuple(number for number, name in enumerate(watching.outputs) if name in bit)
    bits = tuple(bit[watching.outputs[position]] for position in positions)
    return Member(part, tuple(range(own_outputs)), positions, bits)
