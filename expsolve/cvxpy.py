"""expsolve as a solver for CVXPY. Only `ExpSolve` is public.

After this import, `problem.solve` takes `solver="EXPSOLVE"` or `solver=ExpSolve()`.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from . import __version__
from .base.arrays import Floats
from .base.extras import require
from .describe import advice
from .domain import Cone, Domain
from .errors import InputError
from .problem import Problem, altered
from .result import Dual, Iteration, Result, Status, Stop
from .run.pipeline import asks_to_stop
from .settings import Settings
from .solving import Solver

try:
    from cvxpy import constraints
    from cvxpy import settings as keys
    from cvxpy.error import SolverError
    from cvxpy.reductions.solution import Solution, failure_solution
    from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
    from cvxpy.reductions.solvers.defines import SOLVER_MAP_CONIC
    from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values
    from cvxpy.utilities.psd_utils import TriangleKind
except ImportError:
    require("cvxpy", extra="cvxpy")
    raise

__all__ = ["ExpSolve"]

_NAME = "EXPSOLVE"
_COMPILER_OPTIONS = ("use_quad_obj",)  # CVXPY acts on these, and still hands them over
_LIMITS = (Stop.ITERATION_LIMIT, Stop.TIME_LIMIT, Stop.INTERRUPTED)
_VERDICTS = {
    Status.OPTIMAL: keys.OPTIMAL,
    Status.NEAR_OPTIMAL: keys.OPTIMAL_INACCURATE,
    Status.PRIMAL_INFEASIBLE: keys.INFEASIBLE,
}


class _Outcome(NamedTuple):
    status: str  # CVXPY's
    result: Result  # the run that the status rests on
    runs: list[Result]
    diagnosis: str = ""  # of a solver error


class _Kept(NamedTuple):
    """In CVXPY's cache of a problem: the solver, and what it was last given."""

    solver: Solver
    settings: dict[str, Any]
    structure: tuple[Any, ...]
    A: Any
    P: Any


class ExpSolve(ConicSolver):  # type: ignore[misc]
    """Takes the settings of `expsolve.solve`. Those given to CVXPY's `solve` override them.

    `method` can only be given here, since CVXPY keeps that keyword for itself.
    """

    MIP_CAPABLE = True
    SUPPORTED_CONSTRAINTS = (
        constraints.Zero,
        constraints.NonNeg,
        constraints.SOC,
        constraints.SvecPSD,
        constraints.ExpCone,
        constraints.PowCone3D,
        constraints.PowConeND,
    )
    # With True, CVXPY loses the bounds of sparse variables and inside `perspective`, and fails to
    # return some matrices. So bounds come as rows, and presolve makes them bounds again.
    BOUNDED_VARIABLES = False
    EXP_CONE_ORDER = (2, 1, 0)
    PSD_TRIANGLE_KIND = TriangleKind.UPPER  # by columns, which is our lower triangle by rows
    PSD_SQRT2_SCALING = False

    def __init__(self, **settings: Any) -> None:
        super().__init__()
        Settings.from_mapping(settings)  # a mistake is refused before a long compilation
        self._settings = settings

    # CVXPY compiles a problem again unless the solver equals that of the last solve.
    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._settings == other._settings

    def __hash__(self) -> int:
        return hash(frozenset(self._settings.items()))

    def name(self) -> str:
        return _NAME

    def import_solver(self) -> None:
        """There is nothing left to import."""

    def supports_quad_obj(self) -> bool:
        return True

    def cite(self, data: Any) -> str:
        return (
            "@misc{expsolve,\n"
            "  title = {expsolve: an interior-point solver for conic problems},\n"
            f"  note = {{Version {__version__}}}\n"
            "}\n"
        )

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse_data = super().apply(problem)
        data[keys.OFFSET] = inverse_data[keys.OFFSET]  # the gap is relative to the whole objective
        data[keys.BOOL_IDX] = [int(index[0]) for index in problem.x.boolean_idx]
        data[keys.INT_IDX] = [int(index[0]) for index in problem.x.integer_idx]
        return data, inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: Any = None,
    ) -> _Outcome:
        given = {key: value for key, value in solver_opts.items() if key not in _COMPILER_OPTIONS}
        options: dict[str, Any] = self._settings | given | {"verbose": verbose}
        solver = _solver_for(
            data, _settings_in(options), {} if solver_cache is None else solver_cache
        )
        result = _run(solver, options, bool(warm_start))
        if result.status == Status.DUAL_INFEASIBLE:
            return _unbounded_if_feasible(solver.problem, result, options)
        status = _status(result)
        diagnosis = _diagnosis(solver.problem, result) if status == keys.SOLVER_ERROR else ""
        return _Outcome(status, result, [result], diagnosis)

    def invert(self, solution: _Outcome, inverse_data: Any) -> Any:
        status, result, runs, diagnosis = solution
        if status == keys.SOLVER_ERROR:  # CVXPY's own error would only say to try another solver
            raise SolverError(diagnosis)
        stats = {
            keys.SETUP_TIME: sum(run.seconds.setup for run in runs),
            keys.SOLVE_TIME: sum(run.seconds.solve for run in runs),
            keys.NUM_ITERS: sum(run.iterations for run in runs),
            keys.EXTRA_STATS: result,
        }
        if result.search:  # CVXPY gives a mixed-integer problem no multipliers
            if result.primal is None:
                return failure_solution(status, stats)
            values = {inverse_data[self.VAR_ID]: result.primal.x}
            return Solution(status, result.objective, values, {}, stats)
        if isinstance(result.certificate, Dual):
            return failure_solution(status, stats, _duals(result.certificate, inverse_data))
        if result.primal is None or result.dual is None:
            # A ray has no dual part. CVXPY's own solvers still give the constraints a value.
            zeros = np.zeros(sum(constraint.size for constraint in _stated(inverse_data)))
            return failure_solution(status, stats, _by_id(zeros, inverse_data))
        values = {inverse_data[self.VAR_ID]: result.primal.x}
        return Solution(status, result.objective, values, _duals(result.dual, inverse_data), stats)


