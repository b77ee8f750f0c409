"""Each rule of docs/slim.md on a model that is small enough to work out by hand.

A state is written as the values of some variables with blanks between, such as "a ok 0".
"""

import pytest

from faultbridge.effects.sources.slim import from_slim
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import Source
from faultbridge.slim.options import SlimOptions


def component(name, features="", body=""):
    """The text of a type and of its implementation, which is called NAME.I."""
    return (
        f"system {name} features {features} end {name};\n"
        f"system implementation {name}.I {body} end {name}.I;\n"
    )


def machine(name, transitions, features="", subcomponents="", start="initial", rest=""):
    """The text of a component with the modes a, b and c, which starts in a."""
    body = f"""subcomponents {subcomponents}
        modes a: {start} mode; b: mode; c: mode;
        transitions {transitions} {rest}"""
    return component(name, features, body)


def error_model(name, features, body):
    return (
        f"error model {name} features {features} end {name};\n"
        f"error model implementation {name}.I {body} end {name}.I;\n"
    )


def effect(target, value, applies_to=""):
    """The property that injects a value while the error state is `bad`."""
    record = f'[ State => "bad"; Target => reference ({target}); Effect => "{value}"; ]'
    return f"FaultEffects => ({record}) {applies_to};"


def load(text, reduce=False, **options):
    return from_slim(Source("m.slim", text), SlimOptions(**options), reduce)


def states(text, *names, **options):
    """The reachable combinations of the named variables' values."""
    system = load(text, **options).system
    valuations = [system.valuation(state) for state in range(system.size)]
    return {" ".join(valuation[name] for name in names) for valuation in valuations}


def participants(text):
    """For each kind of step, the paths of the instances that move in it, the sender first."""
    system = load(text).system
    found = set()
    for edge in range(len(system.step)):
        found.add(tuple(name.partition(":")[0] for name in system.names(edge)))
    return found


BREAKS = error_model(
    "E",
    "ok: initial state; bad: error state;",
    "events hit: error event; transitions ok -[hit]-> bad; bad -[reset]-> ok;",
)
CAN_BREAK = "properties ErrorModel => classifier (E.I);"
SENDER = machine("Sender", "a -[go]-> b;", features="go: out event port;")
LATE_RECEIVER = machine("Late", "a -[]-> b; b -[go]-> c;", features="go: in event port;")


def sender_and_receivers(*receivers):
    """A model in which the sender `s` is connected to some late receivers."""
    body = "subcomponents s: system Sender.I;"
    for name in receivers:
        body += f"subcomponents {name}: system Late.I; connections port s.go -> {name}.go;"
    return SENDER + LATE_RECEIVER + component("Top", body=body)


def test_a_sender_waits_for_a_receiver():
    text = sender_and_receivers("r")
    assert states(text, "s.mode", "r.mode") == {"a a", "a b", "b c"}
    assert load(text).assumptions == ("a sender waits until a receiver is ready",)


def test_an_event_is_lost_if_the_option_or_the_port_says_so():
    text = sender_and_receivers("r")
    with_property = text.replace("in event port", "in event port { Blocking => false; }")
    expected = {"a a", "a b", "b c", "b a", "b b"}
    assert states(text, "s.mode", "r.mode", blocking=False) == expected
    assert states(with_property, "s.mode", "r.mode") == expected


def test_every_ready_receiver_moves_and_the_others_are_skipped():
    text = sender_and_receivers("p", "q")
    before_sending = {"a a a", "a a b", "a b a", "a b b"}
    after_sending = {"b c a", "b c b", "b a c", "b b c", "b c c"}
    assert states(text, "s.mode", "p.mode", "q.mode") == before_sending | after_sending
    assert participants(text) == {("p",), ("q",), ("s", "p"), ("s", "q"), ("s", "p", "q")}


def sender_and_boxed_receiver(connections):
    box_body = "subcomponents r: system Late.I; connections event port go -> r.go;"
    box = component("Box", "go: in event port;", box_body)
    top_body = f"subcomponents s: system Sender.I; box: system Box.I; connections {connections}"
    return SENDER + LATE_RECEIVER + box + component("Top", body=top_body)


def test_events_cross_levels():
    text = sender_and_boxed_receiver("port s.go -> box.go;")
    assert participants(text) == {("box.r",), ("s", "box.r")}


def test_an_unconnected_output_fires_freely_and_an_inner_input_never_occurs():
    text = sender_and_boxed_receiver("")
    assert states(text, "s.mode", "box.r.mode") == {"a a", "a b", "b a", "b b"}
    assert 'never occur (--open-inputs lets them): "box.go"' in load(text).warnings[0]


