"""Sweeps with worker processes: limits, signals, threads, pools, and a Dask cluster."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from faultbridge.jobs.options import Options
from faultbridge.jobs.sweep import cluster, models
from faultbridge.jobs.sweep.run import sweep
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError, LimitError

SINGLE = "param x; toplevel A; A lambda=x;"
QUICK = "toplevel A; A lambda=2;"
# Without reductions this tree has 2^40 states, so its job never ends.
EVENTS = [f"E{number}" for number in range(40)]
ENDLESS = f"toplevel T; T and {' '.join(EVENTS)};" + " lambda=1;".join([*EVENTS, ""])
NO_REDUCTIONS = Options(reduce=False)


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.02)
    raise AssertionError("it never happened")


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def workers_of(pid=None):
    """The workers of a sweep. They are the children of the launchers that it has started."""
    workers = []
    for launcher in psutil.Process(pid).children():
        with contextlib.suppress(psutil.NoSuchProcess):
            workers += launcher.children()
    return workers


@contextlib.contextmanager
def listening(listener):
    token = progress.listener.set(listener)
    try:
        yield
    finally:
        progress.listener.reset(token)


def mttfs(result):
    return [row.measures.get("mttf") for row in result.rows]


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.csv"


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_sweep_leaves_no_process_and_resumes(write, out, stop):
    paths = [write(QUICK, "quick.dft"), write(ENDLESS, "endless.dft")]
    arguments = [sys.executable, "-m", "faultbridge", "sweep", *paths, "-o", out]
    arguments += ["--no-reduce", "--jobs", "1"]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, start_new_session=True) as command:
        try:
            wait_until(lambda: out.exists() and b"quick.dft" in out.read_bytes())
            wait_until(lambda: workers_of(command.pid))
            processes = psutil.Process(command.pid).children(recursive=True)
            with pytest.raises(InputError, match="another sweep is writing it"):
                sweep(QUICK, out)
        finally:
            # Ctrl-C reaches the terminal's whole group, a kill just the one process.
            send = os.killpg if stop == signal.SIGINT else os.kill
            send(command.pid, stop)
        lines = command.stderr.read().decode().splitlines()
    messages = [line for line in lines if not line.startswith("...")]
    if stop == signal.SIGINT:
        assert messages == ["interrupted"]
    assert len(messages) <= 1
    wait_until(lambda: all(map(has_ended, processes)))

    paths[1].write_text("toplevel A; A lambda=4;")
    result = sweep(paths, out, options=NO_REDUCTIONS)
    assert result.reused == 1
    assert mttfs(result) == [0.5, 0.25]


def test_a_killed_job_gives_a_row_and_the_sweep_goes_on(out):
    def kill_the_first_job(step):
        if step.startswith("0 of 2 jobs"):
            for worker in workers_of():
                with contextlib.suppress(psutil.NoSuchProcess):
                    worker.kill()

    with listening(kill_the_first_job):
        result = sweep([ENDLESS, QUICK], out, jobs=1, options=NO_REDUCTIONS)
    assert "killed" in result.rows[0].error
    assert mttfs(result) == [None, 0.5]


def test_the_limit_holds_for_each_job(out):
    options = Options(reduce=False, timeout=0.01)
    with pytest.raises(LimitError, match="every job failed"):
        sweep([ENDLESS, ENDLESS], out, jobs=1, options=options)
    assert out.read_text(encoding="utf-8").count("time limit") == 2


def test_sweeps_in_two_threads(tmp_path):
    def sweep_at(x):
        return mttfs(sweep(SINGLE, tmp_path / f"{x}.csv", grid={"x": [x]}))

    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(sweep_at, [2, 4])) == [[0.5], [0.25]]


def test_a_sweep_in_a_multiprocessing_pool(out):
    """The processes of a pool are daemons, to which multiprocessing forbids children."""
    program = f"""
import multiprocessing
from faultbridge import sweep
with multiprocessing.get_context("fork").Pool(1) as pool:
    result = pool.apply(sweep, ({QUICK!r}, {str(out)!r}))
print(result.rows[0].measures["mttf"])
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "0.5\n"


@pytest.fixture(scope="module")
def address():
    """The address of a Dask cluster inside this process, which only this machine can reach."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as local:
        for connection in psutil.Process().net_connections():
            if connection.status == psutil.CONN_LISTEN:
                assert connection.laddr.ip == "127.0.0.1"
        yield local.scheduler_address


def test_a_cluster_needs_no_shared_files(address, write, out, monkeypatch):
    """The MTTF is 1 + 1/x, and a negative rate fails its job."""
    path = write("param x; toplevel T; T csp A B; A lambda=1; B lambda=x;")
    read_source = models.read_source

    def read_and_remove(name):
        source = read_source(name)
        path.unlink()
        return source

    monkeypatch.setattr(models, "read_source", read_and_remove)
    result = sweep(path, out, grid={"x": "-1,1,2"}, scheduler=address)
    assert "must not be negative" in result.rows[0].error
    assert mttfs(result) == [None, 2, 1.5]


def test_an_interrupt_ends_the_jobs_on_a_cluster(address, out):
    workers = []

    def interrupt_once_the_job_runs(_step):
        workers.extend(workers_of())
        if workers:
            raise KeyboardInterrupt

    with listening(interrupt_once_the_job_runs), pytest.raises(KeyboardInterrupt):
        sweep(ENDLESS, out, scheduler=address, options=NO_REDUCTIONS)
    wait_until(lambda: all(map(has_ended, workers)))


def test_no_scheduler_and_no_dask(cli, write, out, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.1)
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        host, port = not_listening.getsockname()
        arguments = ["sweep", write(QUICK), "-o", out, "--scheduler", f"tcp://{host}:{port}"]
        without_scheduler = cli(*arguments)
        monkeypatch.setitem(sys.modules, "distributed", None)
        without_dask = cli(*arguments)
    assert without_scheduler.status == without_dask.status == 2
    assert "cannot connect" in without_scheduler.err
    assert without_scheduler.err.count("\n") == 1
    assert "faultbridge[dask]" in without_dask.err
    assert not out.exists()
