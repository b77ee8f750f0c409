"""Which of two different values of the MTTF is wrong, by the plain interpreter's exact one."""

from dataclasses import replace
from functools import partial

from faultbridge.jobs.crosscheck.result import Comparison, Side, agree
from faultbridge.jobs.crosscheck.subject import Subject
from faultbridge.jobs.results import Range
from faultbridge.measures.enumeration import enumerated_mttf
from faultbridge.runtime.errors import InputError, LimitError
from faultbridge.runtime.units import time_with_unit
from faultbridge.tree.semantics.system import System


def refereed(
    row: Comparison, subject: Subject, sides: tuple[str, str], ours_are_bounds: bool = False
) -> Comparison:
    """A row whose two values differ, with the wrong one named. `sides` is what to call each."""
    assert row.ours is not None and row.other is not None
    try:
        exact = subject.compute("the plain interpreter", partial(_exact_mttf, subject.system))
    except (InputError, LimitError) as error:
        return _with_note(row, f"the plain interpreter cannot tell which is wrong: {error}")
    wrong = _wrong_side(agree(row.ours, exact, ours_are_bounds), agree(row.other, exact))
    blame = {
        "ours": f"{sides[0]} is wrong",
        "other": f"{sides[1]} is wrong",
        "both": "both are wrong",
        None: "both are within the tolerance",
    }
    value = time_with_unit(str(exact), subject.options.time_unit)
    row = replace(row, interpreter=exact, wrong=wrong)
    return _with_note(row, f"{blame[wrong]}: the plain interpreter gives {value}")


def _exact_mttf(system: System) -> Range:
    least = greatest = enumerated_mttf(system, min)
    if system.semantics == "dft":
        greatest = enumerated_mttf(system, max)
    return Range(float(least), float(greatest))


def _wrong_side(ours_is_right: bool, other_is_right: bool) -> Side | None:
    if ours_is_right:
        return None if other_is_right else "other"
    return "ours" if other_is_right else "both"


def _with_note(row: Comparison, note: str) -> Comparison:
    return replace(row, note=f"{note}; {row.note}" if row.note else note)
