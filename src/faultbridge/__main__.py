"""The program `faultbridge`, and `python -m faultbridge`."""

import atexit
import contextlib
import gc
import os
import sys
from typing import NoReturn


def run() -> NoReturn:
    """Most runs are short, and would spend much of their time collecting garbage and unloading modules."""
    gc.set_threshold(500_000)
    from faultbridge.cli.main import main

    status: object = 0
    try:
        main()
    except SystemExit as stop:
        status = stop.code
    atexit._run_exitfuncs()
    try:
        sys.stdout.flush()
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            print(f"error: cannot write the output: {error.strerror}", file=sys.stderr)
        status = status or 1
    with contextlib.suppress(OSError):
        sys.stderr.flush()
    os._exit(status if isinstance(status, int) else int(status is not None))


if __name__ == "__main__":
    run()
