import os
import subprocess
import sys
import threading
import time

import pytest
import scipy.linalg  # noqa: F401  (loads the second BLAS)
from command import ROOT
from planted import NAMES, planted
from threadpoolctl import threadpool_info

import expsolve
from expsolve.base import threads
from expsolve.base._team import checkpoint, parts_for
from expsolve.base.aside import Aside


def blas_counts():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_limits_nest():
    with threads.limit(3):
        with threads.limit(2):
            assert parts_for(1e99) == 2
        assert parts_for(1e99) == 3
    assert parts_for(1e99) == 1


def test_any_other_blas_is_limited_too(monkeypatch):
    monkeypatch.setattr(threads, "_bundled_controls", list)
    before = blas_counts()
    with threads.limit(2):
        assert blas_counts() == {1}
    assert blas_counts() == before


@pytest.mark.parametrize("bundled", [True, False])
def test_the_blas_is_serial_until_the_last_solve_ends(monkeypatch, bundled):
    if not bundled:
        monkeypatch.setattr(threads, "_bundled_controls", list)
    entered, released = threading.Event(), threading.Event()

    def other_solve():
        with threads.limit(1):
            entered.set()
            released.wait(10)

    before, other = blas_counts(), threading.Thread(target=other_solve)
    with threads.limit(4):
        other.start()
        entered.wait(10)
        assert parts_for(1e99) == 4
    assert blas_counts() == {1}
    released.set()
    other.join()
    assert blas_counts() == before


def test_a_solve_in_a_thread_that_outlives_the_main_one_finishes():
    program = """if True:
        import threading, time, expsolve
        from expsolve.base._team import set_grain
        set_grain(1)
        problem = expsolve.read("problems/entropy.cbf")
        work = lambda: (time.sleep(0.2), print(expsolve.solve(problem, threads=3).status))
        threading.Thread(target=work).start()
    """
    done = subprocess.run(
        [sys.executable, "-Pc", program], cwd=ROOT, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("optimal\n", "")


@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="counts the system's threads")
def test_helpers_are_there_during_a_solve_and_gone_after_it(fine_grain):
    def count():
        return len(os.listdir("/proc/self/task"))

    before, during = count(), []
    expsolve.solve(planted(0, NAMES)[0], threads=3, callback=lambda _: during.append(count()))
    time.sleep(0.1)
    assert (max(during), count()) == (before + 2, before)


@pytest.mark.parametrize("count", [2, 3, 7])
@pytest.mark.parametrize(
    "names", [["L+"], ["Q", "QR"], ["EXP", "POW"], ["PSD"], NAMES], ids="-".join
)
def test_sharing_every_sweep_changes_only_the_rounding(fine_grain, names, count):
    problem, x, _ = planted(0, names, quadratic=count == 3, count=24)
    alone, shared, again = (expsolve.solve(problem, threads=n) for n in (1, count, count))
    assert shared.primal.x == pytest.approx(x, abs=1e-7)
    assert abs(shared.iterations - alone.iterations) <= 1
    assert again.primal.x.tolist() == shared.primal.x.tolist()


def test_work_aside_runs_in_another_thread_only_where_a_core_is_allowed():
    for allowed, nanoseconds, elsewhere in ((2, 1e9, True), (1, 1e9, False), (2, 1e3, False)):
        with threads.limit(allowed):
            worker = Aside(threading.get_ident, nanoseconds).result()
        assert (worker != threading.get_ident()) == elsewhere


def test_work_aside_hands_over_its_error():
    with threads.limit(2), pytest.raises(ZeroDivisionError):
        Aside(lambda: 1 / 0, 1e9).result()


def test_endless_work_aside_can_be_called_off():
    ended = []

    def endless():
        try:
            while True:
                checkpoint()
        finally:
            ended.append(True)

    with threads.limit(2):
        Aside(endless, 1e9).close()
        assert checkpoint() == 0  # the leader's own work goes on
    assert ended
