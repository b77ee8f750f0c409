"""Parts that differ only in their rates, built as one model, against `--no-reduce`."""

import math
import random
import re

import numpy as np
import pytest
from support.coupled_trees import pipeline_of, unreduced
from support.trees import random_tree

from faultbridge import InputError
from faultbridge.encode.tree import Reductions
from faultbridge.measures import part_solver, similar_parts
from faultbridge.measures.similar_parts import shape, solve_similar_parts


def with_other_rates(text, rng):
    def scaled(found):
        return f"lambda={found[1]}*{rng.randint(1, 9)}"

    return re.sub(r"lambda=([\d.]+)", scaled, text)


@pytest.mark.parametrize("seed", range(16))
def test_random_trees_with_other_rates_agree_with_no_reduce(seed):
    semantics = "dft" if seed % 2 else "nddft"
    rng = random.Random(seed)
    texts = [with_other_rates(random_tree(seed), rng) for _ in range(3)]
    try:
        systems = [pipeline_of(text, semantics=semantics).check() for text in texts]
    except InputError:
        pytest.skip("it is not a valid tree under this semantics")
    assert len(set(texts)) == 3
    assert len(set(map(shape, systems))) == 1
    for part, text in zip(solve_similar_parts(systems, Reductions()), texts):
        expected = unreduced(text, semantics)
        for goal in ("min", "max"):
            _, has_failed = part.at(np.array([0, 0.3]), goal)
            assert has_failed == pytest.approx(expected.unreliability([0, 0.3], goal), rel=2e-7)
        assert part.fewest_failures()[1] == expected.fault_tolerance()


@pytest.mark.parametrize("other", ["B lambda=0 dorm=0.5", "B lambda=1 dorm=0.4"])
def test_only_a_rate_other_than_0_may_differ(other):
    text = "toplevel T; T wsp A B; A lambda=1; B lambda=1 dorm=0.5;"
    changed = text.replace("B lambda=1 dorm=0.5", other)
    assert shape(pipeline_of(text).check()) != shape(pipeline_of(changed).check())


def test_unequal_pairs_in_series_are_built_in_batches(monkeypatch):
    """A pair of cold units with the rate r works at t with the probability (1 + r t) exp(-r t)."""
    batches = []

    def counting(systems, reductions):
        batches.append(len(systems))
        return solve_similar_parts(systems, reductions)

    monkeypatch.setattr(similar_parts, "solve_similar_parts", counting)
    monkeypatch.setattr(part_solver, "_MOST_SIMILAR_PARTS", 5)
    rates = range(1, 12)
    text = f"toplevel T; T or {' '.join(f'G{r}' for r in rates)};"
    text += "".join(f"G{r} csp A{r} B{r}; A{r} lambda={r}; B{r} lambda={r};" for r in rates)
    reliability = math.prod((1 + r * 0.1) * math.exp(-r * 0.1) for r in rates)
    assert pipeline_of(text).run().unreliability([0.1]) == pytest.approx([1 - reliability])
    assert batches == [5, 5]
