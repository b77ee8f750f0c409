"""The job and the command `effects`, and what they do with a model of the wrong kind."""

import io
import json

import pytest
from support.effect_relations import counts_of

from faultbridge import failure_effects as effects
from faultbridge.jobs.options import Options
from faultbridge.runtime.errors import InputError

PUMP = 'des (0, 4, 3)\n(0, "pump", 0)\n(0, "leak", 1)\n(1, "close", 2)\n(2, "mend", 0)\n'
RECOVERY_FILE = json.dumps({"format": "faultbridge-recovery", "version": 1, "automata": []})


def fdep_chain(length):
    """An AND in which each event fails the next. It has a state for each number of failures."""
    names = [f"E{number}" for number in range(length)]
    lines = ["toplevel T;", f"T and {' '.join(names)};"]
    lines += [f"F{one} fdep {one} {following};" for one, following in zip(names, names[1:])]
    lines += [f"{name} lambda=1;" for name in names]
    return "\n".join(lines)


def test_the_json_contract(cli, write):
    result = cli("effects", write(PUMP, "m.aut"), "--json").json
    assert result["states"] == 3
    assert "entangled" not in result
    assert len(result["relations"]) == 5
    conflict = {"first": "leak", "second": "pump", "relation": "conflict", "states": 1}
    assert conflict in result["relations"]


def test_text_explains_an_entangled_pair_and_prints_no_control_characters(cli, write):
    text = "des (0, 4, 4)\n(0, a, 1)\n(1, b\x1b[2J, 2)\n(1, a, 3)\n(3, c, 3)"
    out = cli("effects", write(text, "m.aut"), "--explain").out
    assert "entangled: a, b\\x1b[2J" in out
    assert "\x1b" not in out
    assert out.splitlines()[-1].split() == ["state", "1", "0"]


@pytest.mark.parametrize("model", [PUMP, PUMP.encode(), io.StringIO(PUMP)])
def test_a_model_need_not_be_a_path(model):
    assert effects(model).labels == ("pump", "leak", "close", "mend")


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (PUMP, ["--top", "A"], "--top is for a fault tree, and this is an Aldebaran file"),
        (PUMP, ["--time-step", "1"], "is for a SLIM model"),
        (RECOVERY_FILE, [], "this is a recovery file, not a model; give the tree as the model"),
    ],
)
def test_a_model_of_the_wrong_kind_gets_one_line(cli, write, text, flags, message):
    run = cli("effects", write(text, "model"), *flags)
    assert (run.status, run.out) == (2, "")
    (line,) = run.err.splitlines()
    assert message in line


def test_a_time_unit_is_for_trees_only():
    with pytest.raises(InputError, match="--time-unit is for a fault tree"):
        effects(PUMP, options=Options(time_unit="h"))


def test_one_pair_of_a_long_chain_of_fdeps():
    chain = fdep_chain(40)
    # E0 takes E1 with it in each state that offers both: where 0 to 38 events have failed.
    assert counts_of(effects(chain, pair=("E0", "E1")).relations) == {("E0", "E1", "conflict"): 39}
