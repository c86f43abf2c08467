"""Flat vectors and the matrices that a result shows say the same thing."""

import numpy as np
import pytest

from expsolve import Cone, Problem
from expsolve.check.answers import flattened, shown_dual, shown_primal
from expsolve.check.vectors import Vectors

PROBLEM = Problem(
    np.zeros(9),
    np.zeros((5, 9)),
    rows=[Cone("PSD", 2), Cone("L+", 1), Cone("PSD", 1)],
    variables=[Cone("F", 1), Cone("PSD", 3), Cone("Q", 2)],
)
ANSWER = Vectors(np.arange(9.0), np.arange(1.0, 6), np.arange(9.0) ** 2)


def test_matrices_are_split_off_and_keep_the_inner_product():
    primal, dual = shown_primal(PROBLEM, ANSWER), shown_dual(PROBLEM, ANSWER)
    assert primal.x.tolist() == [0, 7, 8]
    assert primal.X[0].tolist() == [[1, 2, 4], [2, 3, 5], [4, 5, 6]]
    assert [Y.tolist() for Y in dual.Y] == [[[1, 1], [1, 3]], [[5]]]
    assert primal.x @ dual.s + np.vdot(primal.X[0], dual.S[0]) == ANSWER.x @ ANSWER.s


@pytest.mark.parametrize("sign", [1.0, -1.0])
def test_round_trip(sign):
    answer = ANSWER._replace(s_cone=ANSWER.s + np.eye(9)[7], tangents=np.ones(2))
    dual = shown_dual(PROBLEM, answer, sign)
    assert (dual.y.tolist(), dual.tangents.tolist()) == ([4 * sign], [1, 1])
    back = flattened(PROBLEM, shown_primal(PROBLEM, answer), dual, sign)
    for got, wanted in zip(back, answer, strict=True):
        np.testing.assert_array_equal(got, wanted)
