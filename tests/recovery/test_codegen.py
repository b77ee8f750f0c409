"""The generated C code, compiled and run beside `Strategy.step`."""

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
# What driver.c reads besides the numbers of events.
STEP = -1
RESTART = -2

COLLIDING = ["a b", "a-b", "a_b", "A_B", "é", "e", "泵", "阀", "\U0001f680"]
RESERVED = ["1st", "_", "int", "NONE", "name", "__LINE__"]
PUNCTUATION = ['"', "'", "\\", "ends\\", "*/", "/*", "//", "??/", "??=", "%s", "$p", "${P}"]
NON_PRINTING = ["a\nb", "\r", "\x011", "\x1b[2J", "\x7f", "\x9b", "\u202e", "\u2066"]
LONG = ["x" * 100 + "1", "x" * 100 + "2", "y" * 4095, "é'\\" * 1100]
AWKWARD_NAMES = COLLIDING + RESERVED + PUNCTUATION + NON_PRINTING + LONG

needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")


def sorted_names(strategy):
    """The events, the gates and the spares of a strategy, each in the order of their numbers."""
    events = set()
    claims = set()
    for automaton in strategy.automata:
        events.update(automaton.events)
        for transition in automaton.transitions:
            claims.update(transition.actions)
    gates = {claim.gate for claim in claims}
    spares = {claim.spare for claim in claims}
    return sorted(events), sorted(gates), sorted(spares)


def driver_input(strategy, traces):
    events, _, _ = sorted_names(strategy)
    numbers = []
    for trace in traces:
        numbers.append(RESTART)
        for failed in trace:
            numbers += [events.index(event) for event in failed]
            numbers.append(STEP)
    return " ".join(map(str, numbers))


def expected_output(strategy, traces):
    """The words of each line that driver.c has to print."""
    events, gates, spares = sorted_names(strategy)
    lines = []
    for names in (events, gates, spares):
        lines.append([name.encode().hex() for name in names])
    for trace in traces:
        states = strategy.initial
        for failed in trace:
            states, claims = strategy.step(states, failed)
            issued = [f"{gates.index(claim.gate)}:{spares.index(claim.spare)}" for claim in claims]
            lines.append([str(len(claims)), *map(str, states), *issued])
    return lines


def assert_c_agrees(folder, strategy, traces, *flags):
    """Compile a strategy, and check its names, and its states and claims on every trace."""
    (folder / "fdir.c").write_text(c_source(strategy, "fdir"), "ascii")
    command = [*CC, *flags, "-I.", HERE / "driver.c", "fdir.c", "-o", "driver"]
    subprocess.run(command, cwd=folder, check=True)
    numbers = driver_input(strategy, traces)
    output = subprocess.check_output([folder / "driver"], input=numbers, text=True)
    assert [line.split() for line in output.splitlines()] == expected_output(strategy, traces)


def random_trace(strategy, rng):
    """Twenty inputs, each of which is a guard, two guards together, or empty."""
    guards = []
    for automaton in strategy.automata:
        guards += [transition.guard for transition in automaton.transitions]
    counts = rng.choices([0, 1, 1, 1, 2], k=20)
    return [frozenset().union(*rng.choices(guards, k=count)) for count in counts]


def strategy_with_names(names):
    """One that has each name as an event, as a gate and as a spare."""
    transitions = tuple(
        Transition(0, frozenset([name]), (Claim(name, spare),), 0)
        for name, spare in zip(names, reversed(names))
    )
    return Strategy((Automaton(tuple(names), 1, 0, transitions),))


@needs_cc
@pytest.mark.parametrize(("seed", "machines"), [(1, 1), (2, 3), (3, 30)])
def test_the_code_steps_as_python_does(tmp_path, seed, machines):
    rng = Random(seed)
    events = [f"E{number}" for number in range(5 * machines)]
    automata = [random_automaton(rng, rng.sample(events, 5), compound=5) for _ in range(machines)]
    strategy = Strategy(tuple(automata))
    traces = [random_trace(strategy, rng) for _ in range(100)]
    assert_c_agrees(tmp_path, strategy, traces, "-O2")


@needs_cc
@pytest.mark.parametrize(
    ("automata", "failed"),
    [
        pytest.param((), "", id="no machine"),
        pytest.param((machine(),), "", id="no event"),
        pytest.param((machine(events="A"), machine((0, "A", "", 1))), "A", id="no claim"),
    ],
)
def test_empty_tables(tmp_path, automata, failed):
    trace = [frozenset(), frozenset(failed)]
    assert_c_agrees(tmp_path, Strategy(automata), [trace], "-O2")


@needs_cc
def test_any_names_come_back_from_the_code(tmp_path):
    trace = [frozenset([name]) for name in AWKWARD_NAMES]
    assert_c_agrees(tmp_path, strategy_with_names(AWKWARD_NAMES), [trace])


def test_macros_differ_within_the_63_characters_that_c99_tells_apart():
    source = c_source(strategy_with_names(AWKWARD_NAMES), prefix="p" * 20)
    macros = re.findall(r"#define (\w+)", source)
    assert len(macros) > 3 * len(AWKWARD_NAMES)
    assert len({macro[:63] for macro in macros}) == len(macros)


def test_the_code_holds_only_printable_ascii():
    source = c_source(strategy_with_names(AWKWARD_NAMES))
    assert re.findall(r"[^ -~\n]", source) == []


@needs_cc
@pytest.mark.parametrize("states", [256, 2**16])
def test_tables_just_too_long_for_a_narrower_index(tmp_path, states):
    guard = frozenset("A")
    ring = tuple(Transition(state, guard, (), (state + 1) % states) for state in range(states))
    automaton = Automaton(("A",), states, initial=states - 3, transitions=ring)
    assert_c_agrees(tmp_path, Strategy((automaton,)), [[guard] * 6])


PROGRAM_WITH_TWO_STRATEGIES = """
#include "recovery.c"
#include "recovery.c"
#include "int.c"

int main(void)
{
    recovery_state state;
    recovery_events failed;
    recovery_claims claims;

    recovery_init(&state);
    recovery_clear(&failed);
    recovery_add(&failed, RECOVERY_EVENT_Kuhler_1);
    recovery_step(&state, &failed, &claims);
    return claims.spare[RECOVERY_GATE_Cooling] != RECOVERY_SPARE_Kuhler_2;
}
"""


@needs_cc
def test_two_strategies_fit_into_one_program(tmp_path):
    (tmp_path / "recovery.c").write_text(c_source(read_strategy(HERE / "version1.json")))
    (tmp_path / "int.c").write_text(c_source(Strategy(()), prefix="int"))
    (tmp_path / "main.c").write_text(PROGRAM_WITH_TWO_STRATEGIES)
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
