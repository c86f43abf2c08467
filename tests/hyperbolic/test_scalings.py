"""Each scaling of a hyperbolicity cone, against its formula in the plainly written barrier."""

import barriers
import numpy as np
import pytest
from barriers import Case, scaling_matrix
from plain_path import shadow

from expsolve.models import elementary_symmetric_cone


def cubic(x):
    a, b, c, d, e = x
    return -barriers.log(a * b * (c + d + e) + (a + b) * (c * d + c * e + d * e) + c * d * e)


def updated(matrix, sources, targets):
    """The rank-four update (2.11), which makes it take the sources to the targets."""
    old = matrix @ sources
    new = targets @ np.linalg.solve(targets.T @ sources, targets.T)
    return matrix + new - old @ np.linalg.solve(sources.T @ old, old.T)


@pytest.mark.parametrize("scaling", ["primal-dual", "midpoint", "integral", "primal", "dual"])
def test_a_scaling_is_its_formula(scaling):
    cone = elementary_symmetric_cone(5, 3)
    case, rng = Case(cone, cubic, scaling), np.random.default_rng(0)
    product = case.product()
    s, z = (product.centre() + rng.uniform(-0.3, 0.3, cone.size) for _ in range(2))
    mu, of_s, of_z = s @ z / 3, -case.gradient(s).astype(float), shadow(case, z, s).astype(float)
    assert product.scale(s, z, mu)

    def hessian(x):
        return mu * case.hessian(x).astype(float)

    inverse = hessian(s)
    if scaling == "midpoint":
        inverse = hessian(mu * shadow(case, (z + mu * of_s) / 2, s))
    if scaling == "integral":
        inverse = (hessian(s) + 4 * hessian((s + mu * of_z) / 2) + hessian(mu * of_z)) / 6
    if scaling == "dual":
        inverse = hessian(mu * of_z)
    if scaling not in ("primal", "dual"):
        inverse = updated(inverse, np.column_stack([s, of_z]), np.column_stack([z, of_s]))
    H = scaling_matrix(product.families[0][0]).astype(float)
    assert H @ inverse == pytest.approx(np.eye(cone.size), abs=1e-7)
