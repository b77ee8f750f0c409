"""The program where its output is full or closed, its memory is capped, or a profiler runs it."""

import os
import pstats
import shlex
import subprocess
import sys
import time

import pytest

from faultbridge.cli import printing
from faultbridge.runtime import memory

TREE = "toplevel T; T and G C; G wsp A S; A lambda=1; S lambda=1; C lambda=1;"
PROGRAM = f"{shlex.quote(sys.executable)} -m faultbridge"


@pytest.fixture
def shell(write):
    """Runs a line of shell beside `tree.dft`, which gives a warning."""
    folder = write(TREE).parent
    return lambda line, **more: subprocess.run(
        line, shell=True, cwd=folder, stderr=subprocess.PIPE, text=True, **more
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("check tree.dft --dormancy 0 > /dev/full", "No space left on device"),
        ("--help > /dev/full", "No space left on device"),
        ("check tree.dft --dormancy 0 --json >&-", "standard output is closed"),
    ],
)
def test_a_full_or_closed_output_is_one_plain_line(shell, arguments, cause):
    done = shell(f"{PROGRAM} {arguments}")
    assert (done.returncode, done.stderr) == (2, f"error: cannot write the output: {cause}\n")


def test_a_reader_that_has_left_is_no_error_to_tell(shell):
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    done = shell(f"{PROGRAM} check tree.dft --dormancy 0", stdout=writing_end)
    os.close(writing_end)
    assert (done.returncode, done.stderr) == (141, "")


@pytest.mark.parametrize("redirection", ["2> /dev/full", "2>&- <&-"])
def test_a_warning_that_cannot_be_written_does_not_cost_the_result(shell, redirection):
    done = shell(f"{PROGRAM} check tree.dft {redirection}", stdout=subprocess.PIPE)
    assert (done.returncode, done.stdout.split(":")[0]) == (0, "The tree is valid")


def test_a_profiler_sees_the_whole_job(shell, tmp_path):
    profiled = PROGRAM.replace(" -m ", " -m cProfile -o profile -m ")
    shell(f"FAULTBRIDGE_IN_PROCESS=1 {profiled} check tree.dft > /dev/null")
    functions = {name for _, _, name in pstats.Stats(str(tmp_path / "profile")).stats}
    assert "parse_tree" in functions


def test_a_result_that_would_fill_the_machine_is_not_printed(cli, write, monkeypatch):
    def print_for_long(*arguments):
        deadline = time.monotonic() + 20
        while time.monotonic() < deadline:
            sum(range(1000))

    monkeypatch.setenv("FAULTBRIDGE_IN_PROCESS", "1")  # no worker, and so no other watch
    monkeypatch.setattr(printing, "print_output", print_for_long)
    monkeypatch.setattr(memory, "own_resident_megabytes", lambda: 7000)
    monkeypatch.setattr(memory, "memory_pools", lambda: [memory.MemoryPool(total=8000, free=450)])
    run = cli("check", write(TREE))
    assert run.status == 3
    assert "ran short of memory while writing the result: the job took 7,000 MB" in run.err
