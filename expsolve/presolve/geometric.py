"""The geometric-mean scaling of `gmscale`, as in section 10.4 of Akle Serrano's thesis."""

import numpy as np

from ..base.arrays import Floats, Indices, row_lengths
from ..linalg import Sparse

MOST_PASSES, LEAST_GAIN = 10, 0.9


def geometric_means(G: Sparse, h: Floats, groups: Indices) -> tuple[Floats, Floats]:
    """Factors for the groups of rows and for the columns, from the matrix [G, h].

    Each pass divides every row, then every column, by the geometric mean of its largest and its
    smallest entry. In the end each column's largest entry is 1. Rows of group -1 are left out.
    """
    row, data = np.append(groups.repeat(row_lengths(G)), groups), np.append(G.data, h)
    counted = (row >= 0) & (data != 0)
    row, column = row[counted], np.append(G.indices, np.full(len(h), G.columns))[counted]
    logs = np.log(np.abs(data[counted]))
    rows, columns, spread = np.zeros(len(groups)), np.zeros(G.columns + 1), np.inf
    for _ in range(MOST_PASSES):
        rows = -np.add(*_extremes(logs + columns[column], row, len(rows))) / 2
        least, most = _extremes(logs + rows[row], column, len(columns))
        columns, before, spread = -(least + most) / 2, spread, (most - least).max()
        if spread >= before + np.log(LEAST_GAIN):
            break
    return np.exp(rows), np.exp(-most[:-1])


def _extremes(values: Floats, owners: Indices, count: int) -> Floats:
    least, most = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(least, owners, values)
    np.maximum.at(most, owners, values)
    return np.where(least <= most, [least, most], 0)
