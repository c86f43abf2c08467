"""Checked copies of the data that builders are given."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ..base.arrays import Floats, Indices
from ..errors import InputError
from ..problem import checked_matrix, checked_vector

Matrix = Any  # anything that `scipy.sparse.csr_array` takes, dense or sparse
Pair = tuple[Matrix, ArrayLike]  # a matrix, and a vector with an entry for each of its rows


def matrix(
    name: str, values: Matrix, rows: int | None = None, columns: int | None = None
) -> sp.csr_array:
    try:
        shape = np.shape(values)
    except ValueError as error:
        raise InputError(f"{name} must be a matrix of numbers: {error}") from None
    if len(shape) != 2:
        raise InputError(f"{name} must be a matrix, but has shape {shape}")
    if rows not in (None, shape[0]):
        raise InputError(f"{name} must have {rows} rows, but has shape {shape}")
    return checked_matrix(name, values, shape[1] if columns is None else columns)


def pair(
    name: str, given: Pair | None, columns: int, rows: int | None = None
) -> tuple[sp.csr_array, Floats]:
    """None stands for a pair without rows."""
    if given is None:
        return sp.csr_array((0, columns)), np.zeros(0)
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise InputError(f"{name} must be a pair of a matrix and a vector")
    left = matrix(f"the matrix of {name}", given[0], rows, columns)
    return left, checked_vector(f"the vector of {name}", given[1], left.shape[0])


def one_or_each(name: str, values: ArrayLike, length: int) -> Floats:
    """A vector, which may be given as one number for all of its entries."""
    if np.isscalar(values):
        return checked_vector(name, np.array([values])).repeat(length)
    return checked_vector(name, values, length)


def number(name: str, value: float) -> float:
    if not isinstance(value, int | float | np.integer | np.floating) or not np.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    return float(value)


def positive(name: str, values: Floats) -> Floats:
    if (values <= 0).any():
        raise InputError(f"{name} must be positive, but entry {np.argmax(values <= 0)} is not")
    return values


def groups(values: ArrayLike, terms: int, count: int) -> Indices:
    """The group of each term, a whole number below `count`."""
    numbers = checked_vector("groups", values, terms)
    if ((numbers < 0) | (numbers >= count) | (numbers % 1 != 0)).any():
        raise InputError(f"groups must hold whole numbers from 0 to {count - 1}")
    return numbers.astype(np.int64)
