"""Random members of the classes in `models`, each strictly feasible and with an optimum."""

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator

from .. import models
from ..problem import Problem
from .band import random_band


def geometric(rng: Generator, size: int) -> Problem:
    """The objective has a term in each t and each 1 / t, and `t = 1` is strictly feasible."""
    terms = 3  # in each of the `size` constraints
    identity = sp.eye_array(size)
    exponents = sp.vstack([identity, -identity, random_band(rng, terms * size, size, 3)], "csr")
    costs = rng.lognormal(size=2 * size)
    shares = rng.uniform(0.5, 0.95, terms * size) / terms
    groups = np.append(np.zeros(2 * size, int), np.arange(1, size + 1).repeat(terms))
    return models.geometric_program(exponents, np.append(costs, shares), groups).problem


def logistic(rng: Generator, size: int) -> Problem:
    """The penalty bounds the weights, and having both labels bounds the intercept."""
    samples = 4 * size
    features = random_band(rng, samples, size, 5)
    weights = rng.standard_normal(size) * (rng.random(size) < 0.5)
    scores = features @ weights + rng.logistic(size=samples)
    labels = (scores > np.median(scores)).astype(int)
    return models.logistic_regression(features, labels, l1=0.1).problem


def lp_norm(rng: Generator, size: int) -> Problem:
    """Each variable has a term of its own, which bounds it, and `y = 0` is strictly feasible."""
    A = sp.vstack([sp.eye_array(size), random_band(rng, 2 * size, size, 3)], "csr")
    groups = np.append(np.arange(size), np.arange(size).repeat(2))
    c, powers = rng.uniform(-1, 1, 3 * size), rng.uniform(1.5, 4, 3 * size)
    d = np.bincount(groups, np.abs(c) ** powers / powers) + rng.uniform(0.5, 1.5, size)
    B = random_band(rng, size, size, 2)
    return models.lp_norm(rng.standard_normal(size), A, c, powers, groups, B, d).problem