def _settings_in(options: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if key not in ("verbose", "callback")}


def _solver_for(data: dict[str, Any], settings: dict[str, Any], cache: dict[str, Any]) -> Solver:
    """The one in the cache, if only numbers have changed. CVXPY asks for `b - A x` in the cones."""
    A, P, b, dims = data[keys.A], data.get(keys.P), data[keys.B], data[ConicSolver.DIMS]
    vacuous = dims.zero + (b[dims.zero :][: dims.nonneg] == np.inf).nonzero()[0]  # `x <= inf`
    b = b.copy()
    b[vacuous] = 0
    numbers = {"c": data[keys.C], "b": b, "offset": float(data[keys.OFFSET])}
    shape = dims.zero, dims.nonneg, dims.soc, dims.psd, dims.exp, dims.p3d, dims.pnd
    booleans, integers = data[keys.BOOL_IDX], data[keys.BOOL_IDX] + data[keys.INT_IDX]
    structure = A.shape, P is None, vacuous.tolist(), repr(shape), booleans, integers

    kept = cache.get(_NAME)
    if kept is not None and (kept.settings, kept.structure) == (settings, structure):
        changed = {} if _are_equal(A, kept.A) else {"A": -A}
        changed |= {} if P is None or _are_equal(P, kept.P) else {"Q": _symmetric(P)}
        with suppress(InputError):  # as where a parameter was zero at first
            kept.solver.update(**numbers, **changed)
            cache[_NAME] = kept._replace(A=A, P=P)
            return kept.solver
    try:
        rows = Domain.product(_cones(dims))
        rows.lower[vacuous] = -np.inf
        Q = None if P is None else _symmetric(P)
        problem = Problem(A=-A, Q=Q, rows=rows, integers=integers, **numbers)
        problem.variables.lower[booleans], problem.variables.upper[booleans] = 0, 1
    except InputError as error:
        raise SolverError(f"expsolve cannot take this problem: {error}") from None
    cache[_NAME] = _Kept(Solver(problem, **settings), settings, structure, A, P)
    return cache[_NAME].solver


def _are_equal(one: Any, other: Any) -> bool:
    parts = ("data", "indices", "indptr")
    return all(np.array_equal(getattr(one, part), getattr(other, part)) for part in parts)


def _symmetric(P: Any) -> Any:
    return P / 2 + P.T / 2


def _cones(dims: Any) -> list[Cone]:
    """In the order of CVXPY's rows."""
    return [
        Cone("L=", dims.zero),
        Cone("L+", dims.nonneg),
        *(Cone("Q", size) for size in dims.soc),
        *(Cone("PSD", order) for order in dims.psd),
        *[Cone("EXP")] * dims.exp,
        *(Cone("POW", 3, (alpha, 1 - alpha)) for alpha in dims.p3d),
        *(Cone("POW", len(weights) + 1, weights) for weights in dims.pnd),
    ]


