"""The arrays that problems, searches and methods hand to each other."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from petri import InputError

Floats = NDArray[np.float64]
Orderings = NDArray[np.int64]
"""One candidate a row: for each ordered place in turn, its tokens' indexes in some order."""


def cost_matrix(costs: ArrayLike, *, square: bool = True) -> Floats:
    """A user's costs as a matrix of finite floats. Raises `InputError` if they are none."""
    try:
        matrix = np.ascontiguousarray(costs, dtype=float)
    except (TypeError, ValueError):
        raise InputError("the costs must be a matrix of numbers.") from None
    if matrix.ndim != 2 or (square and matrix.shape[0] != matrix.shape[1]):
        kind = "a square matrix" if square else "a matrix"
        raise InputError(f"the costs must be {kind}, not of shape {matrix.shape}.")
    if matrix.size and not np.isfinite([matrix.min(), matrix.max()]).all():
        raise InputError("the costs must be finite. Give a forbidden pair a large cost.")
    return matrix
