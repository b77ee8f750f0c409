"""Jobs that end in each way in which a worker can. A launcher can import them from here."""

import os
import signal
import threading
import time

from faultbridge.runtime import progress, worker

LOCK = threading.Lock()


def fail(error):
    raise error


def crash():
    os.kill(os.getpid(), signal.SIGUSR1)


def doze():
    progress.report("dozing")
    time.sleep(60)


def report_process_and_doze():
    progress.report(str(os.getpid()))
    time.sleep(60)


def hoard():
    ballast = b"x" * 2**29
    time.sleep(60)
    return ballast


def take_lock():
    with LOCK:
        return "taken"


def squares_and_processes():
    return worker.in_parallel(lambda number: (number * number, os.getpid()), range(5))
