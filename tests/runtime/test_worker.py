"""However a job ends, the caller gets one answer and no process stays behind."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import psutil
import pytest
from support import jobs

from faultbridge import FaultbridgeError, InputError, LimitError
from faultbridge.runtime import launcher, memory, worker
from faultbridge.runtime.fork import forked
from faultbridge.runtime.limits import Limits
from faultbridge.runtime.memory import MemoryPool

# Without reductions this has about 2^40 states.
EVENTS = [f"E{number}" for number in range(40)]
ENDLESS = f"toplevel T; T and {' '.join(EVENTS)};" + "".join(f"{e} lambda=1;" for e in EVENTS)


def run_forked(job, limits, listener=None):
    with forked(job) as process:
        return process.result(limits, listener)


def workers():
    """The descendants of this process that are neither launchers nor dead."""
    launchers = {idle.process.pid for idle in launcher._idle}
    descendants = psutil.Process().children(recursive=True)
    return {process.pid for process in descendants} - launchers


def assert_all_end(processes):
    _, alive = psutil.wait_procs(processes, timeout=5)
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []


@pytest.mark.parametrize("run", [run_forked, launcher.run_through_launcher])
@pytest.mark.parametrize(
    ("job", "limits", "error", "words"),
    [
        (partial(jobs.fail, InputError("bad")), {}, InputError, "^bad$"),
        (partial(jobs.fail, KeyError("x")), {}, FaultbridgeError, "^internal error: KeyError"),
        (partial(jobs.fail, MemoryError()), {}, LimitError, "memory"),
        (jobs.crash, {}, FaultbridgeError, "crashed while starting"),
        (jobs.doze, {"timeout": 0.3}, LimitError, "0.3 s was hit"),
        (jobs.hoard, {"memory": 500}, LimitError, "500 MB was hit"),
    ],
)
def test_every_ending_is_one_error_and_leaves_no_process(run, job, limits, error, words):
    before = workers()
    with pytest.raises(error, match=words):
        run(job, Limits(**limits), None)
    assert workers() == before


def test_parallel_results_keep_their_order():
    squares, processes = zip(*worker.run(jobs.squares_and_processes))
    assert squares == (0, 1, 4, 9, 16)
    assert len(set(processes)) == min(worker.available_cores(), 5)


def test_a_lock_that_another_thread_holds_does_not_block_the_worker():
    with jobs.LOCK, ThreadPoolExecutor(1) as pool:
        assert pool.submit(worker.run, jobs.take_lock, Limits(timeout=20)).result() == "taken"


def test_an_interrupt_ends_the_launcher_and_its_worker():
    started = []

    def interrupt(step):
        if step.isdigit():
            job_process = psutil.Process(int(step))
            started.extend([job_process, job_process.parent()])
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        launcher.run_through_launcher(jobs.report_process_and_doze, Limits(), interrupt)
    assert [process.is_running() for process in started] == [False, False]


def test_a_launcher_that_has_died_is_replaced():
    first = launcher.run_through_launcher(os.getppid, Limits(), None)
    assert launcher.run_through_launcher(os.getppid, Limits(), None) == first
    os.kill(first, signal.SIGKILL)
    os.waitid(os.P_PID, first, os.WEXITED | os.WNOWAIT)
    assert launcher.run_through_launcher(os.getppid, Limits(), None) != first


def test_a_killed_program_with_threads_leaves_no_process():
    program = """
