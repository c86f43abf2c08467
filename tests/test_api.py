"""What `expsolve.solve` promises to a program that calls it."""

import io
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import numpy as np
import pytest
import scipy.sparse as sp

import expsolve
from expsolve import Cone, Domain, InputError, Problem, read, solve, verify

PROBLEMS = Path(__file__).parents[1] / "problems"
FILES = sorted(PROBLEMS.glob("*.cbf"))


@pytest.fixture
def entropy():
    return read(PROBLEMS / "entropy.cbf")


def fingerprint(result):
    """Every bit of a result but its times."""
    vectors = (result.primal, result.dual, result.certificate)
    return result.status, result.iterations, result.objective, pickle.dumps(vectors)


class TestCallback:
    def test_it_sees_the_whole_log(self, entropy):
        seen = []
        result = solve(entropy, callback=seen.append)
        assert seen == result.log
        assert [line.iteration for line in seen] == list(range(result.iterations + 1))

    @pytest.mark.parametrize("kind", [bool, np.bool_])
    @pytest.mark.parametrize("last", [0, 2])
    def test_true_stops_at_the_best_point(self, entropy, kind, last):
        result = solve(entropy, callback=lambda line: kind(line.iteration == last))
        assert (result.status, result.stop) == ("unknown", "interrupted")
        assert fingerprint(result) == fingerprint(solve(entropy, max_iter=last))

    def test_a_stop_keeps_a_checked_verdict(self, entropy):
        result = solve(entropy, tol=1e-9, scaling="dual", callback=lambda line: line.gap < 1e-7)
        assert (result.status, result.stop) == ("near_optimal", "interrupted")
        assert verify(entropy, result, tol=1e-9)

    def test_a_stop_on_the_last_line_interrupts_nothing(self, entropy):
        last = solve(entropy).iterations
        result = solve(entropy, callback=lambda line: line.iteration == last)
        assert (result.status, result.stop) == ("optimal", "converged")

    @pytest.mark.parametrize("reply", [None, False, 1, 1.0, "stop", [True], np.ones(2, bool)])
    def test_nothing_else_stops(self, entropy, reply):
        assert solve(entropy, callback=lambda line: reply).stop == "converged"

    def test_writing_to_a_file_does_not_stop(self, entropy):
        file = io.StringIO()
        assert solve(entropy, callback=lambda line: file.write(".")).stop == "converged"

    def test_an_exception_propagates(self, entropy):
        with pytest.raises(ZeroDivisionError):
            solve(entropy, callback=lambda line: 1 / (line.iteration - 2))


class TestPrinting:
    def test_nothing_unless_asked(self, capfd, tmp_path):
        for file in FILES:
            problem = read(file)
            verify(problem, solve(problem))
            expsolve.write(problem, tmp_path / file.name)
        assert capfd.readouterr() == ("", "")

    def test_verbose_prints_the_table_of_the_command(self, entropy, capfd):
        from expsolve.cli import progress

        result = solve(entropy, verbose=True)
        table = "".join(progress.lines(line) + "\n" for line in result.log)
        out, err = capfd.readouterr()
        assert (out, err.split("\n\n")[1]) == ("", table)

    def test_the_library_does_not_import_the_command_line(self):
        script = (
            "import sys, expsolve\n"
            "expsolve.solve(expsolve.Problem([0.0]), verbose=True)\n"
            "print({'expsolve.cli', 'click', 'cvxpy'} & set(sys.modules))"
        )
        done = subprocess.run([sys.executable, "-Pc", script], capture_output=True, text=True)
        assert done.stdout == "set()\n"


def untidy(layout):
    """[[2, 1], [1, 2]] with unsorted indices, a duplicate and a stored zero."""
    return layout(([1.0, 1.5, 0.5, 2.0, 1.0, 0.0], [1, 0, 0, 1, 0, 0], [0, 3, 6]), shape=(2, 2))


def arrays_of(matrix):
    return [matrix.data, matrix.indices, matrix.indptr] if sp.issparse(matrix) else [matrix]


MATRICES = {
    "dense": lambda: np.array([[2.0, 1.0], [1.0, 2.0]]),
    "fortran": lambda: np.array([[2.0, 1.0], [1.0, 2.0]], order="F"),
    "integer": lambda: np.array([[2, 1], [1, 2]]),
    "sparse integer": lambda: sp.csr_matrix([[2, 1], [1, 2]]),
    "untidy csr": lambda: untidy(sp.csr_array),
    "untidy csc": lambda: untidy(sp.csc_array),
}


