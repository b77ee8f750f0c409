"""The BDD of the static top: its function, and its limits on nodes and on address space."""

import itertools
import os
import subprocess
import sys

import oxidd.bdd
import psutil
import pytest

from faultbridge.measures import bdd
from faultbridge.measures.variable_order import ORDERS, NumberedLogic
from faultbridge.reduce.modules.static_top import NEGATION
from faultbridge.runtime.errors import LimitError

MEGABYTE = 2**20

TINY = """toplevel T; T and A B G; G csp C D E;
    A lambda=1; B lambda=2; C lambda=1; D lambda=1; E lambda=1;"""


def pairs(count):
    """An OR of ANDs, whose BDD has about 2^count nodes if the leaves keep their order."""
    gates = [(2, (i, count + i)) for i in range(count)]
    return NumberedLogic(2 * count, (*gates, (1, tuple(range(2 * count, 3 * count)))))


def built(logic):
    return bdd.build_bdd(logic, together=lambda leaf: [leaf])


def holds(diagram, failed):
    node = diagram.root
    while node > 1:
        has_failed = failed[diagram.order[diagram.level[node]]]
        node = (diagram.if_failed if has_failed else diagram.if_works)[node]
    return node == 1


@pytest.fixture
def bad_order(monkeypatch):
    monkeypatch.setattr(bdd, "ORDERS", [lambda logic: list(range(logic.leaves))])


def python_under_ulimit(kilobytes, *arguments):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    environment.pop("OXIDD_STACK_SIZE", None)
    command = ["sh", "-c", f'ulimit -v {kilobytes} && exec "$@"', "sh", sys.executable, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


@pytest.fixture
def leave_room(monkeypatch):
    """Pretends that `ulimit -v` leaves some megabytes."""
    monkeypatch.delenv("OXIDD_STACK_SIZE", raising=False)

    def leave(megabytes):
        def limit():
            return psutil.Process().memory_info().vms + int(megabytes * MEGABYTE)

        monkeypatch.setattr(bdd, "address_space_limit", limit)

    return leave


@pytest.mark.parametrize("threshold", [1, 2, 3, 4])
def test_a_vote_has_its_truth_table(threshold):
    diagram = built(NumberedLogic(4, ((threshold, (0, 1, 2, 3)),)))
    for failed in itertools.product([False, True], repeat=4):
        assert holds(diagram, failed) == (sum(failed) >= threshold)


@pytest.mark.parametrize(("threshold", "constant"), [(1, True), (2, False)])
def test_an_event_beside_its_negation_is_a_constant(threshold, constant):
    diagram = built(NumberedLogic(1, ((NEGATION, (0,)), (threshold, (0, 1)))))
    assert holds(diagram, [False]) == holds(diagram, [True]) == constant


def test_a_diagram_that_outgrows_the_small_table_is_built_in_the_large_one(monkeypatch, bad_order):
    monkeypatch.setattr(bdd, "_TABLES", (100, 10_000))
    assert len(built(pairs(8)).level) == 2**9  # the known size of this function in this order


def test_a_diagram_that_outgrows_all_tables_is_a_limit(monkeypatch, bad_order):
    monkeypatch.setattr(bdd, "_TABLES", (100, 200))
    with pytest.raises(LimitError, match="has more than 200 nodes$"):
        built(pairs(8))


@pytest.mark.parametrize("wide_gates", [1, 2])
def test_another_order_is_tried_before_a_larger_table(monkeypatch, wide_gates):
    """A wide AND over one event of each pair is listed first, and tears the pairs apart."""
    monkeypatch.setattr(bdd, "_TABLES", (5_000,))
    wide = [(30, tuple(range(30 * side, 30 * side + 30))) for side in range(wide_gates)]
    small = pairs(30).gates[:-1]
    top = (1, tuple(range(60, 90 + wide_gates)))
    assert len(built(NumberedLogic(60, (*wide, *small, top))).level) < 500


@pytest.mark.parametrize("heuristic", ORDERS)
def test_each_order_has_every_leaf_once(heuristic):
    logic = NumberedLogic(4, ((1, (2, 0)), (2, (0, 3, 4)), (2, (1, 5, 4))))
    assert sorted(heuristic(logic)) == [0, 1, 2, 3]


def test_a_diagram_that_outgrows_the_address_space_is_a_limit(leave_room, bad_order):
    leave_room(147)
    assert len(built(pairs(8)).level) == 2**9
    with pytest.raises(LimitError, match=r"more than 1\d,\d\d\d nodes, .*\(ulimit -v\)"):
        built(pairs(16))
    leave_room(100)
    with pytest.raises(LimitError, match="leaves no room for a decision diagram; raise it$"):
        built(pairs(2))


@pytest.mark.parametrize("size", [str(600 * MEGABYTE), "a word, which means 1 GiB"])
def test_the_users_stack_size_counts_and_stays(leave_room, monkeypatch, size):
    leave_room(500)
    built(pairs(2))
    assert "OXIDD_STACK_SIZE" not in os.environ

    monkeypatch.setenv("OXIDD_STACK_SIZE", size)
    with pytest.raises(LimitError, match="or lower OXIDD_STACK_SIZE"):
        built(pairs(2))
    leave_room(2000)
    built(pairs(2))
    assert os.environ["OXIDD_STACK_SIZE"] == size


def test_a_small_tree_reserves_a_small_table_and_stack(monkeypatch):
    real_manager = oxidd.bdd.BDDManager
    reserved = []

    def watched_manager(capacity, *arguments, **more):
        reserved.append(16 * capacity + int(os.environ["OXIDD_STACK_SIZE"]))
        return real_manager(capacity, *arguments, **more)

    monkeypatch.delenv("OXIDD_STACK_SIZE", raising=False)
    monkeypatch.setattr(oxidd.bdd, "BDDManager", watched_manager)
    built(pairs(8))
    assert 0 < sum(reserved) < 8 * MEGABYTE


def test_a_wide_gate_makes_hardly_more_nodes_than_it_keeps():
    """An OR keeps one node an input. Built in the wrong order, it would make 100^2 / 2."""
    top = bdd.top_function(NumberedLogic(100, ((1, tuple(range(100))),)), range(100), 2**14)
    assert top.manager.num_inner_nodes() <= 200


def test_a_tiny_tree_runs_in_little_address_space(write):
    """One gigabyte is less than OxiDD's own stack would take."""
    done = python_under_ulimit(1_000_000, "-m", "faultbridge", "analyze", write(TINY))
    assert done.returncode == 0, done.stderr
    assert "3.13831019" in done.stdout


def test_a_deep_diagram_does_not_need_the_stack_of_oxidds_own_thread():
    """The AND with the last variable recurses through all 30,000 levels of the OR."""
    script = """
import threading
from faultbridge.measures.bdd import top_function
from faultbridge.measures.variable_order import NumberedLogic

def count_nodes():
    logic = NumberedLogic(30_001, ((1, tuple(range(30_000))), (2, (30_001, 30_000))))
    print(top_function(logic, range(30_001), 2**17).node_count())

threading.stack_size(2**26)
threading.Thread(target=count_nodes).start()
"""
    done = python_under_ulimit(1_000_000, "-c", script)
    assert done.stdout == "30003\n", done.stderr  # a node for each variable, and two terminals
