"""The search agrees with trying every assignment, on small problems of every cone."""

from itertools import product

import numpy as np
import pytest

import expsolve
from expsolve import Cone, Domain, Problem, models

WHOLE, FREE, REACH = 2, 2, 2
CONES = {  # and a point inside each
    "linear": (Cone("L+", 4), [1, 1, 1, 1]),
    "second-order": (Cone("Q", 4), [1, 0, 0, 0]),
    "rotated": (Cone("QR", 4), [1, 1, 0, 0]),
    "exponential": (Cone("EXP"), [2, 1, -1]),
    "dual exponential": (Cone("EXP*"), [2, 1, -1]),
    "power": (Cone("POW", 3, (0.3, 0.7)), [1, 1, 0]),
    "dual power": (Cone("POW*", 3, (0.3, 0.7)), [1, 1, 0]),
    "general power": (Cone("POW", 5, (1, 2, 3)), [1, 1, 1, 0, 0]),
    "semidefinite": (Cone("PSD", 3), [1, 0, 1, 0, 0, 1]),
    "hyperbolicity": (models.elementary_symmetric_cone(4, 3), [1, 1, 1, 1]),
    "quadratic": (Cone("L+", 4), [1, 1, 1, 1]),
}


def parts(kind, seed):
    """The relaxation is feasible, at a point between the integers. Some leave those no room."""
    rng, (cone, inside), n = np.random.default_rng(seed), CONES[kind], WHOLE + FREE
    A = rng.normal(size=(3 * len(inside), n))
    centre = np.append(rng.integers(-1, 1, WHOLE) + 0.5, rng.uniform(-1, 1, FREE))
    room = (0.1, 1.0, 3.0)[seed % 3]
    found = {"c": rng.normal(size=n), "A": A, "b": room * np.tile(inside, 3) - A @ centre}
    found |= {"rows": [cone] * 3, "maximize": seed % 2 == 1, "offset": 1.0}
    if kind == "quadratic":
        F = rng.normal(size=(3, n))
        found["Q"] = (-1) ** seed * F.T @ F
    return found


def by_enumeration(found):
    values = []
    for held in product(range(-REACH, REACH + 1), repeat=WHOLE):
        box = Domain([*held, *[-REACH] * FREE], [*held, *[REACH] * FREE])
        result = expsolve.solve(Problem(**found, variables=box))
        assert result.status in ("optimal", "primal_infeasible")
        values += [result.objective] * (result.status == "optimal")
    return (max if found["maximize"] else min)(values, default=None)


@pytest.mark.parametrize("kind", CONES)
def test_the_search_agrees_with_enumeration(kind):
    statuses = set()
    for seed in range(9):
        found = parts(kind, seed)
        problem = Problem(**found, variables=Domain(-REACH, REACH), integers=range(WHOLE))
        result, expected = expsolve.solve(problem), by_enumeration(found)
        statuses.add(result.status)
        if expected is None:
            assert (result.status, result.primal) == ("primal_infeasible", None)
            continue
        assert result.objective == pytest.approx(expected, rel=1e-5, abs=1e-7)
        beyond = (result.dual_objective - expected) * (-1 if problem.maximize else 1)
        assert beyond <= 1e-7 and result.search.gap <= 1e-5
        assert (result.primal.x[:WHOLE] % 1 == 0).all() and expsolve.verify(problem, result)
    assert statuses == {"optimal", "primal_infeasible"}
