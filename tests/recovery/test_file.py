import json
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest
from recovery.machines import random_automaton

from faultbridge.recovery.automaton import Automaton, Claim, Strategy, Transition
from faultbridge.recovery.file import parse_strategy, read_strategy, strategy_text
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import Source

# Every later release has to open this file, so it is never edited.
SAMPLE = Path(__file__).with_name("version1.json")
COOLER = "K\u00fchler 1"
STRATEGY = Strategy(
    (
        Automaton(
            ("A", "B", "Power"),
            2,
            0,
            (
                Transition(0, frozenset("A"), (Claim("Left", "S"),), 1),
                Transition(0, frozenset({"B", "Power"}), (Claim("Right", "S"),), 1),
                Transition(1, frozenset("B"), (), 0),
            ),
        ),
        Automaton(
            (COOLER,),
            1,
            0,
            (Transition(0, frozenset({COOLER}), (Claim("Cooling", "K\u00fchler 2"),), 0),),
        ),
    )
)
FIRST = ("automata", 0)
MOVE = (*FIRST, "transitions", 2)


def parse(text):
    return parse_strategy(Source("r.json", text))


def changed(path, value):
    """The sample's text with one value replaced, or removed for `...`."""
    document = parent = json.loads(SAMPLE.read_bytes())
    for key in path[:-1]:
        parent = parent[key]
    if value is ...:
        del parent[path[-1]]
    else:
        parent[path[-1]] = value
    return json.dumps(document)


def paths(value, path=()):
    children = (
        value.items()
        if isinstance(value, dict)
        else enumerate(value)
        if isinstance(value, list)
        else ()
    )
    for key, child in children:
        yield (*path, key)
        yield from paths(child, (*path, key))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_version_1_opens(tmp_path, encoding):
    (tmp_path / "r.json").write_text(SAMPLE.read_text("utf-8"), encoding, newline="\r\n")
    assert read_strategy(tmp_path / "r.json") == STRATEGY


def test_text_is_the_sample_with_sorted_guards_and_one_transition_a_line():
    text = strategy_text(STRATEGY)
    assert json.loads(text) == json.loads(
        changed((*FIRST, "transitions", 1, "guard"), ["B", "Power"])
    )
    assert [
        json.loads(line.rstrip(","))["to"] for line in text.splitlines() if '"from"' in line
    ] == [1, 1, 0, 0]
    assert COOLER in text


def test_round_trip():
    for seed in range(40):
        events = ["A", 'say "no"', "back\\slash\n", "\u2028\U0001f680\x1a"]
        strategy = Strategy(
            tuple(random_automaton(Random(seed + i), events) for i in range(seed % 3))
        )
        assert parse(strategy_text(strategy)) == strategy


def test_escaped_accents_are_composed():
    assert parse(changed(("automata", 1, "events", 0), "Ku\u0308hler 1")) == STRATEGY


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("format",), "jani", 'format: expected "faultbridge-recovery", found the text "jani"'),
        (("version",), ..., 'the key "version" is missing'),
        (("version",), True, "version: expected the whole number 1, found true"),
        (("version",), 0, "version: expected the whole number 1, found 0"),
        (("automata",), {}, "automata: expected a list, found an object"),
        ((*FIRST, "intial"), 0, 'automata[0]: unknown key "intial"; did you mean "initial"?'),
        (
            (*FIRST, "states"),
            0,
            "automata[0].states: expected a count of states from 1 to 1000000, found 0",
        ),
        ((*FIRST, "states"), 10**99, "to 1000000, found a number of 100 digits"),
        ((*FIRST, "states"), 2.0, "found 2.0"),
        (
            (*FIRST, "initial"),
            False,
            "automata[0].initial: expected a state from 0 to 1, found false",
        ),
        ((*FIRST, "events", 1), "A", 'automata[0].events: the event "A" is listed twice'),
        ((*FIRST, "events", 1), "", "automata[0].events[1]: expected a name"),
        (
            (*FIRST, "events", 1),
            "x\ud800",
            r'events[1]: the name "x\ud800" has half of a surrogate pair',
        ),
        ((*FIRST, "events", 1), "x\0", r'the name "x\x00" has a null character'),
        ((*MOVE, "to"), 2, "automata[0].transitions[2].to: expected a state from 0 to 1, found 2"),
        ((*MOVE, "from"), -1, "transitions[2].from: expected a state from 0 to 1, found -1"),
        ((*MOVE, "guard"), [], "transitions[2].guard: a guard needs at least one event"),
        ((*MOVE, "guard"), "B", 'transitions[2].guard: expected a list, found the text "B"'),
        (
            (*MOVE, "guard"),
            ["Powr"],
            '.guard: "Powr" is not in this automaton\'s "events"; did you mean "Power"?',
        ),
        (
            MOVE,
            {"from": 0, "guard": ["B", "Power"], "actions": [], "to": 0},
            'on "B", "Power", in transitions[1]',
        ),
        (
            (*MOVE, "actions"),
            [{"gate": "G", "spare": s} for s in "ST"],
            '.actions: two claims for the gate "G"',
        ),
        (
            (*MOVE, "actions"),
            [{"gate": "G"}],
            'transitions[2].actions[0]: the key "spare" is missing',
        ),
    ],
)
def test_a_fault_is_named_with_its_place(path, value, message):
    with pytest.raises(InputError, match=r"^r\.json: ") as error:
        parse(changed(path, value))
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "the file is empty"),
        ("[]", "not a recovery file"),
        ('{"toplevel": "1", "nodes": []}', "not a recovery file"),
        ('toplevel "T";', "r.json:1:1: not valid JSON"),
        ('{"format": "faultbridge-recovery", "version": 2, "machines": 1}', "has version 2"),
    ],
)
def test_other_files_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


def test_any_value_anywhere_gives_an_input_error_or_a_strategy_that_can_be_saved():
    for path in paths(json.loads(SAMPLE.read_bytes())):
        for value in (
            ...,
            None,
            True,
            -1,
            1,
            0.5,
            float("nan"),
            "",
            "A",
            [],
            [[]],
            {},
            {"gate": []},
        ):
            with suppress(InputError):
                strategy = parse(changed(path, value))
                assert json.loads(strategy_text(strategy))["version"] == 1
