"""A better order of each gate's spares, in a module that is too large to solve.

One gate after the other puts that spare first with which its neighbourhood lasts the longest,
or most likely survives the mission.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from faultbridge.measures.arithmetic import FAILED
from faultbridge.measures.part_solver import PartSolver
from faultbridge.reduce.modules.state_estimate import states_by_shape
from faultbridge.reduce.modules.symmetry.search import equal_spares
from faultbridge.synthesis.neighbourhood import in_series, with_nearest_rivals
from faultbridge.synthesis.rest_of_system import with_rest_of_system
from faultbridge.tree.model import Gate, Kind
from faultbridge.tree.semantics.system import System

_MOST_STATES = 2_000  # of a neighbourhood
_PASSES = 2  # a gate's best order depends on its rivals', which may change after it
_MOST_ORDERS_TRIED = 160
_LEAST_GAIN = 1e-6


def with_better_orders(
    module: System, rest_rate: Fraction, solver: PartSolver, mission_time: float | None = None
) -> System:
    """The module with its spares listed anew. All beyond a neighbourhood fails at `rest_rate`."""
    first_of_its_kind = {
        copy.nodes[0]: group.copies[0].nodes[0]
        for group in equal_spares(module)
        for copy in group.copies
    }
    tried = 0
    for name in [gate.name for gate in module.gates([Kind.SPARE])] * _PASSES:
        orders = _orders(module.gate(name), first_of_its_kind)
        if len(orders) > 1 and tried + len(orders) <= _MOST_ORDERS_TRIED:
            tried += len(orders)
            best = _best_of(orders, module, rest_rate, solver, mission_time)
            module = replace(module, nodes={**module.nodes, name: best})
    return module


def _orders(gate: Gate, first_of_its_kind: dict[str, str]) -> list[Gate]:
    """The gate as it is, and then with each other kind of spare first."""
    kind_of = {spare: first_of_its_kind.get(spare, spare) for spare in gate.spares}
    orders = []
    for kind in dict.fromkeys(kind_of.values()):
        spares = sorted(gate.spares, key=lambda spare: kind_of[spare] != kind)
        orders.append(replace(gate, children=(gate.primary, *spares)))
    return orders


def _best_of(
    orders: list[Gate],
    module: System,
    rest_rate: Fraction,
    solver: PartSolver,
    mission_time: float | None,
) -> Gate:
    """The first of these forms of one gate that no other beats."""
    _, *rivals = with_nearest_rivals(orders[0], module, _MOST_STATES)
    systems = [with_rest_of_system(in_series(module, [g, *rivals]), rest_rate) for g in orders]
    if not rivals and states_by_shape(systems[0]) > _MOST_STATES:
        return orders[0]
    parts = solver.solve([(system, "given") for system in systems], with_mttf=True)
    if mission_time is not None:
        risks = [part.at(np.array([mission_time]), "max")[FAILED, 0] for part in parts]
        return next(g for g, risk in zip(orders, risks) if risk <= min(risks) * (1 + _LEAST_GAIN))
    lives = [part.mttf["max"] for part in parts]
    return next(g for g, life in zip(orders, lives) if life * (1 + _LEAST_GAIN) >= max(lives))
