"""The set that a vector must lie in: limits on its entries, and cones over groups of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from numbers import Real
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .base.arrays import Floats, Indices, Mask, ranges, starts_of, triangle_size
from .errors import InputError

if TYPE_CHECKING:
    from .hyperbolic.polynomials import Hyperbolic


class Kind(IntEnum):
    """The nonlinear cones. Their members are in CBF's order."""

    SECOND_ORDER = 0
    ROTATED = 1
    EXP = 2
    EXP_DUAL = 3
    POWER = 4
    POWER_DUAL = 5
    HYPERBOLIC = 6
    PSD = 7  # the unscaled lower triangle by rows: (r, c) is member r (r + 1) / 2 + c


KINDS = tuple(Kind)
LINEAR_CONES = {
    "F": (-np.inf, np.inf),
    "L+": (0.0, np.inf),
    "L-": (-np.inf, 0.0),
    "L=": (0.0, 0.0),
}
NONLINEAR_CONES = {
    "Q": Kind.SECOND_ORDER,
    "QR": Kind.ROTATED,
    "EXP": Kind.EXP,
    "EXP*": Kind.EXP_DUAL,
    "POW": Kind.POWER,
    "POW*": Kind.POWER_DUAL,
    "HYPERBOLIC": Kind.HYPERBOLIC,
    "PSD": Kind.PSD,
}


@dataclass(frozen=True)
class Cone:
    """A cone over consecutive entries, by its CBF name or `PSD`.

    `size` is the number of entries, except for `PSD`, where it is the order of the matrix.
    `POW` and `POW*` take one positive weight for each of their leading entries.
    """

    name: str
    size: int = 3
    weights: Sequence[float] = ()
    _polynomial: "Hyperbolic | None" = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        if self.name not in LINEAR_CONES and self.name not in NONLINEAR_CONES:
            known = ", ".join([*LINEAR_CONES, *NONLINEAR_CONES])
            raise InputError(f"unknown cone {self.name!r}; the cones are {known}")
        if self.name == "HYPERBOLIC" and self._polynomial is None:
            raise InputError("make a HYPERBOLIC cone with expsolve.models.hyperbolicity_cone")
        least = 0 if self.name in LINEAR_CONES else 2 if self.name == "QR" else 1
        if not isinstance(self.size, int | np.integer) or self.size < least:
            raise InputError(f"the size of {self.name} must be a whole number, at least {least}")
        if self.name.startswith("EXP") and self.size != 3:
            raise InputError(f"{self.name} must have size 3, not {self.size}")
        is_list = isinstance(self.weights, Sequence) or np.ndim(self.weights) == 1
        if not (is_list and all(isinstance(weight, Real) for weight in self.weights)):
            raise InputError(f"the weights must be a list such as (0.3, 0.7), not {self.weights!r}")
        if not self.name.startswith("POW"):
            if len(self.weights):
                raise InputError(f"{self.name} takes no weights")
        elif not 0 < len(self.weights) <= self.size or not all(
            0 < weight < np.inf for weight in self.weights
        ):
            raise InputError(f"{self.name} needs from 1 to {self.size} positive weights")


@dataclass(frozen=True, eq=False)
class Cones:
    """Many nonlinear cones as flat arrays. No entry is a member of two of them."""

    kinds: Indices
    starts: Indices  # cone k has the entries members[starts[k] : starts[k + 1]]
    members: Indices
    weights: Floats  # per member: a power cone's leading weights as given, otherwise 0
    polynomials: NDArray[np.object_] | None = None  # per cone, if any may be hyperbolic

    @staticmethod
    def none() -> "Cones":
        return NO_CONES

    def __len__(self) -> int:
        return len(self.kinds)

    @property
    def sizes(self) -> Indices:
        return self.starts[1:] - self.starts[:-1]

    @property
    def present(self) -> list[Kind]:
        """The kinds that occur, in their order."""
        found = self.kinds.astype(np.int8, copy=False).tobytes()
        return [kind for kind in KINDS if kind in found] if found else []

    def between(self, first: int, end: int) -> "Cones":
        return self if end - first == len(self) else self.select(np.arange(first, end))

    def select(self, chosen: Mask | Indices) -> "Cones":
        sizes = self.sizes[chosen]
        at = ranges(self.starts[:-1][chosen], sizes)
        polynomials = None if self.polynomials is None else self.polynomials[chosen]
        return Cones(
            self.kinds[chosen], starts_of(sizes), self.members[at], self.weights[at], polynomials
        )

    def joined(self, other: "Cones", shift: int) -> "Cones":
        """These cones and then the other's, whose members are numbered from `shift`."""
        polynomials = None
        if self.polynomials is not None or other.polynomials is not None:
            polynomials = np.concatenate([self.polynomial_of_each(), other.polynomial_of_each()])
        return Cones(
            np.concatenate([self.kinds, other.kinds]),
            np.concatenate([self.starts, self.starts[-1] + other.starts[1:]]),
            np.concatenate([self.members, other.members + shift]),
            np.concatenate([self.weights, other.weights]),
            polynomials,
        )

    def polynomial_of_each(self) -> NDArray[np.object_]:
        return np.full(len(self), None) if self.polynomials is None else self.polynomials

    def general_powers(self) -> Mask:
        """The power cones that have other than two weights and three members."""
        if {Kind.POWER, Kind.POWER_DUAL}.isdisjoint(self.present):
            return np.zeros(len(self), bool)
        powers = (self.kinds == Kind.POWER) | (self.kinds == Kind.POWER_DUAL)
        return powers & ((weight_counts(self) != 2) | (self.sizes != 3))

    def members_of_each(self, kind: Kind) -> list[Indices]:
        found = (self.kinds == kind.value).nonzero()[0]
        return [self.members[self.starts[k] : self.starts[k + 1]] for k in found]


