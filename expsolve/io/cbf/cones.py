"""What the cones of a CBF file mean, and how they become a `Domain`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from ...base.arrays import Floats, Indices, Mask, ranges, starts_of
from ...domain import LINEAR_CONES, Cones, Domain, Kind
from ..text._tokenizer import Tokenizer
from ._lists import read_cone_list

_LINEAR = -1

# Name: kind and least size.
_CONES = {
    **dict.fromkeys(LINEAR_CONES, (_LINEAR, 0)),
    "Q": (Kind.SECOND_ORDER, 1),
    "QR": (Kind.ROTATED, 2),
    "EXP": (Kind.EXP, 3),
    "EXP*": (Kind.EXP_DUAL, 3),
    "POW": (Kind.POWER, 1),
    "POW*": (Kind.POWER_DUAL, 1),
    "GMEANABS": (Kind.POWER, 2),
    "GMEANABS*": (Kind.POWER_DUAL, 2),
}
CONE_NAMES = list(_CONES)
_KINDS, _LEAST_SIZES = np.array(list(_CONES.values())).T
_LIMITS = np.array([LINEAR_CONES.get(name, LINEAR_CONES["F"]) for name in CONE_NAMES])

# No published text settles the order or the scaling of these cones' members.
_UNSUPPORTED = ("SVECPSD", "ONENORM", "INFNORM", "GMEAN", "GMEAN*", "POWH", "POWH*")

# The block that lists the weights of each power cone.
WEIGHT_BLOCKS = {"POW": "POWCONES", "POW*": "POW*CONES"}


def _no_indices() -> Indices:
    return np.zeros(0, np.int64)


class Weights(NamedTuple):
    """Lists of weights, joined."""

    lengths: Indices
    values: Floats


@dataclass
class Space:
    """The variables or the rows: scalars in consecutive cones, then the triangles of matrices."""

    codes: Indices = field(default_factory=_no_indices)  # per cone, its place in CONE_NAMES
    sizes: Indices = field(default_factory=_no_indices)
    weights: list[tuple[Mask, Weights]] = field(default_factory=list)  # which cones, and theirs
    orders: Indices = field(default_factory=_no_indices)  # per matrix

    @property
    def scalars(self) -> int:
        return int(self.sizes.sum())

    @property
    def triangle_sizes(self) -> Indices:
        return self.orders * (self.orders + 1) // 2

    def positions(self, matrix: Indices, r: Indices, c: Indices) -> Indices:
        """Where entry (r, c) of each matrix lies, in whichever triangle it was given."""
        r, c = np.maximum(r, c), np.minimum(r, c)
        return self.scalars + starts_of(self.triangle_sizes)[matrix] + r * (r + 1) // 2 + c

    def domain(self) -> Domain:
        sizes = np.concatenate([self.sizes, self.triangle_sizes])
        kinds = np.concatenate([_KINDS[self.codes], np.full(len(self.orders), Kind.PSD)])
        codes = np.concatenate([self.codes, np.full(len(self.orders), CONE_NAMES.index("F"))])
        lower, upper = (np.repeat(side[codes], sizes) for side in _LIMITS.T)
        starts, weights = starts_of(sizes), np.zeros(len(lower))
        for chosen, (lengths, values) in self.weights:
            weights[ranges(starts[np.flatnonzero(chosen)], lengths)] = values
        blocks = Cones(kinds.astype(np.int8), starts, np.arange(len(lower)), weights)
        return Domain(lower, upper, blocks.select(kinds != _LINEAR))


@dataclass(frozen=True)
class ConeList:
    """The lines of a VAR or CON block."""

    tokens: Tokenizer
    codes: Indices
    entries: Indices  # the k of `@k:POW`, or -1
    sizes: Indices
    lines: Indices

    @classmethod
    def read(cls, tokens: Tokenizer, block: str, count: int) -> Self:
        cones = cls(tokens, *read_cone_list(tokens, block, count, CONE_NAMES, _UNSUPPORTED))
        weighted, prefixed = cones._named(*WEIGHT_BLOCKS), cones.entries >= 0
        cones._refuse(weighted & ~prefixed, "{name} must name its weights, as in @0:{name}")
        cones._refuse(prefixed & ~weighted, "{name} takes no weights, so no @{entry}: before it")
        not_three = cones._named("EXP", "EXP*") & (cones.sizes != 3)
        cones._refuse(not_three, "{name} must have size 3, not {size}")
        too_small = cones.sizes < _LEAST_SIZES[cones.codes]
        cones._refuse(too_small, "{name} must have size {least} or more, not {size}")
        return cones

    def weights(self, blocks: Mapping[str, Weights]) -> list[tuple[Mask, Weights]]:
        """The cones that have weights, and those weights, given the blocks read so far."""
        means = self._named("GMEANABS", "GMEANABS*")
        lengths = self.sizes[means] - 1
        found = [(means, Weights(lengths, np.ones(lengths.sum())))]
        for name, block in WEIGHT_BLOCKS.items():
            chosen = self._named(name)
            if block in blocks:
                found.append((chosen, self._look_up(chosen, block, blocks[block])))
            else:
                self._refuse(chosen, f"@{{entry}}:{name} needs a {block} block before it")
        return found

    def _look_up(self, chosen: Mask, block: str, listed: Weights) -> Weights:
        count = len(listed.lengths)
        self._refuse(
            chosen & (self.entries >= count),
            f"@{{entry}}:{{name}} is out of range: {block} declares {count}, numbered from 0",
        )
        entries = self.entries[chosen]
        lengths, too_small = listed.lengths[entries], np.zeros_like(chosen)
        too_small[chosen] = self.sizes[chosen] < lengths
        self._refuse(too_small, "@{entry}:{name} has more weights than its size, {size}")
        firsts = starts_of(listed.lengths)[entries]
        return Weights(lengths, listed.values[ranges(firsts, lengths)])

    def _named(self, *names: str) -> Mask:
        return np.array([name in names for name in CONE_NAMES])[self.codes]

    def _refuse(self, faulty: Mask, cause: str) -> None:
        """Raise for the first faulty cone, if any, with its facts filled into `cause`."""
        if faulty.any():
            k = faulty.argmax()
            name, least = CONE_NAMES[self.codes[k]], _LEAST_SIZES[self.codes[k]]
            cause = cause.format(name=name, least=least, size=self.sizes[k], entry=self.entries[k])
            raise self.tokens.error(cause, self.lines[k])