def _run(solver: Solver, options: dict[str, Any], warm_start: bool) -> Result:
    """`solve` returns on Ctrl-C, which would leave a bisection or the caller's own loop running."""
    callback, reply = options.get("callback"), None

    def watched(line: Iteration) -> object:
        nonlocal reply
        assert callback is not None
        reply = callback(line)
        return reply

    watcher = watched if callable(callback) else callback
    result = solver.solve(warm_start=warm_start, callback=watcher, verbose=options["verbose"])
    if result.stop == Stop.INTERRUPTED and not asks_to_stop(reply):
        raise KeyboardInterrupt
    return result


def _diagnosis(problem: Problem, result: Result) -> str:
    errors = result.errors._asdict().items()
    measured = ", ".join(f"{name} {error:.1e}" for name, error in errors if error is not None)
    lines = [
        f"Solver '{_NAME}' failed: {result.stop} after {result.iterations} iterations,"
        f" with status {result.status}.",
    ]
    if result.objective is not None:
        lines.append(f"Objective of CVXPY's compiled minimization: {result.objective:z.10g}")
        lines.append(f"Errors: {measured}")
    if result.status == Status.ILL_POSED:
        lines += [advice.ILL_POSED_MEANING, f"Usual causes: {advice.ILL_POSED_CAUSES}"]
    else:
        lines.append(f"Reached: {advice.reached(result)}")
    remedies = advice.suggestions(problem, result, in_python=True)
    return "\n".join([*lines, "Try:", *(f"- {remedy}" for remedy in remedies)])


def _status(result: Result) -> str:
    has_a_point = result.stop in _LIMITS and result.primal is not None
    without_verdict = keys.USER_LIMIT if has_a_point else keys.SOLVER_ERROR
    return _VERDICTS.get(result.status, without_verdict)


def _unbounded_if_feasible(problem: Problem, ray: Result, options: dict[str, Any]) -> _Outcome:
    """An infeasible problem can have an improving ray too, so look for a feasible point."""
    constraints_alone = altered(problem, c=np.zeros_like(problem.c), Q=None, offset=0.0)
    settings = _settings_in(options) | _limits_left(ray, options)
    search = _run(Solver(constraints_alone, **settings), options, warm_start=False)
    if search.status == Status.PRIMAL_INFEASIBLE:
        return _Outcome(keys.INFEASIBLE, search, [ray, search])
    status = {
        Status.OPTIMAL: keys.UNBOUNDED,
        Status.NEAR_OPTIMAL: keys.UNBOUNDED_INACCURATE,
    }.get(search.status, keys.INFEASIBLE_OR_UNBOUNDED)
    return _Outcome(status, ray, [ray, search])


def _limits_left(run: Result, options: dict[str, Any]) -> dict[str, Any]:
    spent = {"max_iter": run.iterations, "time_limit": sum(run.seconds)}
    return {key: max(options[key] - spent[key], 0) for key in spent if options.get(key) is not None}


def _duals(dual: Dual, inverse_data: Any) -> dict[int, Any]:
    return _by_id(_flat_multipliers(dual, inverse_data[ConicSolver.DIMS]), inverse_data)


def _by_id(multipliers: Floats, inverse_data: Any) -> dict[int, Any]:
    """The multipliers of each constraint, by its id."""
    return get_dual_values(multipliers, extract_dual_value, _stated(inverse_data))


def _stated(inverse_data: Any) -> list[Any]:
    return [*inverse_data[ConicSolver.EQ_CONSTR], *inverse_data[ConicSolver.NEQ_CONSTR]]


def _flat_multipliers(dual: Dual, dims: Any) -> Floats:
    """With the triangles back among the rows, and each exponential cone in CVXPY's order."""
    first = dims.zero + dims.nonneg + sum(dims.soc)
    symmetric, exponential, power = np.split(dual.y, [first, first + 3 * dims.exp])
    triangles = [Y[np.tril_indices_from(Y)] for Y in dual.Y]
    return np.concatenate([symmetric, *triangles, exponential.reshape(-1, 3)[:, ::-1].flat, power])


# CVXPY finds names here. It picks defaults from INSTALLED_SOLVERS, which must stay as it is.
SOLVER_MAP_CONIC[_NAME] = ExpSolve()