NO_CONES = Cones(np.zeros(0, np.int8), np.zeros(1, np.int64), np.zeros(0, np.int64), np.zeros(0))


class Domain:
    """`lower <= v <= upper`, entry by entry. A missing limit is infinite.

    Two scalars serve any number of entries.
    """

    _is_scalar = False

    def __init__(self, lower: ArrayLike, upper: ArrayLike, cones: Cones | None = None) -> None:
        try:
            lower, upper = np.asarray(lower, float), np.asarray(upper, float)
            if lower.shape != upper.shape:
                lower, upper = np.broadcast_arrays(lower, upper)
        except (TypeError, ValueError) as error:
            raise InputError(f"the lower and upper limits are unusable: {error}") from None
        self.lower: Floats = np.array(lower, ndmin=1)
        self.upper: Floats = np.array(upper, ndmin=1)
        self._is_scalar = lower.ndim == 0
        self.cones = Cones.none() if cones is None else cones
        if self.lower.ndim != 1:
            raise InputError("limits must be vectors")
        if not ((self.lower < np.inf) & (self.upper > -np.inf)).all():
            raise InputError("a limit is NaN, or infinite on the wrong side")

    def __len__(self) -> int:
        return len(self.lower)

    def stretched(self, length: int) -> "Domain":
        """Of this length, if it was given as scalars."""
        return Domain(self.lower.repeat(length), self.upper) if self._is_scalar else self

    @classmethod
    def product(cls, cones: Iterable[Cone]) -> Self:
        """The product of cones that take consecutive entries."""
        cones = list(cones)
        sizes = np.array([triangle_size(k.size) if k.name == "PSD" else k.size for k in cones], int)
        limits = [LINEAR_CONES.get(cone.name, LINEAR_CONES["F"]) for cone in cones]
        lower, upper = np.repeat(np.reshape(limits, (-1, 2)), sizes, axis=0).T
        kinds = np.array([NONLINEAR_CONES.get(cone.name, -1) for cone in cones], np.int8)
        starts, weights = starts_of(sizes), np.zeros(len(lower))
        for first, cone in zip(starts, cones, strict=False):
            weights[first : first + len(cone.weights)] = cone.weights
        polynomials = np.array([k._polynomial for k in cones]) if Kind.HYPERBOLIC in kinds else None
        every = Cones(kinds, starts, np.arange(len(lower)), weights, polynomials)
        return cls(lower, upper, every.select(kinds >= 0))


def trusted_domain(lower: Floats, upper: Floats, cones: Cones) -> Domain:
    """Of these very arrays, with nothing checked."""
    domain = Domain.__new__(Domain)
    domain.lower, domain.upper, domain.cones = lower, upper, cones
    return domain


def weight_counts(cones: Cones) -> Indices:
    """How many members of each cone have a weight."""
    return np.add.reduceat(cones.weights > 0, cones.starts[:-1], dtype=int)


def binding(domain: Domain) -> Mask:
    """The entries that have a limit or a cone."""
    binds = (domain.lower > -np.inf) | (domain.upper < np.inf)
    binds[domain.cones.members] = True
    return binds


def extended(domain: Domain, lower: Floats, cones: Cones) -> Domain:
    """The domain with more entries, which have no upper limits, and with other cones."""
    upper = np.concatenate([domain.upper, np.full(len(lower), np.inf)])
    return Domain(np.concatenate([domain.lower, lower]), upper, cones)


def restricted(kept: Mask, lower: Floats, upper: Floats, cones: Cones) -> Domain:
    """The domain of the entries that are kept, which include all members of the cones."""
    members = starts_of(kept)[cones.members]
    return Domain(lower[kept], upper[kept], replace(cones, members=members))