class TestCallersData:
    @pytest.mark.parametrize("writeable", [True, False])
    @pytest.mark.parametrize("kind", MATRICES)
    def test_arrays_are_neither_changed_nor_kept(self, kind, writeable):
        A, Q = MATRICES[kind](), MATRICES[kind]()
        c, b, lower, upper = np.array([[1, 1], [-3, -3], [0, 0], [9, 9]], A.dtype)
        arrays = [c, b, lower, upper, *arrays_of(A), *arrays_of(Q)]
        for array in arrays:
            array.flags.writeable = writeable
        before = pickle.dumps((c, b, lower, upper, A, Q))
        problem = Problem(c, A, b, Q=Q, rows=[Cone("L+", 2)], variables=Domain(lower, upper))
        assert solve(problem).objective == pytest.approx(5)
        assert pickle.dumps((c, b, lower, upper, A, Q)) == before
        for array in arrays:
            array.flags.writeable = True
            array.fill(0)
        assert solve(problem).objective == pytest.approx(5)

    @pytest.mark.parametrize("presolve", [True, False])
    @pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
    def test_the_problem_is_unchanged(self, file, presolve):
        problem = read(file)

        def contents():
            limits = (problem.rows, problem.variables)
            return pickle.dumps((problem.c, problem.b, arrays_of(problem.A), limits))

        before = contents()
        assert verify(problem, solve(problem, presolve=presolve))
        assert contents() == before

    def test_a_warm_start_is_unchanged(self, entropy):
        first = solve(entropy)
        before = fingerprint(first)
        assert solve(entropy, warm_start=first).status == "optimal"
        assert fingerprint(first) == before


def test_threads_that_share_problems_get_identical_results():
    problems, count = [read(file) for file in FILES], 4
    together = Barrier(count)

    def solve_all(_):
        together.wait()
        return [fingerprint(solve(problem)) for problem in problems]

    with ThreadPoolExecutor(count) as pool:
        found = list(pool.map(solve_all, range(count)))
    assert found == [[fingerprint(solve(problem)) for problem in problems]] * count


class TestErrors:
    @pytest.mark.parametrize(
        ("change", "message"),
        [
            ({"c": [[1, 2]]}, r"c must be a vector, but has shape \(1, 2\)"),
            ({"c": ["a", "b"]}, "c must be a vector of numbers"),
            ({"A": [[1, 2, 3]]}, "A must have 2 columns"),
            ({"b": [1, 2]}, "b must be a vector of length 1"),
            ({"Q": [[1, 0]]}, "Q must be square"),
            ({"Q": [[1, 1], [0, 1]]}, "Q must be symmetric"),
            ({"Q": -np.eye(2)}, "not convex"),
            ({"rows": [Cone("EXP")]}, "rows covers 3 entries, not 1"),
            ({"variables": Domain([0], [1])}, "variables covers 1 entries, not 2"),
            ({"c": [1, np.nan]}, "c has an entry that is NaN"),
            ({"A": sp.csc_array([[1, np.nan]])}, "A has an entry that is NaN"),
            ({"b": [np.inf]}, "b has an entry that is NaN or infinite"),
            ({"Q": np.diag([1, np.nan])}, "Q has an entry that is NaN"),
            ({"offset": np.nan}, "offset has an entry that is NaN"),
        ],
    )
    def test_bad_data(self, change, message):
        with pytest.raises(InputError, match=message):
            Problem(**{"c": [1, 2], "A": [[1, 1]], "b": [-1]} | change)

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            ({"max_iters": 5}, "unknown setting 'max_iters'; did you mean 'max_iter'"),
            ({"method": "simplex"}, "method must be one of"),
            ({"tol": np.nan}, "tol must be a number between 0 and 1"),
            ({"warm_start": True}, "warm_start must be a Result, not bool"),
            ({"callback": []}, "callback must be a function, not list"),
        ],
    )
    def test_bad_arguments(self, entropy, arguments, message):
        with pytest.raises(InputError, match=message):
            solve(entropy, **arguments)

    def test_a_path_in_place_of_a_problem(self):
        with pytest.raises(InputError, match="solve takes a Problem, not str"):
            solve("model.cbf")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"c": [1j, 1]}, "complex"),
        ({"A": sp.csr_array([[1j, 1]])}, "complex"),
        ({"A": [[1, None]]}, "NaN"),
        ({"A": (1, 2)}, "2 columns"),
        ({"variables": expsolve.Cone("L+", 2)}, "list of Cones"),
        ({"variables": (0, 1)}, "list of Cones"),
    ],
)
def test_data_that_scipy_would_misread_is_refused(arguments, cause):
    with pytest.raises(expsolve.InputError, match=cause):
        expsolve.Problem(**{"c": [1, 1]} | arguments)


def test_nested_tuples_and_numpy_scalars_mean_what_they_say():
    problem = expsolve.Problem([1, 1], ((1, 1), (2, 1)), (-2, -3))
    result = expsolve.solve(problem, max_iter=np.int64(30), presolve=np.False_)
    assert result.primal.x == pytest.approx([1, 1])
    assert type(result.settings["max_iter"]) is int
