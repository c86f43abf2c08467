"""Rotates the cones of variables whose head and one tail appear as their sum and difference."""

from ..check.rotation import Rotation
from ..check.vectors import Vectors
from ..problem import Problem, altered


class RotatedColumns:
    def __init__(self, problem: Problem) -> None:
        columns = problem.A.T.tocsr()
        self.problem, self._rotation = problem, Rotation(columns, problem.variables)
        if rotation := self._rotation:
            A, c = rotation.of_matrix(columns).T.tocsr(), rotation.of_vector(problem.c)
            self.problem = altered(problem, A=A, c=c, variables=rotation.domain)

    def undo(self, answer: Vectors) -> Vectors:
        back = self._rotation.of_vector
        s_cone = None if answer.s_cone is None else back(answer.s_cone)
        return answer._replace(x=back(answer.x), s=back(answer.s), s_cone=s_cone)
