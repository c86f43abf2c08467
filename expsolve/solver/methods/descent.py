"""Steepest descent on the full embedding, in the norm of both barriers' Hessians.

Among the directions that keep the embedding's equations, it solves a system of twice the usual
size. That comes apart: only dtau, dtheta and two equations join its primal half to its dual half.
So each half is solved for four right sides by a KKT system of its own, and a small dense problem
combines them.
"""

import numpy as np

from ...base.arrays import Floats
from ...cones._product import Product
from ...embedding._point import Point
from ...embedding.equations import Embedding
from ...newton.kkt import KKT
from ...presolve.form import StandardForm
from ...settings import Settings
from .method import Method, one_sided


class Descent(Method):
    decrement = 0.0  # the local length of the last direction

    def __init__(self, embedding: Embedding, settings: Settings, earlier: KKT | None) -> None:
        super().__init__(embedding, settings, earlier)
        self._dual_cones = one_sided(embedding.form, "conjugate")
        self._dual_kkt = KKT(embedding.form, self._dual_cones)
        if settings.reuse_factors:
            self._dual_kkt.reuse_factors()

    @staticmethod
    def cones(form: StandardForm, settings: Settings) -> Product:
        return one_sided(form, "primal")

    def descend(self, barrier: float) -> bool:
        """Find the direction for `rho log(gap) + barrier * (F + F*)`. False on a breakdown."""
        point, mu = self.embedding.point, self.embedding.mu
        halves = ((self.embedding.cones, self.newton.kkt), (self._dual_cones, self._dual_kkt))
        factored = (cones.scale(point.s, point.z, mu) and kkt.factor(1.0) for cones, kkt in halves)
        return all(factored) and self._combine(barrier)

    def _combine(self, barrier: float) -> bool:
        """Minimize `slope'd + d'F''d / 2` over the pieces' span, under the joining equations."""
        embedding, point, mu = self.embedding, self.embedding.point, self.embedding.mu
        moves, bent, shares = self._pieces()
        partner = np.concatenate([0 * point.x, point.s, point.z, [point.kappa, point.tau]])
        gap_row = partner / (mu * embedding.degree)
        gradient = embedding.rho * gap_row - barrier * bent[-1]

        # The primal and the dual half change the residuals alike, and the gap follows theta.
        theta = shares[0] + (np.arange(len(moves)) == len(moves) - 1)
        skew = [embedding.skew(move) / (mu * embedding.degree) for move in moves]
        moves_all = np.array([_flat(move) for move in moves])
        equations = np.array([shares[0] - shares[1], moves_all @ gap_row - theta, skew])
        gram = moves_all @ np.array(bent).T
        lengths = np.sqrt(np.abs(gram.diagonal()) + 1e-30)
        system = np.zeros((len(moves) + 3,) * 2)
        system[:-3, :-3] = (gram + gram.T) / 2 / np.outer(lengths, lengths)
        system[-3:, :-3] = equations / lengths
        system[-3:] /= np.abs(system[-3:]).max(axis=1, keepdims=True) + 1e-300
        system[:-3, -3:] = system[-3:, :-3].T
        slopes = moves_all @ gradient
        if not np.isfinite(system).all():
            return False
        weights = np.linalg.lstsq(system, np.append(-slopes / lengths, [0, 0, 0]), rcond=1e-12)[0]
        weights = weights[:-3] / lengths
        direction, found = embedding.direction, weights @ moves_all
        direction.all[:], direction.tau, direction.kappa = found[:-2], found[-2], found[-1]
        direction.theta = weights @ theta * point.theta
        self.decrement = max(-(weights @ slopes), 0.0) ** 0.5
        return self.decrement > 0

    def _pieces(self) -> tuple[list[Point], list[Floats], Floats]:
        """Moves that span the direction, the Hessian times each, and what each adds to rz and rx.

        The last is the point itself, which stands for a change in tau.
        """
        embedding, point, mu = self.embedding, self.embedding.point, self.embedding.mu
        cones, rx, rz = embedding.cones, embedding.rx, embedding.rz
        z_shadow, s_shadow = np.zeros_like(point.z), self._dual_cones.shadow
        for family, at in cones.families:
            z_shadow[at] = family.shadow_of_s(point.s[at])
        moves, bent = [], []

        def add(move: Point, **hessian_times: Floats | float) -> None:
            product = point.blank()
            for name, part in hessian_times.items():
                if isinstance(part, float):
                    setattr(product, name, part)
                else:
                    getattr(product, name)[cones.equalities :] = part[cones.equalities :]
            moves.append(move)
            bent.append(_flat(product))

        # With H = (mu F''(s))^-1 and e3 = H f, the solution has mu F''(s) ds = f - dz.
        for e1, e2, e3, f in (
            (0, rz, 0, 0),
            (rx, 0, 0, 0),
            (0, 0, point.s, mu * z_shadow),
            (0, 0, cones.image, point.z),
        ):
            move = _solved(embedding, self.newton.kkt, e1, e2, e3)
            add(move, s=(f - move.z) / mu)
            move.z[:] = 0
        # With H = mu F*''(z), it has mu F*''(z) dz = e3 - ds.
        for e1, e2, e3 in ((rx, 0, 0), (0, rz, 0), (0, 0, point.s), (0, 0, mu * s_shadow)):
            move = _solved(embedding, self._dual_kkt, e1, e2, e3)
            add(move, z=(e3 - move.s) / mu)
            move.x[:] = move.s[:] = 0
        move = point.blank()
        move.kappa = point.kappa
        add(move, kappa=1 / point.kappa)
        add(point, s=z_shadow, z=s_shadow, tau=1 / point.tau, kappa=1 / point.kappa)
        return moves, bent, np.eye(len(moves))[[0, 4]]


def _flat(point: Point) -> Floats:
    return np.append(point.all, [point.tau, point.kappa])


def _solved(embedding: Embedding, kkt: KKT, *right_sides: Floats | float) -> Point:
    """The solution of a KKT system, after two rounds of iterative refinement."""
    rhs, total, change = (embedding.point.blank() for _ in range(3))
    rhs.x[:], rhs.z[:], rhs.s[:] = right_sides
    for _ in range(3):
        kkt.solve(rhs, change)
        total.add(1.0, change)
        embedding.left_sides(total, rhs.x, rhs.z)
        rhs.x[:], rhs.z[:], rhs.s[:] = right_sides[0] - rhs.x, right_sides[1] - rhs.z, 0
    return total