import threading, time
from functools import partial
from faultbridge.runtime import worker
threading.Thread(target=worker.run, args=[partial(time.sleep, 60)]).start()
time.sleep(60)
"""
    with subprocess.Popen([sys.executable, "-c", program]) as process:
        descendants = wait_for_descendants(process, 2)
        process.kill()
    assert_all_end(descendants)


def wait_for_descendants(process, count):
    while len(descendants := psutil.Process(process.pid).children(recursive=True)) < count:
        assert process.poll() is None
        time.sleep(0.05)
    return descendants


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_signal_leaves_no_process_and_the_old_file(write, number, status):
    output = write("old", "recovery.json")
    arguments = ["synthesize", write(ENDLESS), "--no-reduce", "-o", output, "--timeout", "60"]
    command = [sys.executable, "-m", "faultbridge", *arguments]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        descendants = wait_for_descendants(process, 1)
        time.sleep(0.2)
        process.send_signal(number)
        assert process.stderr.read() == ("interrupted\n" if number == signal.SIGINT else "")
    assert process.returncode == status
    assert_all_end(descendants)
    assert sorted(path.name for path in output.parent.iterdir()) == ["recovery.json", "tree.dft"]
    assert output.read_text() == "old"


def test_a_limit_is_exit_status_3(cli, write):
    run = cli("analyze", write(ENDLESS), "--no-reduce", "--timeout", "0.5")
    assert (run.status, run.out, run.err.count("\n")) == (3, "", 1)


def test_without_a_limit_a_job_stops_before_the_machine_is_full(monkeypatch):
    monkeypatch.setattr(memory, "memory_pools", lambda: [MemoryPool(total=8000, free=450)])
    with pytest.raises(LimitError, match="ran short of memory .* 450 MB were left"):
        run_forked(jobs.hoard, Limits(timeout=20))


@pytest.mark.parametrize(
    ("pool", "limit"),
    [
        (MemoryPool(total=8000, free=900), None),  # enough is left
        (MemoryPool(total=64000, free=1400), None),  # others have filled it, and the job is small
        (MemoryPool(total=8000, free=1), 16000),  # the user allows swapping
    ],
)
def test_a_job_goes_on_where_memory_is_no_danger(monkeypatch, pool, limit):
    monkeypatch.setattr(memory, "memory_pools", lambda: [pool])
    assert run_forked(lambda: time.sleep(0.3) or "done", Limits(memory=limit)) == "done"


@pytest.mark.parametrize(
    ("line", "folder", "limit", "usage", "cache"),
    [
        ("0::/box/job", "box", "memory.max", "memory.current", "inactive_file"),
        (
            "4:memory:/box/job",
            "memory/box",
            "memory.limit_in_bytes",
            "memory.usage_in_bytes",
            "total_inactive_file",
        ),
    ],
)
def test_a_containers_limit_counts(tmp_path, monkeypatch, line, folder, limit, usage, cache):
    (tmp_path / "own").write_text(f"3:cpu:/other\n{line}\n")
    group = tmp_path / folder
    (group / "job").mkdir(parents=True)
    (group / "job" / limit).write_text("max\n")
    (group / limit).write_text(f"{1000 * 2**20}\n")
    (group / usage).write_text(f"{900 * 2**20}\n")
    (group / "memory.stat").write_text(f"anon 1\n{cache} {200 * 2**20}\n")
    monkeypatch.setattr(memory, "_OWN_CONTROL_GROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "_CONTROL_GROUP_ROOT", tmp_path)
    assert memory.memory_pools()[1:] == [MemoryPool(total=1000, free=300)]


def test_the_memory_figures_are_those_of_psutil():
    machine = memory.memory_pools()[0]
    assert machine.total == pytest.approx(psutil.virtual_memory().total / 2**20)
    assert 0 < machine.free < machine.total
    own = psutil.Process().memory_info().rss / 2**20
    assert memory.own_resident_megabytes() == pytest.approx(own, rel=0.1)


def test_the_look_at_our_own_memory_imports_nothing(monkeypatch):
    """It may interrupt an import, and would then find a module that is half loaded."""
    imported = []
    with monkeypatch.context() as patch:
        patch.setattr("builtins.__import__", lambda name, *rest: imported.append(name))
        memory.memory_pools()
        memory.own_resident_megabytes()
    assert imported == []


def test_in_process_a_job_runs_in_the_callers_thread(in_process):
    assert worker.run(lambda: (os.getpid(), threading.get_ident())) == (
        os.getpid(),
        threading.get_ident(),
    )
    assert {process for _, process in worker.run(jobs.squares_and_processes)} == {os.getpid()}


def test_in_process_a_limit_is_refused_since_it_could_not_hold(in_process):
    with pytest.raises(InputError, match="FAULTBRIDGE_IN_PROCESS"):
        worker.run(os.getpid, Limits(timeout=5))
