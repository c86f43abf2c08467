"""The semidefinite family against dense formulas, at orders on both sides of each fast path."""

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

from expsolve.base import threads
from expsolve.cones.families import product_of
from expsolve.domain import Cones, Kind
from expsolve.embedding._point import Point
from expsolve.linalg import Sparse
from expsolve.newton.kkt import KKT
from expsolve.presolve.form import StandardForm

every_order = pytest.mark.parametrize("order", [1, 2, 7, 12, 20, 30, 40, 60, 70, 130, 260])


@pytest.fixture(autouse=True, params=[1, 3])
def team(request, fine_grain):
    with threads.limit(request.param):
        yield


def pack(X):
    i, j = np.tril_indices(len(X))
    return X[i, j] * np.where(i == j, 1, np.sqrt(2))


class Scene:
    """Two equal blocks, scaled at S and Z."""

    def __init__(self, order):
        rng, size = np.random.default_rng(order), order * (order + 1) // 2
        kinds, members = np.full(2, Kind.PSD), np.arange(2 * size)
        cones = Cones(kinds, size * np.arange(3), members, 0.0 * members)
        self.cones = product_of(0, 0, cones, "primal-dual")
        self.family, self.shadow = self.cones.semidefinite, self.cones.shadow
        self.S, self.Z = (F @ F.T / order for F in rng.normal(size=(2, order, 2 * order)))
        self.dS, self.dZ = (F + F.T for F in rng.normal(size=(2, order, order)))
        self.vectors = [np.tile(pack(X), 2) for X in (self.S, self.Z, self.dS, self.dZ)]
        root = scipy.linalg.sqrtm(self.S)
        self.W = root @ np.linalg.inv(scipy.linalg.sqrtm(root @ self.Z @ root)) @ root
        self.scale()

    def scale(self):
        assert self.cones.scale(*self.vectors[:2], 1.0)


@every_order
def test_weights_and_the_schur_complement(order):
    scene = Scene(order)
    family, rng = scene.family, np.random.default_rng(0)
    counts = np.repeat([1, 3, 12, 40, 200, family.size], 5)
    C = rng.normal(size=(family.size, 30)) * (rng.random((family.size, 30)) < counts / family.size)
    starts, labels = family.couple(Sparse.of(sp.csr_array(C)), np.array([True, False]))
    scene.scale()
    v, inverse = scene.vectors[2].copy(), np.linalg.inv(scene.W)
    family.weigh(v)
    assert v == pytest.approx(np.concatenate([pack(V @ scene.dS @ V) for V in (scene.W, inverse)]))
    assert scene.shadow == pytest.approx(np.tile(pack(np.linalg.inv(scene.Z)), 2))

    weighed, found = C.T.copy(), np.zeros((30, 30))
    for column in weighed:
        family.weigh(column)
    for k, R in family.complement_roots():
        own = labels[starts[k] : starts[k + 1]]
        found[np.ix_(own, own)] += R.T @ R
    assert found == pytest.approx(weighed @ C, abs=1e-9)


@every_order
def test_a_solve_through_the_schur_complement(order):
    """Columns of every density, so that each way to form the products is taken."""
    scene, rng = Scene(order), np.random.default_rng(0)
    size, n = scene.family.size, min(30, scene.family.size)
    counts = np.repeat([1, 3, 12, 40, 200, size], 5)[:n]
    G = rng.normal(size=(size, n)) * (rng.random((size, n)) < counts / size) + np.eye(size, n)
    form = StandardForm(None, np.zeros(n), Sparse.of(sp.csr_array(G)), 0 * G[:, 0], 0, 0, 0, None)
    kkt, e, d = KKT(form, scene.cones), Point(n, size), Point(n, size)
    scene.scale()
    assert kkt.factor(1.0)
    e.x[:] = rng.normal(size=n)
    kkt.solve(e, d)
    assert G.T @ d.z == pytest.approx(e.x, abs=1e-6)


@every_order
@pytest.mark.parametrize("spread", [1, 1e-3, 0])
def test_the_longest_step_also_where_eigenvalues_cluster(order, spread):
    scene = Scene(order)
    s, z, ds, _ = scene.vectors
    least = scipy.linalg.eigvalsh(spread * scene.dS - 9 * scene.S, scene.S)[0]
    step = scene.cones.longest_step(s, z, spread * ds - 9 * s, 0 * z, 100.0)
    assert 0.999 < -step * least < 1 + 1e-12


@every_order
def test_recentring_moves_only_the_outlying_products(order):
    scene = Scene(order)
    values, vectors = scipy.linalg.eigh(scene.Z, np.linalg.inv(scene.S))
    change = (np.maximum(values, 3) - values) / values
    out = np.zeros(scene.family.size)
    scene.cones.recentre(*scene.vectors, 0.0, 3.0, 1e9, out)
    assert out == pytest.approx(np.tile(pack(vectors * change @ vectors.T), 2), abs=1e-8)
