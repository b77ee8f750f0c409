"""Each reading rule on a model small enough to work out by hand."""

import pytest

from faultbridge.effects.sources.slim import from_slim
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import Source
from faultbridge.slim.options import SlimOptions


def component(name, features="", body=""):
    features = f"features {features}" if features else ""
    return f"system {name} {features} end {name};\nsystem implementation {name}.I {body} end {name}.I;\n"


def error_model(name, features, body):
    implementation = f"error model implementation {name}.I {body} end {name}.I;"
    return f"error model {name} features {features} end {name};\n{implementation}\n"


def effect(state, target, value):
    return f'FaultEffects => ([ State => "{state}"; Target => reference ({target}); Effect => "{value}"; ]);'


BREAKS = error_model(
    "E",
    "ok: initial state; bad: error state;",
    "events hit: error event; transitions ok -[hit]-> bad; bad -[reset]-> ok;",
)
FALLIBLE = "properties ErrorModel => classifier (E.I);"


def load(text, reduce=False, **options):
    return from_slim(Source("m.slim", text), SlimOptions(**options), reduce)


def states(text, *names, **options):
    system = load(text, **options).system
    return {
        " ".join(system.valuation(state)[name] for name in names) for state in range(system.size)
    }


def steps(text, **options):
    system = load(text, **options).system
    return {
        tuple(name.split(":")[0] for name in system.names(edge)) for edge in range(len(system.step))
    }


def machine(name, features, transitions, data="", start="initial", rest=""):
    modes = f"modes a: {start} mode; b: mode; c: mode;"
    return component(
        name, features, f"subcomponents {data} {modes} transitions {transitions} {rest}"
    )


SENDER = machine("S", "go: out event port;", "a -[go]-> b;")
LATE = machine("L", "go: in event port;", "a -[]-> b; b -[go]-> c;")


def wired(*receivers, connect="port s.go -> {}.go;"):
    parts = "".join(f"{name}: system L.I;" for name in receivers)
    return component(
        "Top",
        "",
        f"subcomponents s: system S.I; {parts} connections {''.join(map(connect.format, receivers))}",
    )


def test_a_sender_waits_for_a_receiver_unless_told_otherwise():
    text = SENDER + LATE + wired("r")
    assert states(text, "s.mode", "r.mode") == {"a a", "a b", "b c"}
    lossy = {"a a", "a b", "b c", "b a", "b b"}
    assert states(text, "s.mode", "r.mode", blocking=False) == lossy
    assert (
        states(
            text.replace("in event port", "in event port { Blocking => false; }"),
            "s.mode",
            "r.mode",
        )
        == lossy
    )
    assert load(text).assumptions == ("a sender waits until a receiver is ready",)


def test_every_ready_receiver_moves_and_the_others_are_skipped():
    text = SENDER + LATE + wired("p", "q")
    assert steps(text) == {("p",), ("q",), ("s", "p"), ("s", "q"), ("s", "p", "q")}
    assert states(text, "s.mode", "p.mode", "q.mode") == {
        *("a a a", "a a b", "a b a", "a b b"),
        *("b c a", "b c b", "b a c", "b b c", "b c c"),
    }


def test_events_cross_levels_and_unconnected_ones_follow_their_rules():
    box = component(
        "Box",
        "go: in event port;",
        "subcomponents r: system L.I; connections event port go -> r.go;",
    )
    top = "subcomponents s: system S.I; box: system Box.I;"
    parts = SENDER + LATE + box
    assert steps(parts + component("Top", "", top + "connections port s.go -> box.go;")) == {
        ("box.r",),
        ("s", "box.r"),
    }
    apart = parts + component("Top", "", top)
    assert states(apart, "s.mode", "box.r.mode") == {"a a", "a b", "b a", "b b"}
    assert 'never occur (--open-inputs lets them): "box.go"' in load(apart).warnings[0]
    assert states(apart, "box.r.mode", open_inputs=True) == states(LATE, "mode") == {"a", "b", "c"}


def test_a_parent_receives_from_a_child_and_sends_to_one():
    top = machine("Top", "", "a -[s.go]-> b; b -[r.go]-> c;", "s: system S.I; r: system L.I;")
    assert steps(SENDER + LATE + top) == {("r",), ("s", "Top"), ("Top", "r")}


def test_assignments_read_the_old_state():
    text = machine(
        "Top", "", "a -[then x := y; y := x]-> b;", "x: data int default 1; y: data int default 2;"
    )
    assert states(text, "x", "y") == {"1 2", "2 1"}


@pytest.mark.parametrize(
    ("start", "again"), [("initial", {"c a 0", "c b 1"}), ("activation", {"c a 0"})]
)
def test_an_inactive_part_is_frozen_and_resumes_or_restarts(start, again):
    part = machine(
        "P",
        "on: in data port bool;",
        "a -[when on then n := 1]-> b;",
        "n: data int default 0;",
        start,
    )
    rest = "connections flow true -> p.on in modes (a);"
    top = machine("Top", "", "a -[]-> b; b -[]-> c;", "p: system P.I in modes (a, c);", rest=rest)
    assert (
        states(part + top, "mode", "p.mode", "p.n") == {"a a 0", "a b 1", "b a 0", "b b 1"} | again
    )


def test_flows_act_at_once_and_a_port_without_a_driver_has_its_default():
    double = component(
        "D", "i: in data port int default 5; o: out data port int;", "flows o := 2 * i;"
    )
    moves = (
        "a -[then n := 3; seen := d.o]-> b; b -[then seen := d.o]-> c; c -[then seen := d.o]-> c;"
    )
    data = "d: system D.I; n: data int default 1; seen: data int default 0;"
    top = machine("Top", "", moves, data, rest="connections port n -> d.i in modes (a, b);")
    assert states(double + top, "mode", "seen") == {"a 0", "b 2", "c 6", "c 10"}