def test_the_environment_raises_the_inputs_of_the_root_and_on_request_the_inner_ones():
    assert states(LATE_RECEIVER, "mode") == {"a", "b", "c"}
    assert states(sender_and_boxed_receiver(""), "box.r.mode", open_inputs=True) == {"a", "b", "c"}


def test_a_parent_receives_from_a_child_and_sends_to_one():
    children = "s: system Sender.I; r: system Late.I;"
    top = machine("Top", "a -[s.go]-> b; b -[r.go]-> c;", subcomponents=children)
    assert participants(SENDER + LATE_RECEIVER + top) == {("r",), ("s", "Top"), ("Top", "r")}


def test_assignments_read_the_old_state():
    data = "x: data int default 1; y: data int default 2;"
    text = machine("Top", "a -[then x := y; y := x]-> b;", subcomponents=data)
    assert states(text, "x", "y") == {"1 2", "2 1"}


@pytest.mark.parametrize(
    ("start", "on_return"), [("initial", {"c a 0", "c b 1"}), ("activation", {"c a 0"})]
)
def test_an_inactive_component_is_frozen_and_resumes_or_restarts(start, on_return):
    child = machine(
        "Child",
        "a -[when on then n := 1]-> b;",
        features="on: in data port bool;",
        subcomponents="n: data int default 0;",
        start=start,
    )
    top = machine(
        "Top",
        "a -[]-> b; b -[]-> c;",
        subcomponents="p: system Child.I in modes (a, c);",
        rest="connections flow true -> p.on in modes (a);",
    )
    until_return = {"a a 0", "a b 1", "b a 0", "b b 1"}
    assert states(child + top, "mode", "p.mode", "p.n") == until_return | on_return


def test_flows_act_at_once_and_a_port_without_a_driver_has_its_default():
    ports = "i: in data port int default 5; o: out data port int;"
    doubler = component("Doubler", ports, "flows o := 2 * i;")
    top = machine(
        "Top",
        """a -[then n := 3; seen := d.o]-> b;
           b -[then seen := d.o]-> c;
           c -[then seen := d.o]-> c;""",
        subcomponents="d: system Doubler.I; n: data int default 1; seen: data int default 0;",
        rest="connections port n -> d.i in modes (a, b);",
    )
    assert states(doubler + top, "mode", "seen") == {"a 0", "b 2", "c 6", "c 10"}


def test_an_injection_overrides_assignments_and_stays_after_the_reset():
    top = machine(
        "Top",
        "a -[then x := 1]-> b; b -[reset]-> c;",
        features="x: out data port int default 0;",
        rest=CAN_BREAK + effect("x", "7"),
    )
    nominal = {"a ok 0", "b ok 1", "c ok 1"}
    faulty = {"a bad 7", "b bad 7", "c bad 7", "c ok 7"}
    assert states(BREAKS + top, "mode", "Top.error", "x") == nominal | faulty


def test_an_effect_on_its_own_target_is_applied_once():
    top = machine(
        "Top",
        "a -[]-> b; b -[then x := 1]-> c;",
        features="x: out data port [0 .. 11];",
        rest=CAN_BREAK + effect("x", "x + 10"),
    )
    assert states(BREAKS + top, "mode", "x") == {"a 0", "b 0", "c 1", "a 10", "b 10", "c 11"}


def test_an_injected_input_follows_its_source_again():
    top = machine(
        "Top",
        "a -[reset when not i]-> b; b -[when i]-> c;",
        features="i: in data port bool default true;",
        rest=CAN_BREAK + effect("i", "not i"),
    )
    expected = {"a ok", "a bad", "b ok", "b bad", "c ok", "c bad"}
    assert states(BREAKS + top, "mode", "Top.error") == expected


def test_fault_effects_add_up_only_in_the_components_that_they_apply_to():
    ports = "x: out data port int default 0; y: out data port int default 0;"
    unit = machine("Unit", "a -[then x := 1]-> b;", features=ports, rest=CAN_BREAK)
    on_p = effect("x", "7", "applies to p")
    on_both = effect("y", "8", "applies to p, q")
    body = f"subcomponents p: system Unit.I; q: system Unit.I; properties {on_p} {on_both}"
    text = BREAKS + unit + component("Top", body=body)
    assert states(text, "p.x", "p.y") == {"0 0", "1 0", "7 8"}
    assert states(text, "q.x", "q.y") == {"0 0", "1 0", "0 8", "1 8"}


