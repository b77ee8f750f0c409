"""What is wrong or not supported is refused by name and line."""

import re
from random import Random

import pytest

from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import Source
from faultbridge.slim.options import SlimOptions
from faultbridge.slim.translate import translate

# A correct model, with room for one more line.
FRAME = """\
system Part features i: in data port bool; o: out data port bool; e: in event port; end Part;
system implementation Part.I subcomponents hidden: data bool; end Part.I;
system Top features x: out data port bool; y: in data port bool; go: out event port; end Top;
system implementation Top.I subcomponents p: system Part.I; n: data [0 .. 3]; k: data enum (u, v);
modes a: initial mode; b: mode;
{}
end Top.I;
"""
ADDED_LINE = 6


def translated(text, **options):
    return translate(Source("m.slim", text), SlimOptions(**options))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("transitions * -[]-> a;", "every mode"),
        ("transitions a -[when x xor y]-> a;", "xor"),
        ("transitions a -[then n := case x : 1 otherwise 2 end]-> a;", "case expressions"),
        ("transitions a -[@activation]-> a;", "@activation"),
        ("subcomponents q: system Lib::Part.I;", "packages"),
        ("properties FaultInjections => ();", '"FaultInjections" is not supported'),
        ("properties Errormodel => classifier (E.I);", 'did you mean "ErrorModel"'),
        ("properties ErrorModel => classifier (E.I);", 'no implementation "E.I"'),
        ('properties Default => "1 +" applies to n;', "the end"),
        ('properties Default => "9" applies to n;', "outside its range"),
        ("properties Default => “1” applies to n;", "curly quotes"),
        ("properties FaultEffects => ([]);", "needs an ErrorModel"),
        ("Transitions a -[]-> b;", "keywords are in lower case"),
        ("transitions a -[]-> B;", 'did you mean "b"'),
        ("transitions a -[x]-> b;", "is data, not an event port"),
        ("transitions a -[when n]-> b;", "expected bool, but this is int"),
        ("transitions a -[when k = w]-> b;", '"w" is no port, data or literal'),
        ("transitions a -[when k = 1]-> b;", "cannot compare"),
        ("transitions a -[when p.hidden]-> b;", "hidden"),
        ("transitions a -[when 1 / n = 1]-> b;", "constant other than 0"),
        ("transitions a -[when n' = 1]-> b;", "a derivative belongs"),
        ("transitions a -[when n = 1e999]-> b;", "too long, too large"),
        ("transitions a -[then y := true]-> b;", "cannot be assigned"),
        ("transitions a -[then x := y; x := y]-> b;", "assigned twice"),
        ("flows x := y; transitions a -[then x := y]-> b;", "driven in line 6"),
        ("flows x := y; x := true in modes (b);", "also driven"),
        ("flows x := not x;", "form a cycle"),
        ("connections port x -> y;", "cannot be driven"),
        ("connections port go -> p.i;", "two event ports or two data ports"),
        ("connections port go -> p.e;", "an event connection leads"),
        ("subcomponents t: data clock;", "--time-step"),
        ("subcomponents z: data bool in modes (a);", "in modes is not supported on data"),
        (
            "subcomponents z: data int; transitions a -[then z := 2 * z + 1]-> a;",
            'for the int "z"; give it a range',
        ),
        (
            "subcomponents z: data real default 1; transitions a -[then z := z / 3]-> a;",
            'for the real "z"',
        ),
        ("subcomponents n: data bool;", "already declared in line 4"),
        ("subcomponents again: system Top.I;", "contains itself"),
        ("modes c: activation mode;", "exactly one"),
        ("properties FDIR => true; FDIR => false;", "FDIR has another value in line 6"),
        ("properties Blocking => false applies to n;", "a property of an event port"),
        ("subcomponents z: data [2 .. 1];", 'the range of "z" is empty'),
        ("subcomponents z: data [0 .. 2147483648];", "must lie within ±2^31"),
        ("subcomponents q: system Part.I accesses n;", '"n" is not another subcomponent'),
        ("modes c: mode while n' = 1;", '"n" has no derivative'),
    ],
)
def test_a_refusal_names_its_cause_and_line(line, message):
    with pytest.raises(InputError) as error:
        translated(FRAME.format(line))
    assert message in str(error.value)
    assert error.value.place.line == ADDED_LINE


@pytest.mark.parametrize(("character", "shown"), [("\x1b", r"\x1b"), ("\u202e", r"\u202e")])
@pytest.mark.parametrize(
    "line",
    [
        "transitions a -[]-> b{};",
        'properties Default => "1{}" applies to n;',
        """properties ErrorModel => classifier (E.I);
           FaultEffects => [ State => "ok{}"; Target => reference (n); Effect => "1"; ];""",
    ],
)
def test_a_character_that_does_not_print_is_shown_as_its_escape(line, character, shown):
    error_model = """error model E features ok: initial state; end E;
        error model implementation E.I end E.I;"""
    with pytest.raises(InputError) as error:
        translated(FRAME.format(line.format(character)) + error_model)
    assert shown in str(error.value)
    assert str(error.value).isprintable()


def test_a_fault_within_a_string_has_its_column_in_the_file():
    line = 'properties Default => "1 + nothing" applies to n;'
    with pytest.raises(InputError) as error:
        translated(FRAME.format(line))
    assert error.value.place.column == 1 + line.index("nothing")


def test_the_root_is_asked_for_where_it_is_ambiguous():
    text = FRAME.format("") + "system implementation Top.J modes z: initial mode; end Top.J;"
    with pytest.raises(InputError, match='"Top.I", "Top.J" could be the root'):
        translated(text)
    assert translated(text, root="Top.J").transitions == ()


@pytest.mark.parametrize("step", ["0", "-1", "1/0", "fast", "nan", "1e999999999"])
def test_a_time_step_is_a_positive_number(step):
    with pytest.raises(InputError, match="positive number"):
        translated(FRAME.format(""), time_step=step)


def test_a_model_with_one_word_replaced_is_read_or_refused_with_a_place(models):
    rng = Random(1)
    text = re.sub("--.*", "", (models / "heater.slim").read_text())
    replacements = re.findall(r"\w+|\S", text)
    words = list(re.finditer(r"[\w.]+", text))
    refused = 0
    for _ in range(150):
        word = rng.choice(words)
        damaged = text[: word.start()] + rng.choice(replacements) + text[word.end() :]
        try:
            translated(damaged, time_step=1)
        except InputError as error:
            assert error.place.file == "m.slim"
            refused += 1
    assert refused > 100