def test_an_injection_overrides_assignments_and_stays_after_the_reset():
    moves = "a -[then x := 1]-> b; b -[reset]-> c;"
    text = BREAKS + machine(
        "Top", "x: out data port int default 0;", moves, rest=FALLIBLE + effect("bad", "x", "7")
    )
    expected = {"a ok 0", "b ok 1", "c ok 1", "a bad 7", "b bad 7", "c bad 7", "c ok 7"}
    assert states(text, "mode", "Top.error", "x") == expected


def test_an_effect_on_its_own_target_is_applied_once():
    rest = FALLIBLE + effect("bad", "x", "x + 10")
    text = BREAKS + machine(
        "Top", "x: out data port [0 .. 11];", "a -[]-> b; b -[then x := 1]-> c;", rest=rest
    )
    assert states(text, "mode", "x") == {"a 0", "b 0", "c 1", "a 10", "b 10", "c 11"}


def test_an_injected_input_follows_its_source_again():
    moves = "a -[reset when not i]-> b; b -[when i]-> c;"
    text = BREAKS + machine(
        "Top",
        "i: in data port bool default true;",
        moves,
        rest=FALLIBLE + effect("bad", "i", "not i"),
    )
    assert states(text, "mode", "Top.error") == {
        f"{mode} {error}" for mode in "abc" for error in ("ok", "bad")
    }


def test_propagations_reach_the_parent_and_what_is_accessed():
    two = "ok: initial state; bad: error state; told: error state;"
    out = error_model(
        "O",
        two + "p: out error propagation;",
        "events e: error event; transitions ok -[e]-> bad; bad -[p]-> told;",
    )
    into = error_model("N", two + "p: in error propagation;", "transitions ok -[p]-> bad;")
    parts = "s: system P.I accesses b { ErrorModel => classifier (O.I); }; b: system P.I; far: system P.I;"
    uses = "properties ErrorModel => classifier (N.I); ErrorModel => classifier (N.I) applies to b, far;"
    text = out + into + component("P") + component("Top", "", f"subcomponents {parts} {uses}")
    assert steps(text) == {("s.error",), ("s.error", "Top.error", "b.error")}


def test_literals_belong_to_several_enumerations_and_may_share_a_name_with_data():
    data = "x: data enum (on, off); y: data enum (off, on, lost); on: data bool default true;"
    text = machine(
        "Top",
        "",
        "a -[when on and on = x then y := x; x := off]-> b; b -[when y != x then x := on]-> c;",
        data,
    )
    assert states(text, "mode", "x", "y") == {"a on off", "b off on", "c on on"}
    assert load(text).warnings[0].endswith('"x", "y"')


def test_arithmetic_is_exact():
    data = "r: data real default 0; q: data int default 0; n: data [-7 .. 0];"
    moves = "a -[when r < 1 then r := r + 0.1]-> a; a -[when r * 3 = 0.9 then q := n / 2 * 10 + n mod 3; n := 0]-> b;"
    found = states(machine("Top", "", moves, data), "mode", "r", "q")
    assert found == {f"a {n / 10:g} 0" for n in range(11)} | {"b 0.3 -38"}


def test_a_step_that_breaks_its_target_modes_invariant_is_disabled():
    body = "subcomponents n: data int default 0; modes a: initial mode while n <= 3; transitions a -[then n := n + 1]-> a;"
    assert states(component("Top", "", body), "n") == {"0", "1", "2", "3"}


def test_a_clock_stops_just_above_its_largest_constant():
    text = machine("Top", "", "a -[when t >= 1 then t := 0]-> b;", "t: data clock;")
    assert states(text, "t", time_step="0.5") == {"0", "0.5", "1", "1.5"}
    assert "approximation" in load(text, time_step=1).assumptions[0]


def test_slicing_drops_only_data_whose_writes_commute():
    features = "once: out data port bool; both: out data port bool;"
    text = machine(
        "Top",
        features,
        "a -[then once := true]-> a; a -[then both := true]-> a; a -[then both := false]-> a;",
    )
    assert (load(text).system.size, load(text, reduce=True).system.size) == (4, 2)
    assert load(text, reduce=True).assumptions[0].endswith('"once"')


def test_only_a_reachable_overflow_is_an_error():
    counter = machine("Top", "", "a -[when n < LIMIT then n := n + 1]-> a;", "n: data [0 .. 2];")
    assert states(counter.replace("LIMIT", "2"), "n") == {"0", "1", "2"}
    with pytest.raises(
        InputError,
        match=r'm.slim:2:\d+: "n" leaves its range \[0 .. 2\] after Top: a -\[\]-> a; Top',
    ):
        load(counter.replace("LIMIT", "3"))


def test_repairs_are_not_faults():
    names = "ok: initial state; weak: error state; worse: error state; dead: error state; trying: error state;"
    moves = "ok -[e]-> weak; ok -[e]-> dead; weak -[e]-> worse; worse -[e]-> dead; worse -[e]-> weak; weak -[e]-> ok;"
    moves += "dead -[reset]-> trying; trying -[e]-> dead;"
    text = error_model("E", names, f"events e: error event; transitions {moves}") + component(
        "Top", "", FALLIBLE
    )
    assert [label.role for label in load(text).system.labels] == ["fault"] * 4 + ["recovery"] * 4


def test_a_model_without_behaviour_has_one_state():
    assert load(component("Top")).system.size == 1
