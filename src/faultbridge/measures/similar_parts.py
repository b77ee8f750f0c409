"""Small parts that differ only in their failure rates. Storm builds many of them as one model."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from faultbridge.encode.tree import Reductions, encode
from faultbridge.encode.variants import with_variants
from faultbridge.measures.part import Part, lumped_chain, patterns_of
from faultbridge.reduce.modules.signature import signature
from faultbridge.runtime import progress
from faultbridge.tree.formula import Formula
from faultbridge.tree.semantics.system import System


def shape(system: System) -> Hashable:
    """What similar parts have in common."""
    return signature(_with_open_rates(system))


def solve_similar_parts(systems: Sequence[System], reductions: Reductions) -> list[Part]:
    """Each of some systems of one shape as a solved part, with its claims as given."""
    from faultbridge.storm.space import explore

    progress.report(f"building the state spaces of {len(systems)} similar parts")
    encoding = encode(_with_open_rates(systems[0]), "given", reductions)
    rates = {
        identifier: [system.events[int(position)].rate for system in systems]
        for position, identifier in encoding.parameters.items()
    }
    variants = with_variants(encoding.model, rates, len(systems))
    space = explore(variants.model, valuations=True)

    conditions = [encoding.failed[output] for output in systems[0].outputs]
    columns = [*conditions, encoding.phases, variants.number, variants.is_initial]
    *has_failed, phases, variant, is_initial = space.table.evaluate(columns)
    matrix = space.matrix()
    parts = []
    for number in range(len(systems)):
        states = np.flatnonzero(variant == number)
        patterns, pattern = patterns_of([column[states] for column in has_failed])
        initial = int(np.argmax(is_initial[states]))
        chain = lumped_chain(matrix.among(states), initial, pattern, len(patterns), phases[states])
        parts.append(Part(patterns, len(states), chain, mttf={}))
    return parts


def _with_open_rates(system: System) -> System:
    """The system in which each rate but 0 is a param, named by its event's position."""
    nodes = dict(system.nodes)
    for position, event in enumerate(system.events):
        if event.rate:
            param = Formula(str(position))
            nodes[event.name] = replace(event, rate=Fraction(1), formulas=(("rate", param),))
    return replace(system, nodes=nodes)