def test_the_outermost_value_of_a_property_wins():
    data = 'n: data int default 1 { Default => "2"; };'
    unit = machine("Unit", "a -[then n := 0]-> b;", subcomponents=data)
    body = """subcomponents p: system Unit.I; q: system Unit.I;
        properties Default => "3" applies to q.n;"""
    assert states(unit + component("Top", body=body), "p.n", "q.n") == {"2 3", "0 3", "2 0", "0 0"}


def test_propagations_reach_the_parent_and_what_is_accessed():
    error_states = "ok: initial state; bad: error state; told: error state;"
    sends = error_model(
        "Sends",
        error_states + "p: out error propagation;",
        "events e: error event; transitions ok -[e]-> bad; bad -[p]-> told;",
    )
    hears = error_model(
        "Hears", error_states + "p: in error propagation;", "transitions ok -[p]-> bad;"
    )
    body = """
        subcomponents
          s: system Unit.I accesses b { ErrorModel => classifier (Sends.I); };
          b: system Unit.I;
          far: system Unit.I;
        properties
          ErrorModel => classifier (Hears.I);
          ErrorModel => classifier (Hears.I) applies to b, far;"""
    text = sends + hears + component("Unit") + component("Top", body=body)
    assert participants(text) == {("s.error",), ("s.error", "Top.error", "b.error")}


def test_a_literal_may_be_in_several_enumerations_and_have_the_name_of_data():
    text = machine(
        "Top",
        """a -[when on and on = x then y := x; x := off]-> b;
           b -[when y != x then x := on]-> c;""",
        subcomponents="""
            x: data enum (on, off);
            y: data enum (off, on, lost);
            on: data bool default true;""",
    )
    assert states(text, "mode", "x", "y") == {"a on off", "b off on", "c on on"}
    [no_default] = load(text).warnings
    assert no_default.endswith('"x", "y"')


def test_arithmetic_is_exact():
    text = machine(
        "Top",
        """a -[when r < 1 then r := r + 0.1]-> a;
           a -[when r * 3 = 0.9 then q := n / 2 * 10 + n mod 3; n := 0]-> b;""",
        subcomponents="r: data real default 0; q: data int default 0; n: data [-7 .. 0];",
    )
    counting = {f"a {tenths / 10:g} 0" for tenths in range(11)}
    # -7 / 2 is -4, and -7 mod 3 is 2.
    assert states(text, "mode", "r", "q") == counting | {"b 0.3 -38"}


def test_a_step_that_breaks_the_invariant_of_its_target_is_disabled():
    body = """subcomponents n: data int default 0;
        modes a: initial mode while n <= 3;
        transitions a -[then n := n + 1]-> a;"""
    assert states(component("Top", body=body), "n") == {"0", "1", "2", "3"}


def test_a_clock_stops_just_above_its_largest_constant():
    text = machine("Top", "a -[when t >= 1 then t := 0]-> b;", subcomponents="t: data clock;")
    assert states(text, "t", time_step="0.5") == {"0", "0.5", "1", "1.5"}
    assert "approximation" in load(text, time_step=1).assumptions[0]


def test_slicing_drops_only_data_whose_writes_commute():
    text = machine(
        "Top",
        "a -[then once := true]-> a; a -[then both := true]-> a; a -[then both := false]-> a;",
        features="once: out data port bool; both: out data port bool;",
    )
    sliced = load(text, reduce=True)
    assert load(text).system.size == 4
    assert sliced.system.size == 2
    assert sliced.assumptions[0].endswith('"once"')


def counter_in_0_to_2(limit):
    transition = f"a -[when n < {limit} then n := n + 1]-> a;"
    return machine("Top", transition, subcomponents="n: data [0 .. 2];")


def test_only_a_reachable_overflow_is_an_error():
    assert states(counter_in_0_to_2(limit=2), "n") == {"0", "1", "2"}
    message = r'm.slim:2:\d+: "n" leaves its range \[0 .. 2\] after Top: a -\[\]-> a; Top'
    with pytest.raises(InputError, match=message):
        load(counter_in_0_to_2(limit=3))


def test_repairs_are_not_faults():
    error_states = """ok: initial state; weak: error state; worse: error state;
        dead: error state; trying: error state;"""
    faults = "ok -[e]-> weak; ok -[e]-> dead; weak -[e]-> worse; worse -[e]-> dead;"
    repairs = "worse -[e]-> weak; weak -[e]-> ok; dead -[reset]-> trying; trying -[e]-> dead;"
    body = f"events e: error event; transitions {faults} {repairs}"
    text = error_model("E", error_states, body) + component("Top", body=CAN_BREAK)
    roles = [label.role for label in load(text).system.labels]
    assert roles == ["fault"] * 4 + ["recovery"] * 4


def test_a_model_without_behaviour_has_one_state():
    assert load(component("Top")).system.size == 1
