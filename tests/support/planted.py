"""Problems that are built around their only solution."""

import numpy as np

from expsolve import Cone, Problem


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
