"""Seeded problems for the tests of the file formats."""

import numpy as np
import scipy.sparse as sp

from expsolve import Cone, Domain, Problem
from expsolve.domain import Cones

LINEAR = ["F", "L+", "L-", "L="]
SYMMETRIC = ["Q", "QR"]
NONSYMMETRIC = ["EXP", "EXP*", "POW", "POW*"]


def contents(problem):
    """Everything but the names, in a form that `==` compares exactly."""
    arrays = [problem.c, problem.A.toarray(), problem.b]
    for domain in (problem.rows, problem.variables):
        arrays += [domain.lower, domain.upper, *vars(domain.cones).values()]
    return [
        problem.offset,
        problem.maximize,
        *(array.tolist() for array in arrays if array is not None),
    ]


def awkward_numbers(rng, *shape):
    """Half are zero. The others use all their digits, and most of the range of exponents."""
    exponents = rng.choice([-300, -17, -4, 0, 0, 0, 16, 300], shape)
    return rng.standard_normal(shape) * 10.0**exponents * rng.integers(2, size=shape)


def random_cones(rng, names, count):
    cones = []
    for name in map(str, rng.choice(names, count)):
        size = 3 if name.startswith("EXP") else int(rng.integers(1 + (name == "QR"), 5))
        weights = rng.uniform(0.2, 2, rng.integers(1, size + 1)) if "POW" in name else ()
        cones.append(Cone(name, size, weights))
    return cones


def inner_point(cone):
    if cone.name == "PSD":
        return np.eye(cone.size)[np.tril_indices(cone.size)]
    if cone.name.startswith("EXP"):
        return np.array([2.0, 1.0, -1.0])
    return (np.arange(cone.size) < (len(cone.weights) or 1 + (cone.name == "QR"))) * 1.0


def scattered_domain(rng, names, loose, limited_members):
    """Cones over shuffled entries, `loose` more entries, and any limits; and a point inside."""
    cones = random_cones(rng, names, 2) if names else []
    point = np.concatenate([*map(inner_point, cones), rng.standard_normal(loose)])
    places = rng.permutation(len(point))
    consecutive = Domain.product([*cones, Cone("F", loose)]).cones
    scattered = Cones(**vars(consecutive) | {"members": places[consecutive.members]})
    below, above = rng.choice([0.5, 2, np.inf], (2, len(point)))
    if not limited_members:
        below[:-loose] = above[:-loose] = np.inf
    below[-1] = above[-1] = 0  # one equality
    lower, upper = point - below, point + above
    lower[(point > 0) & (below == 2)] = 0
    upper[(point < 0) & (above == 2)] = 0
    order = np.argsort(places)
    return Domain(lower[order], upper[order], scattered), point[order]


def solvable_problem(rng, row_cones, variable_cones, maximize):
    """Feasible by a known point, and bounded by a last set of rows that holds x in a box."""
    variables, x = scattered_domain(rng, variable_cones, 6, limited_members=True)
    rows, inside = scattered_domain(rng, row_cones, 4, limited_members=False)
    A = rng.standard_normal((len(rows), len(x))) * rng.integers(2, size=(len(rows), len(x)))
    return Problem(
        rng.standard_normal(len(x)),
        sp.vstack([sp.csr_array(A), sp.eye_array(len(x))]),
        np.append(inside - A @ x, np.zeros(len(x))),
        rows=Domain(np.append(rows.lower, x - 3), np.append(rows.upper, x + 3), rows.cones),
        variables=variables,
        offset=rng.standard_normal(),
        maximize=maximize,
    )
