"""The parts of a file that are not convex, and their relaxation."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats
from ..integrality import refuse_or_relax
from ._scanner import Scanner


class Discrete(NamedTuple):
    """What a reader has found. The arrays are records, and may repeat a row or column."""

    integers: NDArray[np.void]  # columns, the binary ones too
    switched: NDArray[np.void]  # columns that are 0 or else within their bounds
    indicators: NDArray[np.void]  # rows that hold only under a condition
    sets_line: int | None  # of the first section of special ordered sets

    def relax(
        self, scanner: Scanner, lower: Floats, upper: Floats, allowed: bool, note: str = ""
    ) -> None:
        """Refuse each kind or warn of it, and widen the bounds of the switched columns to hold 0.

        The `note` follows the count of the integers. Setting the indicators' rows free is left
        to the reader.
        """
        if self.sets_line is not None:
            finding = scanner.error("the file declares SOS constraints", self.sets_line)
            refuse_or_relax(finding, allowed, "dropped")
        if len(self.indicators):
            cause = f"the file declares indicator constraints ({len(self.indicators):,})"
            finding = scanner.error(cause, self.indicators["line"].min())
            refuse_or_relax(finding, allowed, "relaxed to rows without limits")
        kinds = {"integer": self.integers, "semi-continuous": self.switched}
        if names := " and ".join(name for name, records in kinds.items() if len(records)):
            columns = np.concatenate([self.integers, self.switched])
            cause = f"the file declares {names} variables ({len(np.unique(columns['j'])):,}{note})"
            refuse_or_relax(scanner.error(cause, columns["line"].min()), allowed)
        switched = self.switched["j"]
        lower[switched] = np.minimum(lower[switched], 0)
        upper[switched] = np.maximum(upper[switched], 0)
