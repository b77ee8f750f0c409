"""Reading and writing recovery files."""

import json
import re
from pathlib import Path
from random import Random

import pytest
from recovery.machines import random_automaton

from faultbridge.recovery.automaton import Automaton, Claim, Strategy, Transition
from faultbridge.recovery.file import parse_strategy, read_strategy, strategy_text
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import decode

# Every later release has to open this file, so it is never edited.
SAMPLE = Path(__file__).with_name("version1.json")
COOLER = "K\u00fchler 1"
TWO_GATES = Automaton(
    events=("A", "B", "Power"),
    states=2,
    initial=0,
    transitions=(
        Transition(0, frozenset({"A"}), (Claim("Left", "S"),), 1),
        Transition(0, frozenset({"B", "Power"}), (Claim("Right", "S"),), 1),
        Transition(1, frozenset({"B"}), (), 0),
    ),
)
COOLING = Automaton(
    events=(COOLER,),
    states=1,
    initial=0,
    transitions=(Transition(0, frozenset({COOLER}), (Claim("Cooling", "K\u00fchler 2"),), 0),),
)
STRATEGY = Strategy((TWO_GATES, COOLING))

# Paths into the sample's JSON.
MACHINE = ("automata", 0)
TRANSITION = (*MACHINE, "transitions", 2)
REMOVED = object()


def parse(text):
    return parse_strategy(decode(text.encode(), "r.json"))


def changed(path, value):
    """The sample's text with the value at a path replaced, or REMOVED."""
    document = json.loads(SAMPLE.read_bytes())
    *outer_keys, last_key = path
    container = document
    for key in outer_keys:
        container = container[key]
    if value is REMOVED:
        del container[last_key]
    else:
        container[last_key] = value
    return json.dumps(document)


def paths_within(value):
    """The path to every value that lies inside a JSON value."""
    if isinstance(value, list):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for key, child in value.items():
            yield (key,)
            for path in paths_within(child):
                yield (key, *path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_version_1_opens(tmp_path, encoding):
    (tmp_path / "r.json").write_text(SAMPLE.read_text("utf-8"), encoding, newline="\r\n")
    assert read_strategy(tmp_path / "r.json") == STRATEGY


def test_the_text_is_the_sample_with_sorted_guards():
    expected = changed((*MACHINE, "transitions", 1, "guard"), ["B", "Power"])
    assert json.loads(strategy_text(STRATEGY)) == json.loads(expected)


def test_the_text_has_the_documented_layout():
    page = (Path(__file__).parents[2] / "docs" / "recovery-automata.md").read_text("utf-8")
    example = re.search(r"```json\n(.*?)```", page, re.DOTALL)[1]
    assert strategy_text(parse(example)) == example


def test_what_is_written_reads_back():
    events = ["A", 'say "no"', "back\\slash\n", "\u2028\U0001f680\x1a"]
    for seed in range(40):
        rng = Random(seed)
        strategy = Strategy(tuple(random_automaton(rng, events) for _ in range(seed % 3)))
        assert parse(strategy_text(strategy)) == strategy


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("a\u202eb", r"a\u202eb"),
        ("\u2066\u200f\u061c", r"\u2066\u200f\u061c"),
        ("\x1b[2J\x7f\x9b", r"\u001b[2J\u007f\u009b"),
        ("\t\u2028\u2029", r"\t\u2028\u2029"),
        ("\U000e0041", r"\udb40\udc41"),
        # Left raw, these accents would be read as part of the escapes' last letters.
        ("\u202e\u0301\u0301x\u0301", r"\u202e\u0301\u0301" + "x\u0301"),
        ("\n\u0303", r"\n\u0303"),
        # Letters of any script, symbols and blanks stay as they are.
        ("K\u00fchler\u00a0泵\u3000\U0001f680", "K\u00fchler\u00a0泵\u3000\U0001f680"),
    ],
)
def test_only_what_does_not_print_is_escaped(name, written):
    transition = Transition(0, frozenset({name}), (Claim(gate=name, spare=name),), 0)
    strategy = Strategy((Automaton((name,), 1, 0, (transition,)),))
    text = strategy_text(strategy)
    assert text.count(f'"{written}"') == 4  # in the events and the guard, as gate and as spare
    assert parse(text) == strategy


def test_escaped_accents_are_composed():
    assert parse(changed(("automata", 1, "events", 0), "Ku\u0308hler 1")) == STRATEGY


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("format",), "jani", 'format: expected "faultbridge-recovery", found the text "jani"'),
        (("version",), REMOVED, 'the key "version" is missing'),
        (("version",), True, "version: expected the whole number 1 or 2, found true"),
        (("version",), 0, "version: expected the whole number 1 or 2, found 0"),
        (("automata",), {}, "automata: expected a list, found an object"),
        ((*MACHINE, "intial"), 0, 'automata[0]: unknown key "intial"; did you mean "initial"?'),
        (
            (*MACHINE, "states"),
            0,
            "automata[0].states: expected a count of states from 1 to 1000000, found 0",
        ),
        ((*MACHINE, "states"), 10**99, "to 1000000, found a number of 100 digits"),
        ((*MACHINE, "states"), 2.0, "found 2.0"),
        (
            (*MACHINE, "initial"),
            False,
            "automata[0].initial: expected a state from 0 to 1, found false",
        ),
        ((*MACHINE, "events", 1), "A", 'automata[0].events: the event "A" is listed twice'),
        ((*MACHINE, "events", 1), "", "automata[0].events[1]: expected a name"),
        (
            (*MACHINE, "events", 1),
            "x\ud800",
            r'events[1]: the name "x\ud800" has half of a surrogate pair',
        ),
        ((*MACHINE, "events", 1), "x\0", r'the name "x\x00" has a null character'),
        (
            (*TRANSITION, "to"),
            2,
            "automata[0].transitions[2].to: expected a state from 0 to 1, found 2",
        ),
        ((*TRANSITION, "from"), -1, "transitions[2].from: expected a state from 0 to 1, found -1"),
        ((*TRANSITION, "guard"), [], "transitions[2].guard: a guard needs at least one event"),
        ((*TRANSITION, "guard"), "B", 'transitions[2].guard: expected a list, found the text "B"'),
        (
            (*TRANSITION, "guard"),
            ["Powr"],
            '.guard: "Powr" is not in this automaton\'s "events"; did you mean "Power"?',
        ),
        (
            TRANSITION,
            {"from": 0, "guard": ["B", "Power"], "actions": [], "to": 0},
            'on "B", "Power", in transitions[1]',
        ),
        (
            (*TRANSITION, "actions"),
            [{"gate": "G", "spare": "S"}, {"gate": "G", "spare": "T"}],
            '.actions: two claims for the gate "G"',
        ),
        (
            (*TRANSITION, "actions"),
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
        ('{"format": "faultbridge-recovery", "version": 3, "machines": 1}', "has version 3"),
    ],
)
def test_other_files_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


def test_any_value_anywhere_gives_an_input_error_or_a_strategy_that_can_be_saved():
    scalars = [None, True, -1, 1, 0.5, float("nan"), "", "A"]
    containers = [[], [[]], {}, {"gate": []}]
    for path in paths_within(json.loads(SAMPLE.read_bytes())):
        for value in [REMOVED, *scalars, *containers]:
            try:
                strategy = parse(changed(path, value))
            except InputError:
                continue
            assert parse(strategy_text(strategy)) == strategy
