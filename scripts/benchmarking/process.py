"""What one process costs, with all its descendants."""

import contextlib
import os
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from typing import Literal, NamedTuple

import psutil

from faultbridge.runtime.memory import MEGABYTE


class Caps(NamedTuple):
    """A process is stopped after so long, or once it has taken so much."""

    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Run:
    """What one process cost, and what it printed. It is "stopped" at a cap."""

    seconds: float
    megabytes: float
    status: Literal["ok", "stopped", "failed"]
    printed: str = ""

    def __str__(self) -> str:
        if self.status == "failed":
            return "failed"
        more_than = ">" if self.status == "stopped" else ""
        return f"{more_than}{self.seconds:.2f} s {self.megabytes:5.0f} MB"


class Watch(threading.Thread):
    """Samples the memory of a process and its descendants, and kills it at a cap."""

    def __init__(self, pid: int, caps: Caps) -> None:
        super().__init__(daemon=True)
        self.process = psutil.Process(pid)
        self.deadline = time.perf_counter() + caps.seconds
        self.most_bytes = caps.megabytes * MEGABYTE
        self.finished = threading.Event()
        self.peak_bytes = 0
        self.has_killed = False

    def run(self) -> None:
        while not self.finished.wait(0.1):
            with contextlib.suppress(psutil.Error):
                family = [self.process, *self.process.children(recursive=True)]
                resident = sum(member.memory_info().rss for member in family)
                self.peak_bytes = max(self.peak_bytes, resident)
                if time.perf_counter() > self.deadline or resident > self.most_bytes:
                    self.has_killed = True
                    self.process.kill()


def measure(command: list[str], caps: Caps) -> Run:
    """Run a command within the caps."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        watch = Watch(process.pid, caps)
        watch.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        watch.finished.set()
        # The samples can miss a short peak, which the kernel knows for the largest process.
        megabytes = max(watch.peak_bytes / MEGABYTE, usage.ru_maxrss / 2**10)
        if process.returncode:
            return Run(seconds, megabytes, "stopped" if watch.has_killed else "failed")
        output.seek(0)
        return Run(seconds, megabytes, "ok", output.read())


def median_run(command: list[str], caps: Caps, count: int) -> Run:
    """The middle one of some runs, by time. One that does not succeed is not repeated."""
    runs = [measure(command, caps)]
    while len(runs) < count and runs[-1].status == "ok":
        runs.append(measure(command, caps))
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
