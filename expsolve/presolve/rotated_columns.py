"""Rotates the cones of variables whose head and one tail appear as their sum and difference."""

from ..check._plain import Plain
from ..check.rotation import rotation_of
from ..check.vectors import Vectors


class RotatedColumns:
    def __init__(self, problem: Plain) -> None:
        columns = problem.A.transposed()
        self.problem, self._rotation = problem, rotation_of(columns, problem.variables)
        if rotation := self._rotation:
            A, c = rotation.of_matrix(columns).transposed(), rotation.of_vector(problem.c)
            self.problem = problem.altered(A=A, c=c, variables=rotation.domain)

    def undo(self, answer: Vectors) -> Vectors:
        if not self._rotation:
            return answer
        back = self._rotation.of_vector
        s_cone = None if answer.s_cone is None else back(answer.s_cone)
        return answer._replace(x=back(answer.x), s=back(answer.s), s_cone=s_cone)

    forward = undo
