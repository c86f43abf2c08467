"""The referee's half that looks for a certificate of infeasibility or unboundedness."""

from ..check.rays import Infeasibility, Ray, Unboundedness
from ..check.restatement import Restatement
from ..presolve.chain import Presolved
from ..result import Errors, Status
from ..solver._stopping import Progress
from ..solver.driver import Driver
from .findings import Finding

WORTH_A_LOOK = 1e-2  # the estimated error of a ray, which a projection may remove
MOST_DOUBT = 20  # steps in which a solution may still displace a certificate that has passed


class Certifier:
    """`best` has passed the check. `contradiction` is a ray by which the last point showed that
    the data are inconsistent, but only within `tol`.
    """

    def __init__(self, restated: Restatement, tol: float) -> None:
        self._restated, self._tol = restated, tol
        self._plainly_infeasible = restated.problem.limits_cross
        self._doubted = 0
        self.best: Finding | None = None
        self.contradiction: Ray | None = None

    def settles(self, driver: Driver, presolved: Presolved, progress: Progress) -> bool:
        self.contradiction = None
        self._doubted += self.best is not None
        if self._plainly_infeasible:
            return self._consider(driver, presolved, progress, infeasible=True)
        if self._doubted > MOST_DOUBT or not progress.nearing_a_ray:
            return self._doubted > MOST_DOUBT
        if progress.infeasible <= WORTH_A_LOOK and self._consider(
            driver, presolved, progress, True
        ):
            return True
        return progress.unbounded <= WORTH_A_LOOK and self._consider(
            driver, presolved, progress, False
        )

    def _consider(
        self, driver: Driver, presolved: Presolved, progress: Progress, infeasible: bool
    ) -> bool:
        """One whose error is large beside its gain is only kept: there may be a huge solution."""
        problem, tol = self._restated.problem, self._tol
        check = Infeasibility(problem) if infeasible else Unboundedness(problem)
        heads_there = progress.dual_objective > progress.objective
        estimate = progress.infeasible if infeasible else progress.unbounded
        for x, z in driver.rays(infeasible, insist=self._plainly_infeasible or estimate <= tol):
            ray = check.cleared(check.balanced(presolved.undo(x, z, ray=True), tol), tol)
            if not self._plainly_infeasible:
                if not (ray.error <= tol and ray.gain > 0 and check.resolves_squares(ray)):
                    continue
                ray = check.measure(ray.vectors.over(ray.gain), tol)[0]  # which may overflow
            if ray.proves(tol):
                self._keep(ray, infeasible)
                if ray.error <= tol * ray.margin:
                    return True
            elif ray.gains_surely() and ray.margin <= tol and heads_there and self.best is None:
                self.contradiction = self.contradiction or ray
        return False

    def _keep(self, ray: Ray, infeasible: bool) -> None:
        if self.best is None or ray.error <= self.best.errors.worst:
            status = Status.PRIMAL_INFEASIBLE if infeasible else Status.DUAL_INFEASIBLE
            errors = Errors(None, ray.error, None) if infeasible else Errors(ray.error, None, None)
            vectors = self._restated.turn(ray.vectors.over(ray.gain))
            self.best, self.contradiction = Finding(status, vectors, errors), None
