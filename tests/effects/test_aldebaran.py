"""The reader of Aldebaran files."""

import pytest

from faultbridge.effects.aldebaran import parse_aldebaran
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import Source


def parse(text):
    return parse_aldebaran(Source("m.aut", text))


def test_labels_may_be_bare_or_hold_commas_and_the_start_is_any_state():
    text = '\n des (7,3,9000000000)\n(7, "put(1, 2)", 3)\n\n( 3,tau , 7 )\n(5,"tau",5)\n'
    system, warnings = parse(text)
    assert [system.valuation(state) for state in system.source] == [{"state": "7"}, {"state": "3"}]
    assert [system.names(edge) for edge in range(2)] == [("put(1, 2)",), ("tau",)]
    (warning,) = warnings
    assert warning.startswith("m.aut: 8999999998 of the 9000000000 states cannot be reached")


def test_a_system_may_have_no_transitions():
    system, warnings = parse("des (0, 0, 1)")
    assert (system.size, warnings) == (1, [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "m.aut: expected the header"),
        ("des (2, 0, 2)", "m.aut:1: there is no state 2"),
        ("des (0, 1, 2)\n(0, a, 2)", "m.aut:2: there is no state 2"),
        ("des (0, 2, 2)\n(0, a, 1)", "m.aut:1: the header says 2 transitions, but the file has 1"),
        ("des (0, 1, 2)\n(0, a, 1 1/2 0)", "m.aut:2: expected"),
        ('des (0, 1, 2)\n(0, "a, 1)', "m.aut:2: the label's closing quote"),
        ("des (0, 1, 2)\n(0, “a”, 1)", "m.aut:2: the label is in curly quotes"),
        ("des (0, 1, 2)\n(0, , 1)", "m.aut:2: the label is empty"),
        ('des (0, 1, 2)\n(0, "a", 1) (1, "b", 0)', "m.aut:2: expected one transition"),
        ("des (0, 1, 2)\n(0, a, 1) (1, b, 0)", "m.aut:2: expected one transition"),
    ],
)
def test_bad_files_are_refused_with_their_line(text, message):
    with pytest.raises(InputError) as error:
        parse(text)
    assert str(error.value).startswith(message)
