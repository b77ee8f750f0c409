"""Regenerates the three papers' tables and figures, and prints them beside the published ones."""

import argparse
import os
import platform
import sys
import time
from importlib.metadata import version
from pathlib import Path

import faultbridge.storm.space  # noqa: F401  (once, and not again in every measured worker)
from faultbridge.runtime.errors import FaultbridgeError, InputError, Place
from faultbridge.runtime.output import check_writable, write_whole
from reproduction import ROOT, effects, rewriting, synthesis
from reproduction.document import Section

PAGE = "reproduction.md"


def reproduce(folder: Path, quick: bool) -> None:
    """Print each section as soon as it is measured, then write the page and its plots."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", Place(str(folder))) from None
    check_writable(folder / PAGE)
    start = time.perf_counter()
    heading = _heading(quick)
    print(heading, flush=True)
    sections: list[Section] = []
    for paper in (synthesis, rewriting, effects):
        for section in paper.sections(quick):
            sections.append(section)
            print(section.markdown(), flush=True)
    # Only now: matplotlib would count towards the memory of every worker.
    from reproduction.plots import to_png

    for figure in (section.figure for section in sections if section.figure):
        write_whole(folder / figure.file, to_png(figure))
    write_whole(folder / PAGE, "\n".join([heading, *(section.markdown() for section in sections)]))
    print(
        f"Wrote {folder / PAGE} and its plots in {time.perf_counter() - start:.0f} s.",
        file=sys.stderr,
    )


def _heading(quick: bool) -> str:
    title = "The papers reproduced, small sizes only" if quick else "The papers reproduced"
    packages = f"faultbridge {faultbridge.__version__}, stormpy {version('stormpy')}"
    machine = f"{os.cpu_count()} cores ({platform.machine()})"
    return f"# {title}\n\n{packages} and Python {platform.python_version()}, on {machine}.\n"


def main() -> None:
    parser = argparse.ArgumentParser(prog="reproduce", description=__doc__)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=ROOT / "build" / "reproduction",
        metavar="FOLDER",
        help="for the Markdown copy and the plots (default: build/reproduction in the checkout)",
    )
    parser.add_argument(
        "--quick", action="store_true", help="small sizes only: seconds instead of minutes"
    )
    arguments = parser.parse_args()
    try:
        reproduce(arguments.output, arguments.quick)
    except FaultbridgeError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
