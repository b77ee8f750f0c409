"""Time and peak memory of `faultbridge effects`, as a whole process, on generated SLIM models."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from effects_scaling import scaling_model

SIZES = (31_000, 125_000, 250_000, 500_000, 1_000_000)


def measure(states: int) -> tuple[int, float, float]:
    """The states of the model nearest to this size, the seconds, and the megabytes of its largest process."""
    text, exact = scaling_model(states)
    with tempfile.TemporaryDirectory() as folder:
        model, output = Path(folder, "model.slim"), Path(folder, "matrix.json")
        model.write_text(text)
        with output.open("w") as file:
            start = time.perf_counter()
            process = subprocess.Popen(
                [sys.executable, "-m", "faultbridge", "effects", model, "--json"], stdout=file
            )
            _, status, usage = os.wait4(process.pid, 0)  # its usage includes that of its worker
            seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode or json.loads(output.read_text())["states"] != exact:
            sys.exit(f"the analysis failed, or did not find the {exact:,} states of the model")
    return exact, seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    """Print a row for each size."""
    parser = argparse.ArgumentParser(prog="benchmark-effects", description=__doc__)
    parser.add_argument("states", type=int, nargs="*", default=SIZES, help="the sizes to measure")
    sizes = parser.parse_args().states
    if min(sizes) < 1:
        parser.error("a number of states is positive")
    print("| states | seconds | µs a state | peak MB |\n|---:|---:|---:|---:|")
    for size in sizes:
        states, seconds, megabytes = measure(size)
        print(
            f"| {states:,} | {seconds:.1f} | {1e6 * seconds / states:.0f} | {megabytes:,.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
