"""Negative entropy on the constraints of an LP, after Akle Serrano's thesis, section 10.4."""

import numpy as np
import scipy.sparse as sp

from .. import models
from ..base.arrays import Floats
from ..errors import InputError
from ..problem import Problem, altered


def entropy_on(program: Problem) -> Problem:
    """Minimize `sum u log u` over the standard form of the constraints, slacks included."""
    if len(program.rows.cones) or len(program.variables.cones):
        raise InputError("entropy needs linear constraints, but this problem has a nonlinear cone")
    if program.quadratic_rows is not None:
        raise InputError("entropy needs linear constraints, but this problem has a quadratic row")
    if len(program.integers):
        raise InputError("entropy needs continuous variables; --relax-integrality makes them so")
    A, b = _standard_form(program)
    if not A.shape[1]:
        raise InputError("entropy needs a variable that is not fixed")
    return altered(models.entropy(A, b).problem, name=f"{program.name}-entropy")


def _standard_form(program: Problem) -> tuple[sp.csr_array, Floats]:
    """A and b such that the constraints are `A u = b, u >= 0`.

    A variable or row is its lower limit plus an entry of u, or else its upper limit less one. A
    free variable is the difference of two entries, and a second limit is a row with a slack.
    """
    rows, variables = program.rows, program.variables
    limited = np.isfinite(rows.lower) | np.isfinite(rows.upper)
    equations = sp.hstack([program.A[limited], -sp.eye_array(limited.sum())], "csc")
    lower = np.append(variables.lower, rows.lower[limited])
    upper = np.append(variables.upper, rows.upper[limited])
    has_lower, has_upper, moves = np.isfinite(lower), np.isfinite(upper), lower != upper

    origin = np.where(has_lower, lower, np.where(has_upper, upper, 0))
    signed = sp.diags_array(np.where(has_upper & ~has_lower, -1.0, 1.0), format="csr")
    boxed = has_lower & has_upper & moves
    blocks = [
        [(equations @ signed)[:, moves], -equations[:, ~has_lower & ~has_upper], None],
        [signed[boxed][:, moves], None, sp.eye_array(boxed.sum())],
    ]
    b = np.append(-program.b[limited] - equations @ origin, upper[boxed] - lower[boxed])
    return sp.block_array(blocks, format="csr"), b
