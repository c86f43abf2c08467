"""Decides how far rounded data may be changed to make them consistent."""

from ..check._plain import Plain
from ..check.rays import Ray

AMPLE = 4  # an interior point is the mean of many rays, and gains less than the best


class Reconciler:
    """`problem` is the one given, as far as it has been eased."""

    def __init__(self, problem: Plain, tol: float) -> None:
        self.problem, self._left, self._first = problem, tol, True

    def ease(self, ray: Ray) -> bool:
        """First by a little more than the ray gains, then by all of `tol`; after that, no more."""
        from ..presolve.consistency import eased

        share = min(AMPLE * ray.margin, self._left) if self._first else self._left
        if share > 0:
            self.problem = eased(self.problem, ray.vectors, share)
            self._left, self._first = self._left - share, False
        return share > 0
