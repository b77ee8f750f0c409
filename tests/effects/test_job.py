"""PRISM, JANI and Aldebaran input, and the two commands."""

import csv
import json
import pickle

import pytest

from faultbridge.effects.sources.slim import slim_model
from faultbridge.encode.jani import to_jani
from faultbridge.encode.prism import to_prism
from faultbridge.jobs.effects import effects
from faultbridge.jobs.fmea import fmea
from faultbridge.jobs.options import Options
from faultbridge.runtime.files import read_source

PUMP = 'des (0, 4, 3)\n(0, "pump", 0)\n(0, "leak", 1)\n(1, "close", 2)\n(2, "mend", 0)\n'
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


def cells(result):
    return {(r.first, r.second, r.relation): r.states for r in result.relations}


def test_a_markov_chain_keeps_its_commands_apart(write):
    result = effects(
        write(MACHINE, "m.sm"), pair=("fail", "server.2"), options=Options(parameters={"N": "3"})
    )
    assert result.states == 4 * 3  # jobs, times up, ringing or silent
    assert (result.labels, result.never_fire) == (
        ("arrive", "fail", "never", "server.2", "alarm.2"),
        ("never",),
    )
    (cell,) = result.relations
    assert (cell.relation, cell.witness) == ("conflict", (("arrive",),))
    assert cell.valuations == tuple(
        {"jobs": str(n), "ringing": "false", "up": "true"} for n in (1, 2, 3)
    )


def test_branches_are_split_by_their_position_and_impossible_ones_do_not_fire(write):
    text = """dtmc module m x : [0..2]; y : bool;
      [toss] x = 0 -> (y ? 0.9 : 0.5) : (x' = 2) + (y ? 0.1 : 0.5) : (x' = 1) + 0 : (y' = true);
      [flip] true -> (y' = !y); endmodule"""
    result = effects(write(text, "m.pm"))
    assert list(result.split["toss"]) == ["toss#1", "toss#2"] and result.states == 6
    assert cells(result) == {
        **{
            (a, b, "independent"): 2
            for toss in result.split["toss"]
            for a, b in ((toss, "flip"), ("flip", toss))
        },
        ("toss#1", "toss#2", "conflict"): 2,
        ("toss#2", "toss#1", "conflict"): 2,
    }


def test_rates_wait_while_an_instantaneous_command_is_enabled(write):
    text = "ma module m x : [0..2]; y : bool; <> x=0 -> 2 : (x'=1); <> !y -> 1 : (y'=true); [go] x=1 -> (x'=2); endmodule"
    expected = {
        ("m.1", "go", "enable"): 2,
        ("m.1", "m.2", "conflict"): 1,
        ("go", "m.2", "enable"): 1,
    }
    assert cells(effects(write(text, "m.ma"))) == expected


def test_every_initial_state_counts(write):
    text = (
        "module m x : [0..2]; [a] x=0 -> (x'=1); [b] x=2 -> (x'=0); endmodule init x != 1 endinit"
    )
    result = effects(write(text, "m.txt"), explain=True)
    assert (result.states, cells(result), result.relations[0].witness) == (
        3,
        {("b", "a", "enable"): 1},
        (),
    )


def test_jani_edges_without_an_action_have_their_automaton_and_number(write):
    edge = {"location": "p", "destinations": [{"location": "q"}]}
    automaton = {
        "name": "A",
        "locations": [{"name": "p"}, {"name": "q"}],
        "initial-locations": ["p"],
        "edges": [edge],
    }
    document = {"jani-version": 1, "name": "two", "type": "lts", "automata": [automaton]}
    document["system"] = {"elements": [{"automaton": "A"}] * 2}
    (cell,) = effects(write(json.dumps(document), "m.json"), pair=("A.1", "A_2.1")).relations
    assert (cell.relation, cell.valuations) == ("independent", ({"A": "p", "A_2": "p"},))


@pytest.mark.parametrize(("suffix", "writer"), [("jani", to_jani), ("prism", to_prism)])
def test_an_exported_slim_model_has_the_same_matrix_when_storm_labels_it(
    write, models, suffix, writer
):
    model, _ = slim_model(read_source(models / "satellite.slim"))
    exported, direct = (
        effects(write(writer(model), f"m.{suffix}")),
        effects(models / "satellite.slim"),
    )
    lone = {
        f"c{n}": command.label
        for n, command in enumerate(model.commands)
        if " + " not in command.label
    }
    renamed = {
        (lone.get(a.split("_")[0]), lone.get(b.split("_")[0]), r): n
        for (a, b, r), n in cells(exported).items()
    }
    expected = {cell: n for cell, n in cells(direct).items() if set(cell[:2]) <= set(lone.values())}
    assert exported.states == direct.states and len(expected) > 20
    assert {cell: n for cell, n in renamed.items() if None not in cell} == expected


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
        ("m.aut", PUMP, ["--top", "A"], "--top is for a fault tree, and this is an Aldebaran file"),
        ("m.aut", PUMP, ["--time-step", "1"], "is for a SLIM model"),
    ],
)
def test_bad_input_gets_one_line(cli, write, name, text, flags, message):
    run = cli("effects", write(text, name), *flags)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1) and message in run.err


def test_the_json_contract(cli, write):
    result = cli("effects", write(PUMP, "m.aut"), "--json").json
    assert result["states"] == 3 and "entangled" not in result
    assert {"first": "leak", "second": "pump", "relation": "conflict", "states": 1} in result[
        "relations"
    ]
    assert len(result["relations"]) == 5


def test_text_explains_an_entangled_pair_and_prints_no_control_characters(cli, write):
    text = "des (0, 4, 4)\n(0, a, 1)\n(1, b\x1b[2J, 2)\n(1, a, 3)\n(3, c, 3)"
    out = cli("effects", write(text, "m.aut"), "--explain").out
    assert "entangled: a, b\\x1b[2J" in out and "\x1b" not in out
    assert out.splitlines()[-1].split() == ["state", "1", "0"]


def test_fmea_needs_the_faults_of_a_labelled_model_and_writes_each_format(cli, write, tmp_path):
    model = write(PUMP, "m.aut")
    assert "name them with --fault" in cli("fmea", model).err
    assert 'did you mean "leak"' in cli("fmea", model, "--fault", "leek").err
    assert cli("fmea", model, "--fault", "leak", "--order", "3").status == 2
    assert cli("fmea", model, "--fault", "leak", "-o", tmp_path / "t.xlsx").status == 2
    assert "→ mend" in cli("fmea", model, "--fault", "l*").out
    for suffix in ("csv", "md", "json"):
        printed = cli(
            "fmea", model, "--fault", "leak", "-o", tmp_path / f"t.{suffix}", "--json"
        ).json
    assert json.loads((tmp_path / "t.json").read_text()) == printed
    (row,) = csv.DictReader((tmp_path / "t.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["causal chain"], row["strict"], row["end effect"]) == (
        "leak → close → mend",
        "yes",
        "mend",
    )
    assert "| leak | leak → close → mend | yes |" in (tmp_path / "t.md").read_text()


def test_results_can_be_pickled(write):
    result = fmea(write(PUMP, "m.aut"), faults=["leak"])
    assert pickle.loads(pickle.dumps(result)) == result
