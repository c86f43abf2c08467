"""Walks along a method's iterates, and measures them with the plainly written barriers."""

from typing import NamedTuple

import barriers
import numpy as np
import scipy.linalg
from barriers import Case

from expsolve import Cone, Problem
from expsolve.check._plain import Plain
from expsolve.presolve.chain import Presolved
from expsolve.settings import Settings
from expsolve.solver.driver import Driver

# Each cone with its barrier and a point that is inside it and its dual, in the solver's order.
PIECES = {
    "L+": (Case(Cone("L+", 7), lambda x: -sum(map(barriers.log, x))), [1, 1, 2, 1, 3, 1, 0.5]),
    "Q": (Case(Cone("Q", 3), barriers.second_order), [2, 1, 0]),
    "EXP": (Case(Cone("EXP"), barriers.exponential), [1.3, 0.8, -0.8]),
    "POW": (Case(Cone("POW", 3, (1, 3)), barriers.power(0.25)), [1, 1, 0]),
    "PSD": (Case(Cone("PSD", 2), barriers.semidefinite), [1, 0, 1]),
}
DUAL_EXPONENTIAL = Case(Cone("EXP"), barriers.dual_exponential)
SYMMETRIC = ["L+", "Q", "PSD"]


def problem_with(names):
    rng, inside = np.random.default_rng(0), np.concatenate([PIECES[name][1] for name in names])
    A, cones = rng.normal(size=(len(inside), 4)), [PIECES[name][0].cone for name in names]
    return Problem(inside @ A, A, inside + A @ rng.normal(size=4), rows=cones)


class Stride(NamedTuple):
    before: object
    after: object
    length: float
    sigma: float


class Walk:
    """To mu = 1e-6. Tau and kappa count as one more nonnegative entry of s and z."""

    def __init__(self, names=tuple(PIECES), **named):
        settings = Settings(presolve=False, **named)
        driver = Driver(Presolved(Plain.of(problem_with(names)), settings).form, settings)
        driver.start()
        embedding, self.strides = driver.embedding, []
        self.form, self.nu, self.start = embedding.form, embedding.degree, copy(embedding.point)
        while embedding.mu > 1e-6:
            before, step = copy(embedding.point), driver.step()[0]
            assert step.length > 0 and not step.note
            self.strides.append(Stride(before, copy(embedding.point), step.length, step.sigma))
        self.cases = [PIECES[name][0] for name in names]
        self._cuts = np.cumsum([len(PIECES[name][1]) for name in names])
        self.cases.append(PIECES["L+"][0])

    def some(self, count=8):
        """From all along the way, since each takes long to measure."""
        return self.strides[:: max(len(self.strides) // count, 1) | 1]

    def each(self, point):
        sides = np.append(point.s, point.tau), np.append(point.z, point.kappa)
        return zip(self.cases, *(np.split(side, self._cuts) for side in sides), strict=True)

    def mu(self, point):
        return (point.s @ point.z + point.tau * point.kappa) / self.nu

    def residuals(self, point):
        G, c, h = self.form.G.scipy().toarray(), self.form.c, self.form.h
        gap = point.kappa + c @ point.x + h @ point.z
        return np.r_[G.T @ point.z + c * point.tau, G @ point.x + point.s - h * point.tau, gap]

    def eta(self, point, mu):
        """Akle Serrano's distance: of `z / mu + F'(s)`, in the inverse Hessian at s."""
        misses = [(case, s, z / mu + case.gradient(s)) for case, s, z in self.each(point)]
        return float(sum(v @ barriers.solve(case.hessian(s), v) for case, s, v in misses)) ** 0.5

    def dual_distance(self, point):
        """Myklebust's: of `z + mu F'(s)`, in the conjugate's Hessian at z."""
        mu, square = self.mu(point), 0
        for case, s, z in self.each(point):
            delta = z + mu * case.gradient(s)
            square += delta @ barriers.solve(case.hessian(shadow(case, z, s / mu)), delta)
        return float(square) ** 0.5

    def omega(self, point, dual=False):
        """`F*(z) + nu = -F(z's shadow)`. With `dual`, the exponential cone has the second pair."""
        mu, total = self.mu(point), 0
        for case, s, z in self.each(point):
            if dual and case.cone.name == "EXP":
                case, s, z = DUAL_EXPONENTIAL, z, s
            total += case.value(s) - case.value(shadow(case, z, s / mu))
        return float(total) + self.nu * np.log(mu)

    def products(self, point):
        """The eigenvalues of `s z`, on symmetric cones."""
        found = []
        for case, s, z in self.each(point):
            if case.cone.name == "L+":
                found += [*(s * z)]
            elif case.cone.name == "Q":
                determinant = (s[0] ** 2 - s[1:] @ s[1:]) * (z[0] ** 2 - z[1:] @ z[1:])
                found += [*np.roots([1, -2 * s @ z, determinant]).real]
            else:
                S, Z = (np.array([[v[0], v[1] / 2**0.5], [v[1] / 2**0.5, v[2]]]) for v in (s, z))
                found += [*np.linalg.eigvals(S @ Z).real]
        return np.array(found)

    def direction(self, point, sigma, H, pull, corrector=0):
        """Of the simplified embedding, with `ds + H dz = sigma mu pull - s - corrector`.

        H, the pull and the corrector end with an entry for tau. The direction is `flat`.
        """
        G, c, h = self.form.G.scipy().toarray(), self.form.c[:, None], self.form.h[:, None]
        (m, n), Z = G.shape, np.zeros
        matrix = np.block([
            [Z((n, n + m)), c, G.T, Z((n, 1))],
            [G, np.eye(m), -h, Z((m, m + 1))],
            [c.T, Z((1, m + 1)), h.T, 1],
            [Z((m + 1, n)), np.eye(m + 1), H],
        ])  # fmt: skip
        aim = sigma * self.mu(point) * pull - np.append(point.s, point.tau) - corrector
        return scipy.linalg.solve(matrix, np.r_[(sigma - 1) * self.residuals(point), aim])


def copy(point):
    copied = point.copy()
    copied.theta = point.theta
    return copied


def flat(point):
    return np.r_[point.x, point.s, point.tau, point.z, point.kappa]


def shadow(case, z, x):
    """The x with `-F'(x) = z`, by damped Newton steps from the given one."""
    for _ in range(100):
        slope = z + case.gradient(x)
        step = barriers.solve(case.hessian(x), slope)
        decrement = (slope @ step) ** 0.5
        x = x - step / (1 + 2 * decrement * (decrement > 0.2))
        if decrement < 1e-5:
            return x
    raise ArithmeticError("outside the dual cone")
