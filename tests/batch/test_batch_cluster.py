"""`expsolve batch --scheduler`, on a real Dask cluster on loopback."""

import json
import os
import signal
import socket
import sys
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path

import pytest
from command import EXPSOLVE, run
from test_batch import (
    by_problem,
    eventually,
    is_alive,
    needs_linux,
    opened,
    outputs,
    put,
    started,
    summary_rows,
)

WITHOUT_EXPSOLVE = "sys.modules['expsolve'] = None"
ANOTHER_VERSION = "import expsolve; expsolve.__version__ = '0.0.7'"
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
needs_dask = pytest.mark.skipif(not find_spec("distributed"), reason="needs the extra `cluster`")


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "2s")
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))


def dask(*arguments, prelude=""):
    """Dask's own command, after some Python code."""
    program = f"import sys\n{prelude}\nfrom dask.__main__ import main\nmain()"
    return started(sys.executable, "-c", program, *arguments, *LOOPBACK)


def dask_worker(address, prelude=""):
    return dask("worker", address, "--nthreads", "1", "--no-nanny", prelude=prelude)


@contextmanager
def cluster(workers=2):
    """The address and process of a scheduler that lacks expsolve, with workers on their way."""
    with ExitStack() as processes:
        command = ("scheduler", "--port", "0", "--scheduler-file", "found.json")
        scheduler = processes.enter_context(dask(*command, prelude=WITHOUT_EXPSOLVE))
        found = Path("found.json")
        eventually(lambda: found.exists() and found.read_text().endswith("}"))
        address = json.loads(found.read_text())["address"]
        for _ in range(workers):
            processes.enter_context(dask_worker(address))
        yield address, scheduler


def stuck_worker(name):
    """The ids of the process that reads this file, and of the Dask worker that started it."""
    return eventually(lambda: [ids for file, *ids in opened() if file == name])[0]


@needs_dask
@needs_linux
def test_a_cluster_through_its_mishaps():
    with cluster() as (address, scheduler):
        batch_command = (EXPSOLVE, "batch", "--scheduler", address)

        # A Dask worker is killed in mid-run. The workers cannot see the client's relative paths.
        put("client/in/a.cbf", "client/in/b-stuck.cbf", "client/in/crash.cbf", "client/in/x/a.cbf")
        put("client/in/bad.cbf", content="nonsense")
        from_client = ("env", "-C", "client", *batch_command)
        with started(*from_client, "in", "--json", "-o", "../out") as batch:
            solver, host = stuck_worker("b-stuck.cbf")
            put("released")
            os.kill(host, signal.SIGKILL)
            printed, messages = batch.communicate()
        assert (batch.returncode, is_alive(solver)) == (1, False)
        assert {name: line["status"] for name, line in by_problem(printed).items()} == {
            **dict.fromkeys(("a.cbf", "b-stuck.cbf", "x/a.cbf"), "optimal"),
            **dict.fromkeys(("bad.cbf", "crash.cbf"), "error"),
        }
        assert "in/bad.cbf:1: " in messages
        assert "in/crash.cbf: the worker crashed" in messages
        assert {"a.solution.json", "b-stuck.solution.json", "x/a.log.csv"} <= outputs()
        assert len(summary_rows()) == 5

        # Ctrl-C ends the solve that is under way.
        Path("released").unlink()
        put("stuck.cbf", "stuck-too.cbf")
        with started(*batch_command, "stuck.cbf") as batch:
            solver, host = stuck_worker("stuck.cbf")
            batch.send_signal(signal.SIGINT)
            assert batch.wait() == 130
        eventually(lambda: not is_alive(solver))
        assert is_alive(host)

        # The scheduler goes away.
        with started(*batch_command, "stuck-too.cbf") as batch:
            stuck_worker("stuck-too.cbf")
            scheduler.kill()
            assert batch.communicate() == ("", f"{address}: lost the scheduler\n")
            assert batch.returncode == 2


@needs_dask
@pytest.mark.parametrize(
    ("prelude", "fault"),
    [(WITHOUT_EXPSOLVE, "cannot load expsolve"), (ANOTHER_VERSION, "has expsolve 0.0.7")],
    ids=["without", "another"],
)
def test_an_unfit_worker_is_named_whether_it_joins_late_or_was_there(prelude, fault):
    put("a.cbf")
    with cluster(workers=0) as (address, _):
        command = ("batch", "a.cbf", "--scheduler", address)
        with started(EXPSOLVE, *command) as batch:
            assert "waiting for the first worker" in batch.stderr.readline()
            with dask_worker(address, prelude) as worker:
                assert (batch.wait(), batch.stdout.read()) == (2, "")
                again = run(*command, "-o", "out")
                assert (again.returncode, again.stderr) == (2, batch.stderr.read())
                assert worker.poll() is None
    assert again.stderr.startswith(f"{address}: the worker tcp://127.0.0.1:")
    assert fault in again.stderr and not Path("out").exists()


@needs_dask
def test_a_scheduler_that_does_not_answer():
    put("a.cbf")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        done = run("batch", "a.cbf", "--scheduler", address)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(f"{address}: cannot reach the scheduler")


def test_a_missing_extra_gives_the_install_command():
    put("a.cbf")
    without_dask = "import sys; sys.modules['distributed'] = None"
    done = run("batch", "a.cbf", "--scheduler", "inproc://unused", prelude=without_dask)
    assert done.returncode == 2
    assert "pip install 'expsolve[cluster]'" in done.stderr
