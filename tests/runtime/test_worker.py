import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from faultbridge import FaultbridgeError, InputError, LimitError
from faultbridge.runtime import progress, worker

# Without reductions this has about 2^40 states.
ENDLESS = (
    "toplevel T; T and "
    + " ".join(f"E{i}" for i in range(40))
    + ";"
    + "".join(f"E{i} lambda=1;" for i in range(40))
)


def raises(error):
    raise error


def hoard():
    ballast = b"x" * 2**29
    time.sleep(60)
    return ballast


@pytest.mark.parametrize(
    ("job", "limits", "error", "words"),
    [
        (lambda: raises(InputError("bad")), {}, InputError, "^bad$"),
        (lambda: raises(KeyError("x")), {}, FaultbridgeError, "^internal error: KeyError"),
        (
            lambda: os.kill(os.getpid(), signal.SIGUSR1),
            {},
            FaultbridgeError,
            "crashed while starting",
        ),
        (
            lambda: progress.report("dozing") or time.sleep(60),
            {"timeout": 0.3},
            LimitError,
            "0.3 s was hit",
        ),
        (hoard, {"memory": 400}, LimitError, "400 MB was hit"),
    ],
)
def test_every_ending_is_one_error_and_leaves_no_process(job, limits, error, words):
    before = psutil.Process().children()
    with pytest.raises(error, match=words):
        worker.run(job, worker.Limits(**limits))
    assert psutil.Process().children() == before


def test_parallel_results_keep_their_order():
    assert worker.run(lambda: worker.in_parallel(lambda n: n * n, range(5))) == [0, 1, 4, 9, 16]


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_signal_leaves_no_process_and_the_old_file(write, number, status):
    output = write("old", "recovery.json")
    command = [
        sys.executable,
        "-m",
        "faultbridge",
        "synthesize",
        write(ENDLESS),
        "--no-reduce",
        "-o",
        output,
    ]
    with subprocess.Popen(
        [*command, "--timeout", "60"], stderr=subprocess.PIPE, text=True
    ) as process:
        while not (children := psutil.Process(process.pid).children()):
            assert process.poll() is None
            time.sleep(0.05)
        time.sleep(0.2)
        process.send_signal(number)
        assert process.stderr.read() == ("interrupted\n" if number == signal.SIGINT else "")
    assert process.returncode == status
    _, alive = psutil.wait_procs(children, timeout=1)
    assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []
    assert sorted(path.name for path in output.parent.iterdir()) == ["recovery.json", "tree.dft"]
    assert output.read_text() == "old"


def test_a_limit_is_exit_status_3(cli, write):
    run = cli("analyze", write(ENDLESS), "--no-reduce", "--timeout", "0.5")
    assert (run.status, run.out, run.err.count("\n")) == (3, "", 1)
