"""The parts of a file that are not convex: integers, and others that can only be relaxed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats, Indices
from ...errors import InputError
from ...problem import NO_INTEGERS
from ..integrality import kept_or_relaxed, refuse_or_relax
from ._scanner import Scanner


class Discrete(NamedTuple):
    """What a reader has found. The arrays are records, and may repeat a row or column."""

    integers: NDArray[np.void]  # columns, the binary ones too
    switched: NDArray[np.void]  # columns that are 0 or else within their bounds
    indicators: NDArray[np.void]  # rows that hold only under a condition
    sets_line: int | None  # of the first section of special ordered sets

    def resolve(
        self, scanner: Scanner, lower: Floats, upper: Floats, allowed: bool, note: str = ""
    ) -> Indices:
        """The integers, unless relaxing is `allowed`. Each other kind is refused, or warned of.

        The bounds of the switched columns are widened to hold 0. The `note` follows the count of
        the integers. Setting the indicators' rows free is left to the reader.
        """
        if self.sets_line is not None:
            finding = scanner.error("the file declares SOS constraints", self.sets_line)
            refuse_or_relax(finding, allowed, "dropped")
        if len(self.indicators):
            cause = f"the file declares indicator constraints ({len(self.indicators):,})"
            finding = scanner.error(cause, self.indicators["line"].min())
            refuse_or_relax(finding, allowed, "relaxed to rows without limits")
        if len(self.switched):
            refuse_or_relax(_finding(scanner, "semi-continuous", self.switched), allowed)
        switched = self.switched["j"]
        lower[switched] = np.minimum(lower[switched], 0)
        upper[switched] = np.maximum(upper[switched], 0)
        if not len(self.integers):
            return NO_INTEGERS
        finding = _finding(scanner, "integer", self.integers, note)
        return kept_or_relaxed(self.integers["j"], finding, allowed)


def _finding(scanner: Scanner, kind: str, columns: NDArray[np.void], note: str = "") -> InputError:
    cause = f"the file declares {kind} variables ({len(np.unique(columns['j'])):,}{note})"
    return scanner.error(cause, columns["line"].min())
