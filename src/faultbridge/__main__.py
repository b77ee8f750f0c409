"""The program `faultbridge`, and `python -m faultbridge`."""

import atexit
import contextlib
import gc
import os
import sys
from typing import NoReturn


def run() -> NoReturn:
    """Run the command line.

    Most runs are short, and would spend much of their time collecting garbage and unloading
    modules. So garbage is collected seldom, and the process ends without unloading anything.
    """
    gc.set_threshold(500_000)
    _occupy_closed_streams()
    from faultbridge.cli.main import main

    status = 0
    try:
        main()
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    if os.environ.get("FAULTBRIDGE_IN_PROCESS"):
        sys.exit(status)  # a profiler or a debugger around this process has more to do
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        if stream is not None:
            with contextlib.suppress(OSError):  # `main` has said so
                stream.flush()
    os._exit(status)


def _occupy_closed_streams() -> None:
    """Keep the user's files from getting a standard stream's number, and with it stray output."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)


if __name__ == "__main__":
    run()
