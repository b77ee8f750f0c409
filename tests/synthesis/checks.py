"""What the tests of the synthesis have in common: some trees, ways to run, and the oracle."""

import pytest
from support.oracle import Oracle, system

from faultbridge import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.synthesize import SynthesisRequest, synthesize_tree
from faultbridge.runtime.files import Source
from faultbridge.synthesis.machine import strategy_of
from faultbridge.synthesis.search import find_best_strategy

# The gate whose primary fails first should decline, and leave the spare to the other.
POOL = "G csp A S; H csp B S; A lambda=1; B lambda=1; S lambda=1;"
SAVE_THE_SPARE = f"toplevel T; T and G H; {POOL}"

# U first is best for a short mission and V first for a long one, so no strategy meets the bound.
SHORT_OR_LONG = "G wsp A U V; A lambda=1; U lambda=1 dorm=0.5; V lambda=10 dorm=0.2;"


def pipeline(text, reduce=True):
    options = Options(reduce=reduce)
    return Pipeline(load_tree(Source("tree", text), options), options)


def search(text, scope="auto", reduce=True, **arguments):
    """The figures as they were computed. Those of `synthesize` are clamped into their order."""
    return find_best_strategy(pipeline(text, reduce), scope, **arguments)


def synthesize(text, reduce=True, **arguments):
    steps = pipeline(text, reduce)
    return synthesize_tree(steps.tree, steps.options, SynthesisRequest(**arguments))


def near(value):
    return pytest.approx(float(value), rel=1e-8)


def at_most(smaller, larger):
    return smaller <= larger * (1 + 1e-8)


def optimum(text):
    """The oracle that tries every claim."""
    return Oracle(system(text), free=True)


def in_fixed_order(text):
    return Oracle(system(text))


def under(strategy, text):
    """The oracle that follows a strategy."""
    return Oracle(system(text, machines=strategy.automata))


def attained(found, text):
    """The oracle that follows the strategy of a search."""
    return under(strategy_of(found.best.machines), text)


def answers(found):
    """For each guard, what a result's rules say in any state."""
    by_guard = {}
    for table in found._tables:
        for rule in table:
            if rule.answer():
                by_guard.setdefault(" ".join(rule.guard), set()).add(rule.answer())
    return by_guard
