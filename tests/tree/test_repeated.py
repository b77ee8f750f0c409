"""A child that is listed twice is warned of exactly where the interpreter sees a difference."""

import pytest
from support.oracle import Oracle, system

from faultbridge.tree.formats.read import parse_tree


def tree_with(gate):
    """The clock ends every run, so that the MTTF is finite."""
    top = "T or Both Clock; Both and X Z" if gate.startswith("seq") else "T or G Clock"
    return parse_tree(f"toplevel T; {top}; G {gate}; X lambda=1; Z lambda=2; Clock lambda=1;")


@pytest.mark.parametrize(
    ("gate", "without_repetition", "meaning"),
    [
        ("2of3 X X Z", "2of2 X Z", "counts that often towards the 2"),
        ("1of3 X X Z", "1of2 X Z", None),
        ("3of3 X X Z", "2of2 X Z", None),
        ("and X X Z", "and X Z", None),
        ("or X X Z", "or X Z", None),
        ("pand X X Z", "pand X Z", "never fails unless ties are inclusive"),
        ("pand< X X Z", "pand< X Z", "so the gate never fails"),
        ("pand<= X X Z", "pand<= X Z", None),
        ("pand<= X Z X", "pand<= X Z", "only if it fails together"),
        ("por< X Z X", "por< X Z", "so the gate never fails"),
        ("por<= X Z X", "por<= X Z", None),
        ("por< Z X X", "por< Z X", None),
        ("seq X X Z", "seq X Z", None),
        ("seq X Z X", "seq X Z", "only if it fails together"),
    ],
)
def test_warning(gate, without_repetition, meaning):
    tree = tree_with(gate)
    differs = Oracle(system(tree)).mttf() != Oracle(system(tree_with(without_repetition))).mttf()
    assert differs == (meaning is not None)
    assert len(tree.warnings) == int(differs)
    for warning in tree.warnings:
        assert '"G" lists "X" more than once' in warning
        assert meaning in warning


def test_many_such_gates_give_few_warnings():
    gates = "".join(f"G{i} 2of3 X X Z;" for i in range(7))
    warnings = parse_tree(f"toplevel G0; {gates} X lambda=1; Z lambda=1;").warnings
    assert len(warnings) == 6
    assert warnings[-1].endswith('"G5", "G6"')
