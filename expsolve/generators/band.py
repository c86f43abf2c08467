"""Random matrices whose factors stay sparse, which those of scattered entries do not."""

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator


def random_band(rng: Generator, rows: int, columns: int, width: int) -> sp.csr_array:
    """Each row has `width` normal entries side by side, from the first columns to the last."""
    width = min(width, columns)
    firsts = np.arange(rows) * (columns - width) // max(rows - 1, 1)
    places = (firsts[:, None] + np.arange(width)).ravel()
    starts = width * np.arange(rows + 1)
    return sp.csr_array((rng.standard_normal(len(places)), places, starts), (rows, columns))
