"""Checks a result against its problem, trusting nothing in it but the vectors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats, largest, triangle_order
from ..domain import Domain, Kind
from ..errors import InputError
from ..problem import Problem, checked_problem
from ..result import Dual, Errors, Primal, Result, Status
from ..settings import NEAR_FACTOR, Settings
from ._entrywise import ROUNDING
from ._measures import Measures, Optimality
from .answers import flattened
from .rays import Infeasibility, Rays, Unboundedness
from .restatement import Restatement

ASYMMETRY = 1e-12  # what rounding may leave, relative to a matrix's largest entry


@dataclass(frozen=True)
class Verification:
    """True if the result holds. `errors` is None where there was nothing fit to measure."""

    holds: bool
    errors: Errors | None
    reason: str

    def __bool__(self) -> bool:
        return self.holds


class _MalformedError(Exception):
    """The result lacks the vectors that its status calls for."""


def verify(problem: Problem, result: Result, *, tol: float | None = None) -> Verification:
    """Check a solution or a certificate on the problem's own data.

    `tol` is 1e-8 unless given, whatever the result was solved to. A result that claims only to be
    near optimal is allowed 100 times as much.
    """
    problem = checked_problem("verify", problem)
    if not isinstance(result, Result):
        kind = type(result).__name__
        raise InputError(f"verify takes a Result, not {kind}; `expsolve verify` reads stored ones")
    tol = Settings.tol if tol is None else Settings(tol=tol).tol
    if result.status in (Status.ILL_POSED, Status.UNKNOWN):
        return Verification(False, None, f"the status {result.status} claims no answer")
    has_integers = len(problem.integers) > 0
    if has_integers and result.status == Status.PRIMAL_INFEASIBLE and result.certificate is None:
        return Verification(False, None, "a claim that no integer point exists is not checked")
    check = _point if has_integers or result.status == Status.FEASIBLE else _solution
    if result.status in (Status.PRIMAL_INFEASIBLE, Status.DUAL_INFEASIBLE):
        check = _certificate
    try:
        with np.errstate(all="ignore"):  # overflow ends as an infinite error
            return check(problem, result, tol)
    except _MalformedError as error:
        return Verification(False, None, str(error))


def measured_point(problem: Problem, primal: Primal, tol: float) -> Optimality:
    """Only the objective and the primal error have a meaning."""
    restated = Restatement(problem, tol)
    return Measures(restated.problem).optimality(flattened(problem, primal, None))


def _point(problem: Problem, result: Result, tol: float) -> Verification:
    primal = _checked_primal(problem, result.primal)
    measured = measured_point(problem, primal, tol)
    errors, own = Errors(measured.errors.primal, None, None), measured.objective
    verdict = _judged(errors, tol if result.status == Status.OPTIMAL else NEAR_FACTOR * tol)
    values = flattened(problem, primal, None).x[problem.integers]
    if (broken := np.abs(values - values.round()) > tol).any():
        index, value = problem.integers[broken][0], values[broken][0]
        return Verification(False, errors, f"variable {index} is {value}, and must be whole")
    if not verdict:
        return verdict
    if reason := _misstated("objective", result.objective, own, measured, tol):
        return Verification(False, errors, reason)
    return Verification(True, errors, "the point is feasible; the bound is not checked")


def _misstated(name: str, stated: float | None, own: float, at: Optimality, tol: float) -> str:
    if stated is None or at.relative(abs(stated - own) - ROUNDING * abs(own)) <= tol:
        return ""
    return f"the {name} is stated as {stated}, but the vectors give {own}"


def _solution(problem: Problem, result: Result, tol: float) -> Verification:
    primal, dual = _checked_primal(problem, result.primal), _checked_dual(problem, result.dual)
    answer = flattened(problem, primal, dual, -1.0 if problem.maximize else 1.0)
    restated = Restatement(problem, tol)
    measured = Measures(restated.problem).optimality(restated.turn(answer), restated.blur(answer.y))
    errors = measured.errors
    verification = _judged(errors, tol if result.status == Status.OPTIMAL else NEAR_FACTOR * tol)
    for name, stated, own in (
        ("objective", result.objective, measured.objective),
        ("dual objective", result.dual_objective, measured.dual_objective),
    ):
        if verification and (reason := _misstated(name, stated, own, measured, tol)):
            return Verification(False, errors, reason)
    return verification


def _certificate(problem: Problem, result: Result, tol: float) -> Verification:
    restated, infeasible = Restatement(problem, tol), result.status == Status.PRIMAL_INFEASIBLE
    check: Rays
    if infeasible:
        vectors = flattened(problem, None, _checked_dual(problem, result.certificate))
        check = Infeasibility(restated.problem, restated.blur(vectors.y))
        if restated.problem.limits_cross:
            reason = "a lower limit is above its upper limit"
            return Verification(True, Errors(None, 0.0, None), reason)
    else:
        vectors = flattened(problem, _checked_primal(problem, result.certificate), None)
        check = Unboundedness(restated.problem)
    vectors = restated.turn(vectors)
    stated = np.append(vectors.x, vectors.y)
    ray = given = check.measure(vectors, tol)[0]
    for start in () if given.proves(tol) else (vectors, check.trimmed(vectors, tol)):
        cleared = check.cleared(start, tol)
        kept = np.append(cleared.vectors.x, cleared.vectors.y)
        if cleared.proves(tol) and largest(stated - kept) <= tol**0.5 * largest(stated):
            ray = cleared
    errors = Errors(None, ray.error, None) if infeasible else Errors(ray.error, None, None)
    # The gain is a sum that may cancel, so scaling by it does not leave exactly 1.
    gain = given.gain
    if not (gain > 0 and abs(gain - 1) <= NEAR_FACTOR * tol):
        return Verification(False, errors, f"the certificate is scaled to {gain:.9g}, not to 1")
    if ray.error <= tol and not ray.proves(tol):
        reason = f"a change of the data by {ray.margin:.2e}, relatively, would undo its gain"
        return Verification(False, errors, reason)
    return _judged(errors, tol)


def _judged(errors: Errors, allowed: float) -> Verification:
    if errors.worst <= allowed:
        return Verification(True, errors, f"every error is within {allowed:g}")
    name = errors._fields[errors.index(errors.worst)]
    return Verification(False, errors, f"the {name} error {errors.worst:.2e} is above {allowed:g}")


def _checked_primal(problem: Problem, primal: Primal | Dual | None) -> Primal:
    if not isinstance(primal, Primal):
        raise _MalformedError("the primal vectors are missing")
    _check_side(problem.variables, "x", primal.x, primal.X)
    return primal


def _checked_dual(problem: Problem, dual: Primal | Dual | None) -> Dual:
    if not isinstance(dual, Dual):
        raise _MalformedError("the dual vectors are missing")
    _check_side(problem.rows, "y", dual.y, dual.Y)
    _check_side(problem.variables, "s", dual.s, dual.S)
    if dual.s_cone is not None:
        _checked_array("s_cone", dual.s_cone, (len(dual.s),))
    if dual.tangents is not None:
        quadratic = problem.quadratic_rows
        _checked_array("tangents", dual.tangents, quadratic.columns.shape if quadratic else (0,))
    return dual


def _check_side(domain: Domain, name: str, scalars: Floats, matrices: list[Floats]) -> None:
    """The matrices go by the capital of the scalars' name."""
    sizes, capital = domain.cones.sizes[domain.cones.kinds == Kind.PSD].tolist(), name.upper()
    _checked_array(name, scalars, (len(domain) - sum(sizes),))
    if len(matrices) != len(sizes):
        raise _MalformedError(f"{capital} has {len(matrices)} matrices, not {len(sizes)}")
    for k, order in enumerate(map(triangle_order, sizes)):
        matrix = _checked_array(f"{capital}[{k}]", matrices[k], (order, order))
        if largest(matrix - matrix.T) > ASYMMETRY * largest(matrix):
            raise _MalformedError(f"{capital}[{k}] is not symmetric")


def _checked_array(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    try:
        array = np.asarray(values, float)
    except (TypeError, ValueError, OverflowError):
        raise _MalformedError(f"{name} is not an array of numbers") from None
    if array.shape != shape:
        raise _MalformedError(f"{name} has shape {array.shape}, not {shape}")
    if not np.isfinite(array).all():
        raise _MalformedError(f"{name} has an entry that is NaN or infinite")
    return array
