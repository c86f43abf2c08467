"""The barriers written plainly, in 80 digits: the truth that the kernels are held to."""

from collections.abc import Callable
from dataclasses import dataclass

import mpmath
import numpy as np

from expsolve import Cone, Domain
from expsolve.cones.families import product_of
from expsolve.cones.semidefinite import Semidefinite

mp = mpmath.mp.clone()
mp.dps = 80
STEP = mp.mpf(10) ** -25


def log(value):
    if not (mp.im(value) == 0 and value > 0):
        raise ArithmeticError("outside the cone")
    return mp.log(value)


def second_order(x):
    return -log(x[0] ** 2 - sum(v**2 for v in x[1:])) / 2 + 0 * log(x[0])


def rotated(x):
    return -log(2 * x[0] * x[1] - sum(v**2 for v in x[2:])) / 2 + 0 * log(x[0])


def exponential(x):
    return -log(x[1] * log(x[0] / x[1]) - x[2]) - log(x[0]) - log(x[1])


def dual_exponential(z):
    return -log(z[1] - z[2] - z[2] * log(-z[0] / z[2])) - log(-z[2]) - log(z[0])


def power(a, dual=False):
    a = mp.mpf(a)

    def barrier(x):
        p, q = (x[0] / a, x[1] / (1 - a)) if dual else x[:2]
        heads = -(1 - a) * log(p) - a * log(q)
        return heads - log(p ** (2 * a) * q ** (2 - 2 * a) - x[2] ** 2)

    return barrier


def semidefinite(x):
    order = int((2 * len(x)) ** 0.5)
    matrix, entries = mp.zeros(order), iter(x)
    for i in range(order):
        for j in range(i + 1):
            matrix[i, j] = matrix[j, i] = next(entries) / (1 if i == j else mp.sqrt(2))
    minors = [log(mp.det(matrix[:k, :k])) for k in range(1, order + 1)]
    return -minors[-1]


@dataclass
class Case:
    """One cone. `barrier` is that of the side on which the scaling has it in closed form."""

    cone: Cone
    barrier: Callable
    scaling: str = "primal-dual"

    def __str__(self):
        return f"{self.cone.name}{self.cone.size}{self.cone.weights or ''}-{self.scaling}"

    def product(self):
        inequalities = self.cone.size if self.cone.name == "L+" else 0
        return product_of(0, inequalities, Domain.product([self.cone]).cones, self.scaling)

    def value(self, x):
        return self.barrier([mp.mpf(v) for v in x])

    def contains(self, x):
        try:
            self.value(x)
        except ArithmeticError:
            return False
        return True

    def derivative(self, x, *directions):
        """Along each of the directions in turn, by central differences."""
        x = np.array([mp.mpf(v) for v in x])
        if not directions:
            return self.value(x)
        size = max(abs(x)) / mp.mpf(max(abs(directions[0]))) * STEP ** (mp.mpf(3) / 4)
        ahead, behind = (
            self.derivative(x + t * directions[0], *directions[1:]) for t in (size, -size)
        )
        return (ahead - behind) / (2 * size)

    def gradient(self, x, *directions):
        return np.array([self.derivative(x, e, *directions) for e in np.eye(len(x))])

    def hessian(self, x):
        return np.array([self.gradient(x, e) for e in np.eye(len(x))])


def solve(matrix, vector):
    return np.array(list(mp.lu_solve(mp.matrix(matrix.tolist()), mp.matrix(vector.tolist()))))


CASES = [
    Case(Cone("L+", 2), lambda x: -sum(log(v) for v in x)),
    *(Case(Cone("Q", size), second_order) for size in (2, 3, 8)),
    *(Case(Cone("QR", size), rotated) for size in (3, 8)),
    *(Case(Cone("PSD", order), semidefinite) for order in (2, 3)),
    Case(Cone("EXP"), exponential),
    *(Case(Cone("EXP"), exponential, scaling) for scaling in ("midpoint", "integral")),
    *(Case(Cone("POW", 3, (0.25, 0.75)), power(0.25), name) for name in ("midpoint", "integral")),
    Case(Cone("EXP"), dual_exponential, "dual"),
    *(Case(Cone("POW", 3, (a, 1 - a)), power(a)) for a in (0.5, 0.25, 1 / 1024)),
    Case(Cone("POW", 3, (0.25, 0.75)), power(0.25, dual=True), "dual"),
]


def scaling_matrix(family):
    """H from its factors, without rounding."""
    exact = np.vectorize(mp.mpf, otypes=[object])
    if isinstance(family, Semidefinite):
        return exact_semidefinite_scaling(family)
    W, row, at = exact(np.zeros((family.size, family.size))), 0, 0
    for d in family.blocks:
        W[row : row + d, row : row + d] = exact(family.factors[at : at + d * d].reshape(d, d))
        row, at = row + d, at + d * d
    middle = exact(np.eye(family.size))
    if family.low_rank:
        vectors = exact(family.low_rank.scipy().toarray())
        middle += vectors[::2].T @ vectors[::2] - vectors[1::2].T @ vectors[1::2]
    return W @ middle @ W.T


def exact_semidefinite_scaling(family):
    """X -> W X W on packed matrices, where the kernel holds W or its inverse."""
    H, at = np.zeros((family.size, family.size), object), 0
    for n, first, direct in zip(family.orders, family.starts, family.direct, strict=False):
        W = mp.matrix(family.weights[at : at + n * n].reshape(n, n).tolist())
        W, at = W if direct else W**-1, at + n * n
        places = list(enumerate(zip(*np.tril_indices(n), strict=True), first))
        for p, (i, j) in places:
            for q, (k, m) in places:
                i, j, k, m = map(int, (i, j, k, m))
                H[p, q] = (W[i, k] * W[j, m] + W[i, m] * W[j, k]) / mp.sqrt(2) ** (
                    (i == j) + (k == m)
                )
    return H
