"""Variables and multipliers, against problems that are built around their only solution."""

import numpy as np
import pytest

import expsolve
from expsolve import Cone, Domain, Problem
from expsolve.check._plain import Plain
from expsolve.cones.families import product_of
from expsolve.presolve._standard import Standardization


def on_the_boundary(rng, name):
    """A cone, complementary points of it and its dual, and how many equations make both unique."""
    u, v, w = rng.uniform(0.2, 3, 3)
    if name == "L+":
        return Cone(name, 4), [u, 0, v, 0], [0, w, 0, u], 2
    if name in ("Q", "QR"):
        tail = rng.normal(size=rng.choice([2, 9]))
        heads = [np.linalg.norm(tail)] if name == "Q" else [u, tail @ tail / 2 / u]
        cone = Cone(name, len(heads) + len(tail))
        return cone, [*heads, *tail], w * np.array([*heads[::-1], *-tail]), 1.5
    if name == "PSD":
        basis, (i, j) = np.linalg.qr(rng.normal(size=(5, 5)))[0], np.tril_indices(5)
        X, S = ((basis * values) @ basis.T for values in ([u, v, 0, 0, 0], [0, 0, w, u, v]))
        return Cone(name, 5), X[i, j], S[i, j] * np.where(i == j, 1, 2), 6
    alpha, ratio = rng.uniform(0.1, 0.9), rng.uniform(-4, 4)
    if name.startswith("EXP"):
        pair = (
            u * np.array([np.exp(ratio), 1, ratio]),
            v * np.array([np.exp(-ratio), ratio - 1, -1]),
        )
        cone = Cone(name)
    else:
        mean = u**alpha * v ** (1 - alpha)
        pair = [u, v, mean], w * np.array([alpha / u, (1 - alpha) / v, -1 / mean])
        cone = Cone(name, 3, (alpha, 1 - alpha))
    return cone, *(pair[::-1] if name.endswith("*") else pair), 1.5


NAMES = ["L+", "Q", "QR", "EXP", "EXP*", "POW", "POW*", "PSD"]


def planted(seed, names, quadratic=False, count=8):
    """The cones are on rows, so that x and y are whole vectors."""
    rng = np.random.default_rng([seed, *"".join(names).encode()])
    cones, *parts = zip(*(on_the_boundary(rng, n) for n in np.resize(names, count)), strict=True)
    x, s, m = np.concatenate(parts[0]), np.concatenate(parts[1]), int(sum(parts[2]))
    A, y = rng.normal(size=(m, len(x))), rng.normal(size=m)
    Q = np.diag(rng.uniform(0, 1, len(x))) if quadratic else None
    c = y @ A + s - (Q @ x if quadratic else 0)
    A, b = np.vstack([A, np.eye(len(x))]), np.append(-A @ x, 0 * x)
    return Problem(c, A, b, Q=Q, rows=[Cone("L=", m), *cones]), x, y


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("names", [*([name] for name in NAMES), NAMES], ids="-".join)
@pytest.mark.parametrize("seed", range(4))
def test_variables_and_multipliers_have_their_digits(seed, names, quadratic):
    problem, x, y = planted(seed, names, quadratic)
    result = expsolve.solve(problem)
    assert result.status == "optimal"
    assert result.primal.x == pytest.approx(x, rel=0, abs=1e-7)
    assert result.dual.y[: len(y)] == pytest.approx(y, rel=0, abs=1e-7)


@pytest.mark.parametrize("count", [2, 30])
@pytest.mark.parametrize("seed", range(4))
def test_a_linear_program_gives_its_vertex(seed, count):
    problem, x, y = planted(seed, ["L+"], count=count)
    result = expsolve.solve(problem)
    assert ((result.primal.x == 0) == (x == 0)).all()
    assert result.primal.x == pytest.approx(x, rel=0, abs=1e-11)
    assert result.dual.y[: len(y)] == pytest.approx(y, rel=0, abs=1e-11)


def test_seven_tables_and_no_chairs():
    rows, signs = Domain(-np.inf, [28, 40]), Domain([0, 0], np.inf)
    problem = Problem([70, 30], [[4, 3], [2, 1]], rows=rows, variables=signs, maximize=True)
    result = expsolve.solve(problem, presolve=False)
    assert result.primal.x.tolist() == pytest.approx([7, 0], rel=1e-15, abs=0)
    assert result.dual.y.tolist() == pytest.approx([17.5, 0], rel=1e-15, abs=0)


@pytest.mark.parametrize("name", NAMES[:4] + NAMES[5::2])
def test_a_split_is_moreaus(name):
    """Orthogonal points of the cone and its dual are determined by their difference."""
    rng = np.random.default_rng(0)
    cones = [on_the_boundary(rng, name)[0] for _ in range(200)]
    problem = Problem(np.zeros(len(Domain.product(cones))), variables=cones)
    form = Standardization(Plain.of(problem)).form
    product = product_of(0, form.inequalities, form.cones, "primal-dual")
    v = rng.normal(size=product.size) * 10 ** rng.uniform(-2, 2, product.size)
    s, z = product.centre() + v, product.centre()
    product.split(s, z)
    assert s - z == pytest.approx(v, rel=0, abs=1e-10)
    assert s @ z == pytest.approx(0, abs=1e-8)
    assert product.barrier(s + 1e-9 * product.centre(), z + 1e-9 * product.centre()) < np.inf
