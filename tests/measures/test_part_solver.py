"""Equal parts are solved once, and large parts side by side."""

import pytest
from support.oracle import system

from faultbridge.encode.tree import Reductions
from faultbridge.measures.part_solver import LARGE_PART, PartSolver, side_by_side
from faultbridge.runtime import worker


def warm_spare(primary, spare, dormancy):
    return system(f"""toplevel T; T wsp {primary} {spare};
        {primary} lambda=1; {spare} lambda=1 dorm={dormancy};""")


def any_of(count):
    names = [f"E{i}" for i in range(count)]
    return system(f"toplevel T; T or {' '.join(names)}; {' lambda=1; '.join(names)} lambda=1;")


def test_parts_that_differ_only_in_names_are_solved_once():
    solver = PartSolver()
    systems = [warm_spare("A", "B", 1), warm_spare("C", "D", 1), warm_spare("A", "B", 0)]
    hot, renamed, cold = solver.solve([(part, "given") for part in systems], with_mttf=True)

    assert renamed is hot
    assert solver.solve([(systems[1], "given")], with_mttf=True) == [hot]
    assert hot.mttf == pytest.approx({"min": 1.5, "max": 1.5})
    assert cold.mttf == pytest.approx({"min": 2, "max": 2})


def test_only_large_systems_are_given_to_other_processes(monkeypatch):
    monkeypatch.setattr(worker, "in_parallel", lambda work, keys: ["elsewhere" for _ in keys])
    systems = {"small": any_of(LARGE_PART - 1), "large": any_of(LARGE_PART)}
    assert side_by_side(systems, lambda _: "here") == {"small": "here", "large": "elsewhere"}


def test_reductions_can_be_switched_off():
    """Canonical states make one of the three ways in which the top can have failed."""
    job = [(any_of(3), "given")]
    [reduced] = PartSolver().solve(job)
    [plain] = PartSolver(Reductions.none()).solve(job)
    assert (reduced.states, plain.states) == (2, 4)
