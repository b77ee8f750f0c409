"""PRISM and JANI models."""

import json

import pytest
from support.effect_relations import counts_of

from faultbridge import failure_effects as effects
from faultbridge.effects.sources.slim import slim_model
from faultbridge.encode.jani import to_jani
from faultbridge.encode.prism import to_prism
from faultbridge.jobs.options import Options
from faultbridge.runtime.files import read_source

MACHINE = """ctmc // Kühler
const int N;
formula busy = jobs > 0;
module server
  up : bool init true;
  jobs : [0..N];
  [arrive] jobs < N -> 2 : (jobs' = jobs + 1);
  [] up & busy -> 3 : (jobs' = jobs - 1);
  [fail] up -> 0.1 : (up' = false);
  [never] jobs > N -> 1 : true;
endmodule
module alarm
  ringing : bool;
  [fail] true -> 1 : (ringing' = true);
  [] ringing -> 5 : (ringing' = false);
endmodule
"""


def test_a_markov_chain_keeps_its_commands_apart(write):
    options = Options(parameters={"N": "3"})
    result = effects(write(MACHINE, "m.sm"), pair=("fail", "server.2"), options=options)
    assert result.states == 4 * 3  # jobs, times up, ringing or silent
    assert result.labels == ("arrive", "fail", "never", "server.2", "alarm.2")
    assert result.never_fire == ("never",)
    (cell,) = result.relations
    assert cell.relation == "conflict"
    assert cell.witness == (("arrive",),)
    expected = [{"jobs": jobs, "ringing": "false", "up": "true"} for jobs in "123"]
    assert list(cell.valuations) == expected


def test_branches_are_split_by_their_position_and_impossible_ones_do_not_fire(write):
    text = """dtmc module m x : [0..2]; y : bool;
      [toss] x = 0 -> (y ? 0.9 : 0.5) : (x' = 2) + (y ? 0.1 : 0.5) : (x' = 1) + 0 : (y' = true);
      [flip] true -> (y' = !y); endmodule"""
    result = effects(write(text, "m.pm"))
    assert result.states == 6
    assert list(result.split["toss"]) == ["toss#1", "toss#2"]
    assert counts_of(result.relations) == {
        ("toss#1", "flip", "independent"): 2,
        ("toss#2", "flip", "independent"): 2,
        ("flip", "toss#1", "independent"): 2,
        ("flip", "toss#2", "independent"): 2,
        ("toss#1", "toss#2", "conflict"): 2,
        ("toss#2", "toss#1", "conflict"): 2,
    }


def test_rates_wait_while_an_instantaneous_command_is_enabled(write):
    text = """ma module m x : [0..2]; y : bool;
      <> x=0 -> 2 : (x'=1);
      <> !y -> 1 : (y'=true);
      [go] x=1 -> (x'=2); endmodule"""
    assert counts_of(effects(write(text, "m.ma")).relations) == {
        ("m.1", "go", "enable"): 2,
        ("m.1", "m.2", "conflict"): 1,
        ("go", "m.2", "enable"): 1,
    }


def test_every_initial_state_counts(write):
    text = """module m x : [0..2]; [a] x=0 -> (x'=1); [b] x=2 -> (x'=0); endmodule
      init x != 1 endinit"""
    result = effects(write(text, "m.txt"), explain=True)
    assert result.states == 3
    assert counts_of(result.relations) == {("b", "a", "enable"): 1}
    assert result.relations[0].witness == ()


def test_jani_edges_without_an_action_have_their_automaton_and_number(write):
    automaton = {
        "name": "A",
        "locations": [{"name": "p"}, {"name": "q"}],
        "initial-locations": ["p"],
        "edges": [{"location": "p", "destinations": [{"location": "q"}]}],
    }
    document = {"jani-version": 1, "name": "two", "type": "lts", "automata": [automaton]}
    document["system"] = {"elements": [{"automaton": "A"}] * 2}
    (cell,) = effects(write(json.dumps(document), "m.json"), pair=("A.1", "A_2.1")).relations
    assert cell.relation == "independent"
    assert cell.valuations == ({"A": "p", "A_2": "p"},)


def counts_renamed(result, new_name_of):
    """The counts of the cells both of whose labels have a new name."""
    counts = {}
    for cell in result.relations:
        names = (new_name_of(cell.first), new_name_of(cell.second))
        if None not in names:
            counts[*names, cell.relation] = cell.states
    return counts


@pytest.mark.parametrize(("suffix", "writer"), [("jani", to_jani), ("prism", to_prism)])
def test_an_exported_slim_model_has_the_same_matrix_when_storm_labels_it(
    write, models, suffix, writer
):
    model, _ = slim_model(read_source(models / "satellite.slim"))
    exported = effects(write(writer(model), f"m.{suffix}"))
    direct = effects(models / "satellite.slim")
    assert exported.states == direct.states

    # The export has one action, `cN_...`, for transitions that synchronise. The others compare.
    labels = [command.label for command in model.commands]
    action_of = {label: f"c{n}" for n, label in enumerate(labels) if " + " not in label}
    actions = {action: action for action in action_of.values()}
    expected = counts_renamed(direct, action_of.get)
    assert len(expected) > 20
    assert counts_renamed(exported, lambda name: actions.get(name.split("_")[0])) == expected


@pytest.mark.parametrize(
    ("name", "text", "flags", "message"),
    [
        ("m.sm", MACHINE, [], 'no value for the constant "N"'),
        ("m.sm", MACHINE, ["--set", "N=0.5"], "is of type int"),
        ("m.sm", MACHINE, ["--set", "n=1"], 'did you mean "N"'),
        ("m.nm", "mdp\nmodule m x : [0..1];\n[] x=1 - true; endmodule", [], "m.nm:3:"),
        ("m.nm", "mdp module m x : [0..1]; [] true -> (x'=x+1); endmodule", [], "out-of-bounds"),
        ("m.nm", "pta module m c : clock; endmodule", [], 'type "pta" is not supported'),
        (
            "m.nm",
            "mdp module m x : bool; endmodule\nsystem m endsystem",
            [],
            "m.nm:2: system ... endsystem",
        ),
        ("m.jani", "[]", [], "not a JANI model"),
        ("m.jani", '{"jani-version": 1, "type": "mdp"}', [], "Storm refuses the model"),
    ],
)
def test_bad_input_gets_one_line(cli, write, name, text, flags, message):
    run = cli("effects", write(text, name), *flags)
    assert (run.status, run.out) == (2, "")
    (line,) = run.err.splitlines()
    assert message in line
