"""Signals, the time limit and the lack of memory, in the middle of a phase."""

import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
import scipy.sparse as sp
from command import ROOT

import expsolve
from expsolve import Cone, Problem, Solver
from expsolve.base import resources
from expsolve.run import watch


def filling_in(rows):
    """A random linear program, whose factor is nearly dense."""
    rng, n = np.random.default_rng(0), 2 * rows
    places = rng.integers(rows, size=6 * n), np.arange(n).repeat(6)
    A = sp.csr_array((rng.normal(size=6 * n), places), (rows, n))
    return Problem(rng.random(n), A, -A @ rng.random(n), variables=[Cone("L+", n)])


@pytest.mark.parametrize("threads", [1, 2])
def test_the_time_limit_ends_the_set_up(threads):
    problem = filling_in(25_000)
    result = expsolve.solve(problem, time_limit=0.01, threads=threads)
    assert (result.status, result.stop, result.log) == ("unknown", "time_limit", [])
    assert result.primal.x.shape == problem.c.shape


@pytest.mark.parametrize("threads", [1, 2])
def test_the_time_limit_ends_a_factorization_and_the_solver_lives_on(monkeypatch, threads):
    """The clock jumps once the start is logged, so only a kernel can notice in time."""
    solver, jumped, poll = (
        Solver(filling_in(7000), threads=threads, max_iter=1),
        [],
        watch.Watch.poll,
    )

    def impatient(self):
        self.time_limit = 0 if jumped else self.time_limit
        poll(self)

    monkeypatch.setattr(watch.Watch, "poll", impatient)
    result = solver.solve(callback=jumped.append)
    assert (result.stop, len(result.log)) == ("time_limit", 1)
    monkeypatch.undo()
    assert solver.solve().log[1].step > 0.1


def test_ctrl_c_ends_a_factorization():
    def press_soon(line):
        threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = expsolve.solve(filling_in(10_000), callback=press_soon)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (result.stop, len(result.log)) == ("interrupted", 1)


def test_a_long_phase_shows_that_it_is_alive(monkeypatch, capsys):
    monkeypatch.setattr(watch, "SILENCE", 0)
    expsolve.solve(filling_in(7000), max_iter=1, verbose=True)
    assert "still iterating after" in capsys.readouterr().err


def test_the_header_gives_sizes_cones_reductions_and_the_factor(capsys):
    variables = [Cone("EXP"), Cone("PSD", 2), Cone("L+", 2)]
    problem = Problem(
        [1, 0, 0, 1, 0, 1, 1, 1], [[0, 1, 1, 0, 1, 0, 0, 0]], [-1], variables=variables
    )
    expsolve.solve(problem, verbose=True, threads=3)
    lines = capsys.readouterr().err.splitlines()
    assert lines[:4] == [
        f"expsolve {expsolve.__version__} on 3 threads",
        "Minimizing with 8 variables, 1 row, 3 nonzeros",
        "Cones: 1 exponential, 1 semidefinite of order 2",
        "Presolve removed 3 variables, 1 row",
    ]
    assert lines[4].startswith("The factor has ")


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: filling_in(15_000), r"the factor, which fills in to .* would need 0\.\d GB"),
        (lambda: Problem(np.ones(500_500), variables=[Cone("PSD", 1000)]), "of order 1,000"),
    ],
)
def test_too_large_a_problem_is_refused_with_the_need_and_the_cause(monkeypatch, build, cause):
    monkeypatch.setattr(resources, "memory_bytes", lambda: resources._in_use()[1] + 2.5e8)
    with pytest.raises(MemoryError, match=cause):
        expsolve.solve(build())


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on addresses")
@pytest.mark.parametrize("spare", [20, 100, 300, 350, 500])
def test_a_tight_limit_on_addresses_never_hangs(spare):
    program = f"""if True:
        import resource, sys
        sys.path.insert(0, "tests/run")
        sys.path.insert(0, "tests/support")
        from test_watch import expsolve, filling_in, resources
        problem = filling_in(1500)
        expsolve.solve(filling_in(20))
        resource.setrlimit(resource.RLIMIT_AS, (resources._in_use()[0] + {spare} * 10**6,) * 2)
        try:
            print(expsolve.solve(problem, threads=2).status)
        except MemoryError:
            print("refused")
    """
    command = [sys.executable, "-Pc", program]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert done.stdout == ("optimal\n" if spare >= 300 else "refused\n")


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "250000 100000"}, 2),
        ({"cpu.max": "50000 100000"}, 1),
        ({"cpu.max": "max 100000"}, sys.maxsize),
        ({"cpu/cpu.cfs_quota_us": "300000", "cpu/cpu.cfs_period_us": "100000"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, sys.maxsize),
        ({}, sys.maxsize),
    ],
)
def test_a_containers_quota_is_read(monkeypatch, tmp_path, files, cores):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(resources, "CONTROL_GROUP", tmp_path)
    assert resources.cpu_quota.__wrapped__() == cores


def test_the_quota_limits_the_threads(monkeypatch, capsys):
    monkeypatch.setattr(resources, "cpu_quota", lambda: 1)
    expsolve.solve(filling_in(5), verbose=True)
    assert " on 1 thread\n" in capsys.readouterr().err


def test_the_gap_of_the_log_is_that_of_the_result():
    """Of a point before the polish, whose value is still above its bound."""
    result = expsolve.solve(filling_in(30), presolve=False, method="short-step", max_iter=400)
    assert result.status == "unknown" and result.objective > result.dual_objective
    sizes = [
        abs(at.objective - at.dual_objective) / gap
        for at, gap in ((result.log[-1], result.log[-1].gap), (result, result.errors.gap))
    ]
    assert sizes[0] == pytest.approx(sizes[1], rel=1e-3)
