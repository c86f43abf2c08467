"""Many small semidefinite blocks, beside Clarabel: `small_blocks.py [--blocks N] [--order N]`."""

import argparse

import numpy as np
import scipy.sparse as sp
from peers import PEERS

from expsolve import Cone, Problem, solve


def chain_of_blocks(blocks: int, order: int) -> Problem:
    """Block k is `I + sum x[j] F[j]`, over a few variables that it shares with its neighbours."""
    rng, lower = np.random.default_rng(0), np.tril_indices(order)
    size, identity = len(lower[0]), np.eye(order)[lower]
    rows = np.arange(blocks * size).repeat(4)
    columns = 2 * (rows // size) + np.tile(np.arange(4), blocks * size)
    A = sp.csr_array((rng.standard_normal(len(rows)), (rows, columns)))
    b = np.tile(identity, blocks)
    return Problem(A.T @ b, A, b, rows=[Cone("PSD", order)] * blocks)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--blocks", type=int, default=10_000, metavar="N")
    parser.add_argument("--order", type=int, default=3, metavar="N")
    arguments = parser.parse_args()
    problem = chain_of_blocks(arguments.blocks, arguments.order)
    turns = [(solve(problem), PEERS["clarabel"].solve(problem)) for _ in range(3)]
    ours = min(sum(result.seconds) for result, _ in turns)
    theirs = min(answer.seconds for _, answer in turns)
    for name, seconds, run in zip(("expsolve", "Clarabel"), (ours, theirs), turns[0], strict=True):
        print(f"{name:10}{run.status:14}{run.iterations:4} iterations{seconds:8.2f} s")
    print(f"ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    main()
