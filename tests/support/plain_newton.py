"""An embedding at a random point, and its Newton system solved densely, without reductions."""

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from barriers import scaling_matrix

from expsolve import Cone, Domain, Problem
from expsolve.check._plain import Plain
from expsolve.cones.families import product_of
from expsolve.embedding.equations import Embedding
from expsolve.presolve._standard import Standardization

CONES = [Cone("L+", 3), Cone("Q", 4), Cone("QR", 9), Cone("EXP"), Cone("POW", 3, (1, 2))]


def random_problem(rng, extra):
    matrices = [Cone("PSD", 3), Cone("PSD", 6), Cone("PSD", 1)] * (extra == "semidefinite")
    rows = [Cone("L=", 3), *CONES, *matrices, Cone("EXP*")]
    variables = [Cone("F", 4), *CONES, *matrices]
    m, n = (len(Domain.product(cones)) for cones in (rows, variables))
    A = rng.normal(size=(m, n)) * (rng.random((m, n)) < 0.3)
    A[-3:] = 0
    A[-3, 0], A[-1, 1] = 2, -3  # a cone of two lone variables and a constant
    if matrices:
        A[6:, -22:] = 0  # matrix variables that only linear rows and one large cone hold
        A[10:19, -22:] = rng.normal(size=(9, 22))
    root = rng.normal(size=(3, n)) * (rng.random((3, n)) < 0.2)
    Q = root.T @ root if extra == "quadratic" else None
    return Problem(rng.normal(size=n), A, rng.normal(size=m), Q=Q, rows=rows, variables=variables)


def embedding_at_a_random_point(rng, scaling, extra):
    problem = random_problem(rng, extra)
    form = Standardization(Plain.of(problem)).form
    embedding = Embedding(form, product_of(form.equalities, form.inequalities, form.cones, scaling))
    point = embedding.point.blank()
    point.all[:] = 0.1 * rng.uniform(-1, 1, len(point.all))
    point.s[: form.equalities] = 0
    point.s[:] += embedding.cones.centre()
    point.z[:] += embedding.cones.centre()
    point.tau, point.kappa = 0.7, 1.2
    embedding.move_to(point)
    return embedding


def flat(point):
    return np.append(point.all, [point.tau, point.kappa])


def plain_direction(embedding, sigma):
    form, point, cones = embedding.form, embedding.point, embedding.cones
    (m, n), G = form.G.shape, form.G.scipy().toarray()
    P = (sp.csr_array((n, n)) if form.P is None else form.P.scipy()).toarray()
    c, h, xi = form.c[:, None], form.h[:, None], point.x / point.tau
    blocks = [scaling_matrix(family).astype(float) for family, _ in cones.families]
    H = scipy.linalg.block_diag(np.zeros((form.equalities, form.equalities)), *blocks)
    Z, I_m = np.zeros, np.eye(m)
    matrix = np.block([
        [P, G.T, Z((n, m)), c, Z((n, 1))],
        [G, Z((m, m)), I_m, -h, Z((m, 1))],
        [Z((m, n)), H, I_m, Z((m, 2))],
        [c.T + 2 * P @ xi, h.T, Z((1, m)), -xi @ P @ xi, 1],
        [Z((1, n + 2 * m)), point.kappa, point.tau],
    ])  # fmt: skip
    mu = (point.s @ point.z + point.tau * point.kappa) / (cones.degree + 1)
    rhs = np.r_[
        (sigma - 1) * (P @ point.x + G.T @ point.z + form.c * point.tau),
        (sigma - 1) * (G @ point.x + point.s - form.h * point.tau),
        sigma * mu * cones.shadow - point.s,
        (sigma - 1) * (point.kappa + form.c @ point.x + form.h @ point.z + xi @ P @ point.x),
        sigma * mu - point.tau * point.kappa,
    ]
    return np.linalg.solve(matrix, rhs)
