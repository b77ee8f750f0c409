"""The BDD of the static top: its function, and its limits on nodes and on address space."""

import itertools
import os
import subprocess
import sys

import oxidd.bdd
import psutil
import pytest
from support.oracle import system

from faultbridge.measures import bdd
from faultbridge.reduce.modules.split import split
from faultbridge.runtime.errors import LimitError

MEGABYTE = 2**20

TINY = """toplevel T; T and A B G; G csp C D E;
    A lambda=1; B lambda=2; C lambda=1; D lambda=1; E lambda=1;"""


def pairs(count):
    """An OR of ANDs, and an order of its events in which its BDD has about 2^count nodes."""
    text = f"toplevel T; T or {' '.join(f'P{i}' for i in range(count))};"
    for i in range(count):
        text += f"P{i} and A{i} B{i}; A{i} lambda=1; B{i} lambda=1;"
    order = [f"A{i}" for i in range(count)] + [f"B{i}" for i in range(count)]
    return split(system(text)), order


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
    text = f"toplevel T; T {threshold}of4 A B C D;"
    text += "A lambda=1; B lambda=1; C lambda=1; D lambda=1;"
    top = bdd.build_bdd(split(system(text)), "ABCD")
    for failed in itertools.product([False, True], repeat=4):
        assert top.eval(enumerate(failed)) == (sum(failed) >= threshold)


def test_a_diagram_that_outgrows_the_small_table_is_built_in_the_large_one(monkeypatch):
    monkeypatch.setattr(bdd, "_SMALL_TABLE", 100)
    top = bdd.build_bdd(*pairs(8))
    assert top.sat_count(16) == 4**8 - 3**8


def test_a_diagram_that_outgrows_both_tables_is_a_limit(monkeypatch):
    monkeypatch.setattr(bdd, "_SMALL_TABLE", 100)
    monkeypatch.setattr(bdd, "_LARGEST_TABLE", 200)
    with pytest.raises(LimitError, match="has more than 200 nodes$"):
        bdd.build_bdd(*pairs(8))


def test_a_diagram_that_outgrows_the_address_space_is_a_limit(leave_room):
    leave_room(147)
    assert bdd.build_bdd(*pairs(8)).sat_count(16) == 4**8 - 3**8
    with pytest.raises(LimitError, match=r"more than 1\d,\d\d\d nodes, .*\(ulimit -v\)"):
        bdd.build_bdd(*pairs(16))
    leave_room(100)
    with pytest.raises(LimitError, match="leaves no room for a decision diagram; raise it$"):
        bdd.build_bdd(*pairs(2))


@pytest.mark.parametrize("size", [str(600 * MEGABYTE), "a word, which means 1 GiB"])
def test_the_users_stack_size_counts_and_stays(leave_room, monkeypatch, size):
    leave_room(500)
    bdd.build_bdd(*pairs(2))
    assert "OXIDD_STACK_SIZE" not in os.environ

    monkeypatch.setenv("OXIDD_STACK_SIZE", size)
    with pytest.raises(LimitError, match="or lower OXIDD_STACK_SIZE"):
        bdd.build_bdd(*pairs(2))
    leave_room(2000)
    bdd.build_bdd(*pairs(2))
    assert os.environ["OXIDD_STACK_SIZE"] == size


def test_a_small_tree_reserves_a_small_table_and_stack(monkeypatch):
    real_manager = oxidd.bdd.BDDManager
    reserved = []

    def watched_manager(capacity, *arguments, **more):
        reserved.append(16 * capacity + int(os.environ["OXIDD_STACK_SIZE"]))
        return real_manager(capacity, *arguments, **more)

    monkeypatch.delenv("OXIDD_STACK_SIZE", raising=False)
    monkeypatch.setattr(oxidd.bdd, "BDDManager", watched_manager)
    bdd.build_bdd(*pairs(8))
    assert 0 < sum(reserved) < 8 * MEGABYTE


def test_a_wide_gate_makes_hardly_more_nodes_than_it_keeps():
    """An OR keeps one node an input. Built in the wrong order, it would make 100^2 / 2."""
    names = [f"E{i}" for i in range(100)]
    text = f"toplevel T; T or {' '.join(names)}; {' lambda=1; '.join(names)} lambda=1;"
    top = bdd.build_bdd(split(system(text)), names)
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
from types import SimpleNamespace
from faultbridge.measures.bdd import build_bdd

def count_nodes():
    names = [f"E{i}" for i in range(30_001)]
    logic = {"Any": (1, names[:-1]), "Top": (2, ["Any", names[-1]])}
    print(build_bdd(SimpleNamespace(logic=logic, top="Top"), names).node_count())

threading.stack_size(2**26)
threading.Thread(target=count_nodes).start()
"""
    done = python_under_ulimit(1_000_000, "-c", script)
    assert done.stdout == "30003\n", done.stderr  # a node for each variable, and two terminals
