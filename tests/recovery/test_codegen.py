import re
import shutil
import subprocess
from pathlib import Path
from random import Random

import pytest
from recovery.machines import machine, random_automaton

from faultbridge.recovery.automaton import Automaton, Claim, Strategy, Transition
from faultbridge.recovery.c_names import identifiers
from faultbridge.recovery.codegen import c_source
from faultbridge.recovery.file import read_strategy
from faultbridge.runtime.errors import InputError

HERE = Path(__file__).parent
CC = ["cc", "-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic", "-Wconversion", "-Wshadow"]
AWKWARD = [
    *[
        "a b",
        "a-b",
        "a_b",
        "A_B",
        "é",
        "e",
        "泵",
        "阀",
        "\U0001f680",
        "1st",
        "_",
        "int",
        "NONE",
        "name",
        "__LINE__",
    ],
    *[
        '"',
        "'",
        "\\",
        "ends\\",
        "*/",
        "/*",
        "//",
        "??/",
        "??=",
        "a\nb",
        "\r",
        "\x011",
        "%s",
        "$p",
        "${P}",
        "\u202e",
    ],
    *["x" * 100 + "1", "x" * 100 + "2", "y" * 4095, "é'\\" * 1100],
]

needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")


def compare(folder, strategy, traces, *flags):
    """Compile a strategy and check its names, and its states and claims on every trace, against Python's."""
    (folder / "fdir.c").write_text(c_source(strategy, "fdir"), "ascii")
    subprocess.run(
        [*CC, *flags, "-I.", HERE / "driver.c", "fdir.c", "-o", "driver"], cwd=folder, check=True
    )
    claims = [c for a in strategy.automata for t in a.transitions for c in t.actions]
    events = sorted({event for a in strategy.automata for event in a.events})
    gates, spares = sorted({c.gate for c in claims}), sorted({c.spare for c in claims})
    numbers, expected = (
        [],
        [[name.encode().hex() for name in names] for names in (events, gates, spares)],
    )
    for trace in traces:
        states = strategy.initial
        numbers.append(-2)
        for failed in trace:
            states, actions = strategy.step(states, failed)
            numbers += [*map(events.index, failed), -1]
            issued = [f"{gates.index(c.gate)}:{spares.index(c.spare)}" for c in actions]
            expected.append([str(len(actions)), *map(str, states), *issued])
    output = subprocess.check_output(
        [folder / "driver"], input=" ".join(map(str, numbers)), text=True
    )
    assert [line.split() for line in output.splitlines()] == expected


def random_traces(strategy, count=100):
    """Inputs that are a guard, two guards together, or empty."""
    rng = Random(0)
    guards = [t.guard for a in strategy.automata for t in a.transitions]
    return [
        [frozenset().union(*rng.choices(guards, k=k)) for k in rng.choices([0, 1, 1, 1, 2], k=20)]
        for _ in range(count)
    ]


def test_the_earlier_machine_wins_a_gate():
    strategy = Strategy((machine((0, "A", "T", 1)), machine((0, "A", "S", 0), (0, "B", "S", 1))))
    assert strategy.step((0, 0), frozenset("A")) == ((1, 0), (Claim("G", "T"),))
    assert strategy.step((1, 0), frozenset("BZ")) == ((1, 1), (Claim("G", "S"),))


@needs_cc
@pytest.mark.parametrize(("seed", "machines"), [(1, 1), (2, 3), (3, 30)])
def test_steps_like_python(tmp_path, seed, machines):
    rng = Random(seed)
    events = [f"E{i}" for i in range(5 * machines)]
    strategy = Strategy(
        tuple(random_automaton(rng, rng.sample(events, 5), compound=5) for _ in range(machines))
    )
    compare(tmp_path, strategy, random_traces(strategy), "-O2")


@needs_cc
@pytest.mark.parametrize(
    "automata", [(), (machine(),), (machine(events="A"), machine((0, "A", "", 1)))]
)
def test_empty_tables(tmp_path, automata):
    compare(
        tmp_path, Strategy(automata), [[frozenset(), frozenset("A" * (len(automata) > 1))]], "-O2"
    )


@needs_cc
def test_any_names(tmp_path):
    moves = (
        Transition(0, frozenset([name]), (Claim(name, other),), 0)
        for name, other in zip(AWKWARD, AWKWARD[::-1])
    )
    strategy = Strategy((Automaton(tuple(AWKWARD), 1, 0, tuple(moves)),))
    compare(tmp_path, strategy, [[frozenset([name]) for name in AWKWARD]])
    macros = re.findall(r"#define (\w+)", c_source(strategy, "p" * 20))
    assert len({macro[:63] for macro in macros}) == len(macros) > 3 * len(AWKWARD)


@needs_cc
@pytest.mark.parametrize("states", [256, 2**16])
def test_tables_just_too_long_for_a_narrower_index(tmp_path, states):
    guard = frozenset("A")
    moves = tuple(Transition(s, guard, (), (s + 1) % states) for s in range(states))
    compare(tmp_path, Strategy((Automaton(("A",), states, states - 3, moves),)), [[guard] * 6])


@needs_cc
def test_two_strategies_fit_into_one_program(tmp_path):
    (tmp_path / "recovery.c").write_text(c_source(read_strategy(HERE / "version1.json")))
    (tmp_path / "int.c").write_text(c_source(Strategy(()), "int"))
    (tmp_path / "main.c").write_text("""
#include "recovery.c"
#include "recovery.c"
#include "int.c"
int main(void) {
    recovery_state state; recovery_events failed; recovery_claims claims;
    recovery_init(&state); recovery_clear(&failed); recovery_add(&failed, RECOVERY_EVENT_Kuhler_1);
    recovery_step(&state, &failed, &claims);
    return claims.spare[RECOVERY_GATE_Cooling] != RECOVERY_SPARE_Kuhler_2;
}
""")
    subprocess.run([*CC, "main.c", "-o", "main"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "main"]).returncode == 0


def test_a_new_name_does_not_take_over_an_identifier_with_a_hash():
    before = identifiers(["a-b", "a.b", "a_b"])
    assert before[2] == "a_b"
    assert identifiers(["a b", "a-b", "a.b", "a_b"])[1:] == before
    assert len(set(identifiers(["a-b", "a.b", before[0]]))) == 3


@pytest.mark.parametrize("prefix", ["", "1a", "_a", "a-b", "é", "a\n", "a" * 21])
def test_an_invalid_prefix_is_refused(prefix):
    with pytest.raises(InputError, match="prefix"):
        c_source(Strategy(()), prefix)
