"""Time and peak memory of `faultbridge effects`, as a whole process, on generated SLIM models."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import IO, NamedTuple

from effects_scaling import scaling_model

SIZES = (31_000, 125_000, 250_000, 500_000, 1_000_000)

_MAXRSS_PER_MEGABYTE = 2**10  # it is in kB


class Measurement(NamedTuple):
    """The size of a model, the seconds by the clock, and the memory of the largest process."""

    states: int
    seconds: float
    megabytes: float


def measure(states: int) -> Measurement:
    """What the command costs on the model that is nearest to this size."""
    text, exact_states = scaling_model(states)
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.slim")
        model.write_text(text)
        with tempfile.TemporaryFile("w+") as output:
            seconds, megabytes = _run_effects(model, output)
            output.seek(0)
            found_states = json.load(output)["states"]
    if found_states != exact_states:
        sys.exit(f"the analysis found {found_states:,} of the model's {exact_states:,} states")
    return Measurement(exact_states, seconds, megabytes)


def _run_effects(model: Path, output: IO[str]) -> tuple[float, float]:
    """The seconds and the megabytes."""
    command = [sys.executable, "-m", "faultbridge", "effects", str(model), "--json"]
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=output)
    _, status, usage = os.wait4(process.pid, 0)  # the usage includes that of the worker
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit("the analysis failed")
    return seconds, usage.ru_maxrss / _MAXRSS_PER_MEGABYTE


def _table_row(measured: Measurement) -> str:
    microseconds_per_state = 1e6 * measured.seconds / measured.states
    cells = [
        f"{measured.states:,}",
        f"{measured.seconds:.1f}",
        f"{microseconds_per_state:.0f}",
        f"{measured.megabytes:,.0f}",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    """Print a Markdown table with a row for each size."""
    parser = argparse.ArgumentParser(prog="benchmark-effects", description=__doc__)
    parser.add_argument("states", type=int, nargs="*", default=SIZES, help="the sizes to measure")
    sizes = parser.parse_args().states
    if min(sizes) < 1:
        parser.error("a number of states is positive")
    print("| states | seconds | µs a state | peak MB |")
    print("|---:|---:|---:|---:|")
    for size in sizes:
        print(_table_row(measure(size)), flush=True)


if __name__ == "__main__":
    main()
