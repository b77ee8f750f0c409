"""Sweeps that are interrupted or killed, and sweeps on a Dask cluster."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time

import psutil
import pytest

from faultbridge.jobs.sweep import cluster, plan, work
from faultbridge.jobs.sweep.run import sweep
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.progress import listener as progress

SINGLE = "param x; toplevel A; A lambda=x;"
# The command line, with a job at x = 4 that writes its process number to a file and then never ends.
STUCK = """
import os, pathlib, sys, threading
from faultbridge.jobs.sweep import work
from faultbridge.cli.main import main
load = work.load_tree
def stuck(source, options):
    if options.parameters["x"] == 4:
        pathlib.Path("stuck").write_text(str(os.getpid()))
        threading.Event().wait()
    return load(source, options)
work.load_tree = stuck
main(sys.argv[1:])
"""


def until(condition):
    for _ in range(3000):
        if found := condition():
            return found
        time.sleep(0.02)
    raise AssertionError("it never happened")


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_sweep_leaves_no_process_and_resumes(write, tmp_path, number):
    path, out = write(SINGLE), tmp_path / "out.csv"
    arguments = [
        sys.executable,
        "-c",
        STUCK,
        "sweep",
        path,
        "-o",
        out,
        "--grid",
        "x=1,2,4,5",
        "--jobs",
        "1",
    ]
    with subprocess.Popen(
        arguments, cwd=tmp_path, stderr=subprocess.PIPE, start_new_session=True
    ) as command:
        try:
            until((tmp_path / "stuck").exists)
            children = psutil.Process(command.pid).children(recursive=True)
            with pytest.raises(InputError, match="another sweep is writing it"):
                sweep(path, out, grid={"x": [1]})
        finally:
            # Ctrl-C reaches the terminal's whole group, a kill just the one process.
            (os.killpg if number == signal.SIGINT else os.kill)(command.pid, number)
        messages = [
            line
            for line in command.stderr.read().decode().splitlines()
            if not line.startswith("...")
        ]
    assert messages == (["interrupted"] if number == signal.SIGINT else []) and len(children) == 2
    until(lambda: all(map(has_ended, children)))
    result = sweep(path, out, grid={"x": "1,2,4,5"})
    assert result.reused == 2 and [row.measures["mttf"] for row in result.rows] == [
        1,
        0.5,
        0.25,
        0.2,
    ]


@pytest.fixture(scope="module")
def address():
    distributed = pytest.importorskip("distributed")
    here = "127.0.0.1:0"
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": here},
    ) as local:
        listening = [
            c for c in psutil.Process().net_connections() if c.status == psutil.CONN_LISTEN
        ]
        assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
        yield local.scheduler_address


def test_a_cluster_needs_no_shared_files(address, write, tmp_path, monkeypatch):
    """The MTTF is 1 + 1/x, and a negative rate fails its job."""
    path = write("param x; toplevel T; T csp A B; A lambda=1; B lambda=x;")
    read = plan.read_source

    def read_and_remove(name):
        source = read(name)
        path.unlink()
        return source

    monkeypatch.setattr(plan, "read_source", read_and_remove)
    rows = sweep(path, tmp_path / "out.csv", grid={"x": "-1,1,2"}, scheduler=address).rows
    assert "must not be negative" in rows[0].error and [
        row.measures["mttf"] for row in rows[1:]
    ] == [2, 1.5]


def test_an_interrupt_ends_the_jobs_on_a_cluster(address, write, tmp_path, monkeypatch):
    mark = tmp_path / "stuck"

    def stuck(*_):
        mark.write_text(str(os.getpid()))
        threading.Event().wait()

    def interrupt(_):
        if mark.exists() and mark.read_text():
            raise KeyboardInterrupt

    monkeypatch.setattr(work, "load_tree", stuck)
    token = progress.set(interrupt)
    with pytest.raises(KeyboardInterrupt):
        sweep(write(SINGLE), tmp_path / "out.csv", grid={"x": [1]}, scheduler=address)
    progress.reset(token)
    until(lambda: not psutil.pid_exists(int(mark.read_text())))


def test_no_scheduler_and_no_dask(cli, write, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        flags = [
            "-o",
            tmp_path / "out.csv",
            "--scheduler",
            f"tcp://127.0.0.1:{deaf.getsockname()[1]}",
        ]
        run = cli("sweep", write(SINGLE), *flags)
        assert run.status == 2 and "cannot connect" in run.err and run.err.count("\n") == 1
        monkeypatch.setitem(sys.modules, "distributed", None)
        run = cli("sweep", write(SINGLE), *flags)
    assert (
        run.status == 2 and "faultbridge[dask]" in run.err and not (tmp_path / "out.csv").exists()
    )
