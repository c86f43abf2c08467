import threading

import numpy as np
import pytest
import scipy.linalg  # noqa: F401  (loads the second BLAS)
from threadpoolctl import threadpool_info

from expsolve.base import arrays, threads


def blas_counts():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_limits_nest():
    with threads.limit(3):
        with threads.limit(2):
            assert threads.available() == 2
        assert threads.available() == 3
    assert threads.available() == 1


def test_any_other_blas_is_limited_too(monkeypatch):
    monkeypatch.setattr(threads, "_bundled_controls", list)
    before = blas_counts()
    with threads.limit(2):
        assert blas_counts() == {1}
    assert blas_counts() == before


@pytest.mark.skipif(not threads._bundled_controls(), reason="needs the BLAS of the wheels")
def test_the_blas_is_serial_until_the_last_solve_ends():
    entered, released = threading.Event(), threading.Event()

    def other_solve():
        with threads.limit(1):
            entered.set()
            released.wait(10)

    before, other = blas_counts(), threading.Thread(target=other_solve)
    with threads.limit(4):
        other.start()
        entered.wait(10)
        assert threads.available() == 4
    assert blas_counts() == {1}
    released.set()
    other.join()
    assert blas_counts() == before


def test_parts_run_side_by_side_with_the_callers_error_state():
    meeting, seen = threading.Barrier(3, timeout=10), {}

    def part(number):
        meeting.wait()
        seen[number] = np.geterr()["divide"], threads.available()

    with threads.limit(3), np.errstate(divide="ignore"):
        threads.run_parts(part, 3)
    assert seen == dict.fromkeys(range(3), ("ignore", 1))


@pytest.mark.parametrize("count", [1, 2])
def test_each_part_runs_once_and_errors_reach_the_caller(count):
    done = []
    with threads.limit(count):
        threads.run_parts(done.append, 7)
        with pytest.raises(ZeroDivisionError):
            threads.run_parts(lambda part: 1 / (part - 1), 2)
    assert sorted(done) == list(range(7))


def test_a_large_workspace_is_mapped_by_all_threads(monkeypatch):
    counts, run_parts = [], threads.run_parts
    monkeypatch.setattr(arrays, "FRESH_BYTES", 100)
    monkeypatch.setattr(threads, "run_parts", lambda f, n: (counts.append(n), run_parts(f, n)))
    with threads.limit(3):
        small, large = arrays.workspace(5), arrays.workspace(2, 7)
    assert counts == [3]
    assert (small.tolist(), large.tolist()) == ([0] * 5, [[0] * 7] * 2)
