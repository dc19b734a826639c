"""The linear assignment problem, solved exactly."""

import numpy as np
from numpy.typing import ArrayLike

from petri import InputError


def assign(costs: ArrayLike) -> list[int]:
    """The column for each row of a square cost matrix, so that the total cost is least."""
    from scipy.optimize import linear_sum_assignment

    try:
        matrix = np.asarray(costs, dtype=float)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise ValueError(f"the matrix must be square, not of shape {matrix.shape}")
        return [int(column) for column in linear_sum_assignment(matrix)[1]]
    except ValueError as error:
        raise InputError(f"cannot assign: {error}.") from None
