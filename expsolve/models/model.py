"""What every builder returns."""

from collections.abc import Callable
from typing import Generic, TypeVar

from ..base.arrays import Floats, triangle_size
from ..errors import InputError
from ..problem import Problem
from ..result import Result, Status

Solution = TypeVar("Solution")

_WITHOUT_SOLUTION = {
    Status.PRIMAL_INFEASIBLE: "the model is infeasible",
    Status.DUAL_INFEASIBLE: "the model is unbounded, if it is feasible at all",
    Status.ILL_POSED: "the model is ill-posed",
    Status.UNKNOWN: "the solver stopped short of one",
}


class Model(Generic[Solution]):
    """A conic `problem`, and the way back from its result to the model's own terms."""

    def __init__(self, problem: Problem, translate: Callable[[Floats, Floats], Solution]) -> None:
        """`translate` takes the conic variables, and the optimum's slope in each row's constant."""
        self.problem = problem
        self._translate = translate

    def __repr__(self) -> str:
        return f"<Model of {self.problem!r}>"

    def recover(self, result: Result) -> Solution:
        """The solution that a result of `problem` holds. Raises `InputError` if it holds none."""
        primal, dual = result.primal, result.dual
        if result.status in _WITHOUT_SOLUTION or primal is None or dual is None:
            reason = _WITHOUT_SOLUTION.get(result.status, "its vectors are missing")
            raise InputError(f"the result ({result.status}) holds no solution: {reason}")
        rows = len(dual.y) + sum(triangle_size(len(Y)) for Y in dual.Y)
        if (rows, len(primal.x)) != self.problem.A.shape:
            raise InputError("the result belongs to another problem: its sizes differ")
        return self._translate(primal.x, -dual.y)
