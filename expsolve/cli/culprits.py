"""The constraints that weigh most in a proof of infeasibility, and the variables that lead a ray.

A weight is an entry of the certificate times the largest number in its row or column. Rescaling
that row or column changes the two by opposite factors, and leaves the weight as it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices
from ..check.answers import flattened
from ..domain import NONLINEAR_CONES, Domain, Kind
from ..problem import Problem
from ..result import Dual, Primal

MOST_NAMED = 5
_NEGLIGIBLE = 1e-4  # of the greatest weight: an interior point leaves a trace on everything
_CONE_NAMES = {kind: name for name, kind in NONLINEAR_CONES.items()}


class Culprit(NamedTuple):
    weight: float
    description: str


class Ranking(NamedTuple):
    """Weights here are shares of the whole."""

    named: list[Culprit]
    others: int  # how many more are not negligible
    others_share: float


def crossed_limits(problem: Problem) -> list[str]:
    """Each lower limit above its upper one. The certificate of such a problem is all zeros."""
    return [
        f"{side.name(k)} has lower {side.limit} {side.domain.lower[k]}"
        f" above upper {side.limit} {side.domain.upper[k]}"
        for side in _sides(problem)
        for k in np.flatnonzero(side.domain.lower > side.domain.upper).tolist()
    ]


def conflicting_constraints(problem: Problem, certificate: Dual) -> Ranking:
    ray, (rows, variables) = flattened(problem, None, certificate), _sides(problem)
    ones = np.ones(len(problem.c))
    of_rows, some_rows = rows.constraints(ray.y, ray.y, _row_sizes(problem), problem.b)
    in_cones = ray.s if ray.s_cone is None else ray.s_cone
    of_variables, some_variables = variables.constraints(ray.s, in_cones, ones, 0 * ones)
    return _ranking(np.concatenate([of_rows, of_variables]), some_rows + some_variables)


def leading_variables(problem: Problem, certificate: Primal) -> Ranking:
    x, (_, variables) = flattened(problem, certificate, None).x, _sides(problem)
    weights = np.abs(x) * np.maximum(_largest_by_row(problem.A.T.tocsr()), np.abs(problem.c))
    for members in variables.matrices:  # each counts once, at its first entry
        weights[members[0]], weights[members[1:]] = weights[members].sum(), 0
    moves = [
        Culprit(weights[k], f"{variables.name(k)} {'grows' if x[k] >= 0 else 'falls'}")
        for k in _heaviest(weights)
    ]
    return _ranking(weights, moves)


@dataclass(frozen=True)
class _Side:
    """The rows or the variables, and the words for them."""

    noun: str
    limit: str
    domain: Domain
    names: Sequence[str] | None

    @cached_property
    def matrices(self) -> list[Indices]:
        return self.domain.cones.members_of_each(Kind.PSD)

    def name(self, entry: int) -> str:
        """Without names, scalars and matrices are numbered apart, as in the result's vectors."""
        if self.names is not None:
            return f"{self.noun} {self.names[entry]}"
        for k, members in enumerate(self.matrices):
            if entry in members:
                return f"semidefinite {'constraint' if self.noun == 'row' else self.noun} {k}"
        return f"{self.noun} {entry - sum(int((at < entry).sum()) for at in self.matrices)}"

    def constraints(
        self, multipliers: Floats, in_cones: Floats, sizes: Floats, constants: Floats
    ) -> tuple[Floats, list[Culprit]]:
        """The weights of all limits and cones, and the heaviest of each described."""
        domain, members = self.domain, self.domain.cones.members
        on_limits = multipliers.copy()
        on_limits[members] -= in_cones[members]
        pressed = np.where(on_limits > 0, domain.lower, domain.upper)
        scales = np.where(np.isfinite(pressed), np.maximum(sizes, np.abs(pressed - constants)), 0)
        of_limits = np.abs(on_limits) * scales
        of_members = (np.abs(in_cones) * np.maximum(sizes, np.abs(constants)))[members]
        of_cones = np.add.reduceat(of_members, domain.cones.starts[:-1])
        return np.concatenate([of_limits, of_cones]), [
            *(Culprit(of_limits[k], self._limit(k, on_limits[k])) for k in _heaviest(of_limits)),
            *(Culprit(of_cones[k], self._cone(k)) for k in _heaviest(of_cones)),
        ]

    def _limit(self, entry: int, multiplier: float) -> str:
        if self.domain.lower[entry] == self.domain.upper[entry]:
            return f"{self.name(entry)}, {'an equality' if self.noun == 'row' else 'fixed'}"
        return f"{self.name(entry)}, {'lower' if multiplier > 0 else 'upper'} {self.limit}"

    def _cone(self, k: int) -> str:
        cones = self.domain.cones
        first, kind = self.name(int(cones.members[cones.starts[k]])), Kind(cones.kinds[k])
        return first if kind == Kind.PSD else f"the {_CONE_NAMES[kind]} cone that begins at {first}"


def _sides(problem: Problem) -> tuple[_Side, _Side]:
    names = problem.names
    return (
        _Side("row", "limit", problem.rows, names.rows if names else None),
        _Side("variable", "bound", problem.variables, names.columns if names else None),
    )


def _row_sizes(problem: Problem) -> Floats:
    sizes, quadratic = _largest_by_row(problem.A), problem.quadratic_rows
    if quadratic is not None:
        owners = np.repeat(quadratic.rows, np.diff(quadratic.starts))
        np.maximum.at(sizes, owners, _largest_by_row(quadratic.matrix))
    return sizes


def _largest_by_row(matrix: sp.csr_array) -> Floats:
    sizes = np.zeros(matrix.shape[0])
    np.maximum.at(sizes, matrix.tocoo().row, np.abs(matrix.data))
    return sizes


def _heaviest(weights: Floats) -> list[int]:
    return [int(k) for k in np.argsort(-weights, kind="stable")[:MOST_NAMED]]


def _ranking(weights: Floats, candidates: list[Culprit]) -> Ranking:
    floor, total = _NEGLIGIBLE * weights.max(initial=0.0), weights.sum()
    heaviest = sorted(candidates, key=lambda culprit: -culprit.weight)[:MOST_NAMED]
    named = [Culprit(weight / total, text) for weight, text in heaviest if weight > floor]
    others = int((weights > floor).sum()) - len(named)
    return Ranking(named, others, 1 - sum(culprit.weight for culprit in named))
