"""PRISM and JANI models as labelled edges. The expected edges are read off the models' text."""

import json

import pytest

from faultbridge.runtime.errors import InputError
from faultbridge.runtime.files import Source
from faultbridge.storm.labelled import build_jani, build_prism

CONSTANTS = """mdp const bool B; const int N; const double R;
    module m x : [0..9]; [go] B & x = 0 & R = 0.25 -> (x' = N); endmodule"""


def prism(text, **constants):
    return build_prism(Source("model", text), constants)


def edges_of(space):
    """Each edge as text: the values before it, its label, and the values after it."""

    def values(state):
        return ",".join(space.describe(int(state)).values())

    edges = []
    for source, step, target in zip(*space.edges):
        edges.append(f"{values(source)} {space.steps[step].label} {values(target)}")
    return sorted(edges)


def test_commands_with_the_same_successor_stay_apart():
    space = prism("""ctmc module m x : [0..1];
        [] x=0 -> 1 : (x'=1); [b] x=0 -> 2 : (x'=1); [never] x=0 -> 0 : (x'=1); endmodule""")
    assert edges_of(space) == ["0 b 1", "0 m.1 1"]
    assert space.labels == ["b", "never", "m.1"]


@pytest.mark.parametrize("zero", ["0", "0.0", "1 - 1", "none", "NONE", "0 : true + 0"])
@pytest.mark.parametrize(("kind", "brackets"), [("ctmc", "[]"), ("ma", "<>")])
def test_a_command_with_the_rate_0_never_fires(kind, brackets, zero):
    space = prism(f"""{kind} formula none = 0; const double NONE = 0;
        module m x : [0..2]; {brackets} x=0 -> {zero} : (x'=1); {brackets} x=0 -> (x'=2); endmodule
        label "done" = x=2; rewards "time" true : 1; endrewards""")
    assert edges_of(space) == ["0 m.2 2"]
    assert space.labels == ["m.1", "m.2"]


def test_a_joint_step_names_the_branch_of_each_module():
    space = prism("""dtmc
        module m x : [0..2]; [a] x=0 -> 0.5 : (x'=1) + 0.5 : (x'=2); endmodule
        module n y : [0..1]; [a] y=0 -> (y'=1); endmodule""")
    assert edges_of(space) == ["0,0 a 1,1", "0,0 a 2,1"]
    of_m = "the command of m with the guard (x = 0)"
    of_n = "the command of n with the guard (y = 0)"
    assert {step.variant for step in space.steps if step.label} == {
        f"branch 1 of {of_m} and {of_n}",
        f"branch 2 of {of_m} and {of_n}",
    }


def test_a_rate_waits_for_instantaneous_commands_and_the_clock_is_hidden():
    space = prism("""ma module m x : [0..3];
        <> x<2 -> 2 : (x'=x+1); [go] x=1 -> (x'=3); endmodule""")
    assert edges_of(space) == ["0 m.1 1", "1 go 3"]


def test_constants_of_each_type():
    assert edges_of(prism(CONSTANTS, B="True", N=7, R="1/4")) == ["0 go 7"]


@pytest.mark.parametrize(
    ("name", "text"), [("B", "1"), ("N", "1.5"), ("R", "1e9999"), ("R", "1/0")]
)
def test_a_constant_of_the_wrong_type_is_refused(name, text):
    constants = {"B": "true", "N": "1", "R": "1"} | {name: text}
    with pytest.raises(InputError, match=f'"{name}" is of type'):
        prism(CONSTANTS, **constants)


def test_a_syntax_error_has_its_line_and_column():
    with pytest.raises(InputError, match=r"^model:2:\d+: Storm refuses the model: "):
        prism("mdp module m x : [0..1];\n[] x=1 - true; endmodule")


def test_a_jani_automaton_can_be_instantiated_twice():
    automaton = {
        "name": "A",
        "locations": [{"name": "p"}, {"name": "q"}],
        "initial-locations": ["p"],
        "edges": [{"location": "p", "destinations": [{"location": "q"}]}],
    }
    document = {
        "jani-version": 1,
        "name": "two",
        "type": "lts",
        "automata": [automaton],
        "system": {"elements": [{"automaton": "A"}, {"automaton": "A"}]},
    }
    space = build_jani(Source("model", json.dumps(document)), {})
    assert edges_of(space) == ["p,p A.1 q,p", "p,p A_2.1 p,q", "p,q A.1 q,q", "q,p A_2.1 q,q"]
