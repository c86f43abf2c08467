"""Test problems whose status follows from their construction. NumPy is loaded on first use."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..problem import Problem

# Kind: the module, and its function of a random generator and a size.
KINDS = {
    "random": ("conic", "solvable"),
    "random-infeasible": ("conic", "infeasible"),
    "random-unbounded": ("conic", "unbounded"),
    "geometric": ("classes", "geometric"),
    "logistic": ("classes", "logistic"),
    "lp-norm": ("classes", "lp_norm"),
}


def generated(kind: str, size: int, seed: int) -> "Problem":
    from numpy.random import default_rng

    module, function = KINDS[kind]
    problem = getattr(import_module(f".{module}", __name__), function)(default_rng(seed), size)
    problem.name = f"{kind}-{size}-{seed}"
    return problem
