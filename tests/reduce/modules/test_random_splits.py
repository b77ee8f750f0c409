"""Splitting on random trees, against the oracle and against solving without any reduction."""

from collections import Counter
from functools import cache

import pytest
from support.oracle import Oracle, system
from support.trees import modular_tree, random_tree

import faultbridge
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline
from faultbridge.reduce.modules.signature import signature
from faultbridge.reduce.modules.split import split
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.defaults import resolve
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.model import Kind
from faultbridge.tree.semantics.structure import Structure

SEEDS = range(48)
STATIC_FEATURES = ("and", "or", "vot", "fdep", "pdep", "prob", "phases")


@cache
def features_of(seed):
    """What a modular tree gives splitting and solving to do, once it has been rewritten."""
    tree = resolve(parse_tree(modular_tree(seed)), "nddft")
    pipeline = Pipeline(tree, Options())
    found = pipeline.split(pipeline.rewrite())
    parts = found.parts
    signatures = {signature(part) for part in parts}
    is_present = {
        "several parts": len(parts) > 1,
        "three parts": len(parts) == 3,
        "equal parts": len(signatures) < len(parts),
        "several outputs": any(len(part.outputs) > 1 for part in parts),
        "warm spare": any(map(has_warm_spare, parts)),
        "choice about a shared spare": any(map(has_choice_about_shared_spare, parts)),
    }
    features = {feature for feature, present in is_present.items() if present}
    return features | static_dependencies(tree) | differences_between_copies(tree)


def has_warm_spare(part):
    return any(0 < event.dorm < 1 and event.name in part.activated_by for event in part.events)


def has_choice_about_shared_spare(part):
    gates = part.gates([Kind.SPARE])
    is_shared = any(len(part.spare_gates_of(gate.children[1])) > 1 for gate in gates)
    return is_shared and any(map(Structure(part).has_choice, gates))


def static_dependencies(tree):
    """The kinds of the dependencies that splitting turns into logic."""
    after = split(system(tree)).system
    dependencies = tree.gates([Kind.FDEP, Kind.PDEP])
    return {f"static {gate.kind}" for gate in dependencies if gate.name not in after.nodes}


def differences_between_copies(tree):
    """The attributes in which a node of part 0 differs from its copy in part 1."""
    found = set()
    for letter in "ABGV":
        node = tree.nodes.get(f"{letter}0")
        copy = tree.nodes.get(f"{letter}1")
        for attribute in ("rate", "dorm", "phases", "inclusive", "k"):
            if getattr(node, attribute, None) != getattr(copy, attribute, None):
                found.add(f"only {attribute} differs")
    return found


def test_the_modular_trees_reach_all_that_splitting_has_to_handle():
    counts = Counter()
    for seed in SEEDS:
        counts.update(features_of(seed))
    at_least = {
        "several parts": 40,
        "three parts": 5,
        "equal parts": 8,
        "several outputs": 3,
        "warm spare": 15,
        "choice about a shared spare": 4,
        "static fdep": 8,
        "static pdep": 8,
        "only rate differs": 3,
        "only dorm differs": 6,
        "only phases differs": 2,
        "only inclusive differs": 2,
        "only k differs": 2,
    }
    assert {name: counts[name] for name in at_least if counts[name] < at_least[name]} == {}


def seeds_with_each_feature_twice():
    counts = Counter()
    seeds = []
    for seed in SEEDS:
        if any(counts[feature] < 2 for feature in features_of(seed)):
            seeds.append(seed)
            counts.update(features_of(seed))
    return seeds


def test_modular_trees_have_the_measures_of_the_oracle_with_and_without_reduction(
    in_process, write
):
    for seed in seeds_with_each_feature_twice():
        semantics = "dft" if seed % 3 == 0 else "nddft"
        text = modular_tree(seed)
        oracle = Oracle(system(text, semantics))
        path = write(text)
        results = []
        for reduce in (True, False):
            options = Options(semantics=semantics, reduce=reduce)
            result = faultbridge.analyze(path, times=[0.7], options=options)
            assert result.mttf.max == pytest.approx(float(oracle.mttf()), rel=1e-6), seed
            assert result.fault_tolerance == oracle.fault_tolerance(), seed
            ((_, unreliability),) = result.unreliability
            results.append(unreliability.max)
        by_parts, whole = results
        assert by_parts == pytest.approx(whole, rel=1e-6), seed


def test_a_static_top_fails_like_the_tree_that_it_was_made_of():
    for seed in range(60):
        whole = system(random_tree(seed, STATIC_FEATURES))
        before = Oracle(whole)
        after = Oracle(split(whole).system)
        assert after.mttf() == before.mttf(), seed
        assert after.failure_probability() == before.failure_probability(), seed


def systems_to_split():
    for seed in range(30):
        yield system(modular_tree(seed))
        yield system(random_tree(seed))
        yield system(random_tree(seed, STATIC_FEATURES, events=9))


def test_no_node_is_in_two_parts_or_also_in_the_static_top():
    for whole in systems_to_split():
        found = split(whole)
        static_top = reachable([found.top], found.children)
        places = Counter(name for name in static_top if name not in found.part_of)
        for part in found.parts:
            places.update(part.nodes.keys())
        assert set(places.values()) == {1}


def test_each_part_gets_the_lowest_module_around_it():
    for whole in systems_to_split():
        found = split(whole)
        for number, part in enumerate(found.parts):
            modules = {}
            for name in reachable([found.top], found.children):
                inside = reachable([name], found.children).keys()
                if inside >= set(part.outputs) and is_module(found, name):
                    modules[name] = len(inside)
            assert found.module_of[number] == min(modules, key=modules.get)


def is_module(found, root):
    """By the definition: nothing below the root, and no part there, is used from outside."""
    inside = set(reachable([root], found.children))
    used_from_outside = set()
    for gate in found.logic.keys() - inside:
        used_from_outside.update(found.children(gate))
    for part in found.parts:
        if not inside.issuperset(part.outputs) and not inside.isdisjoint(part.outputs):
            return False
    return used_from_outside & inside <= {root}
