"""The linear assignment problem: one column for each row of a cost matrix, at least total cost.

It needs no net. `methods/pairing.py` applies these solvers to a problem's pair costs.
"""

import warnings
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from threading import Thread
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from optimizers.arrays import cost_matrix
from petri import InputError, RunError

MOST_MILP_ROWS = 1_000  # a million binary variables
_QUICK = 500**2  # cells; a smaller assignment is over before Ctrl-C could matter
_LARGEST_MILP_COST = 1e4  # HiGHS has absolute tolerances, and costs of this size suit them


def assign(costs: ArrayLike) -> list[int]:
    """The column for each row of a cost matrix, so that the total cost is least.

    There may be more columns than rows. No column is given twice.
    """
    from scipy.optimize import linear_sum_assignment

    matrix = cost_matrix(costs, square=False)
    if matrix.shape[0] > matrix.shape[1]:
        raise InputError(f"each row needs a column, but the shape is {matrix.shape}.")
    work = partial(linear_sum_assignment, matrix)
    _, chosen = work() if matrix.size < _QUICK else _interruptibly(work)
    columns: list[int] = chosen.tolist()
    return columns


def assign_by_milp(costs: ArrayLike, time_limit: float | None = None) -> list[int]:
    """The same for a square matrix, as the paper's Eq. 5 and 15 to 18, solved by HiGHS."""
    from scipy import optimize, sparse

    matrix = cost_matrix(costs)
    size = len(matrix)
    if size > MOST_MILP_ROWS:
        raise InputError(
            f"the method 'milp' takes at most {MOST_MILP_ROWS:,} pairs, not {size:,}. "
            "The method 'exact' gives the same optimum."
        )
    # There is a variable for each cell, row by row. These two add up each column, and each row.
    identity, ones = sparse.eye(size), np.ones((1, size))
    column_sums, row_sums = sparse.kron(ones, identity), sparse.kron(identity, ones)
    constraints = [
        optimize.LinearConstraint(np.ones((1, matrix.size)), size, size),  # Eq. 15
        optimize.LinearConstraint(column_sums, 1, 1),  # Eq. 16
        optimize.LinearConstraint(row_sums, 1, 1),  # Eq. 17
    ]
    largest = np.abs(matrix).max() or 1.0
    scaled = matrix.ravel() * (_LARGEST_MILP_COST / largest)
    result = _interruptibly(
        lambda: optimize.milp(
            scaled,  # Eq. 5
            constraints=constraints,
            integrality=1,  # Eq. 18
            bounds=optimize.Bounds(0, 1),
            options={"mip_rel_gap": 0, "presolve": False, "time_limit": time_limit or np.inf},
        )
    )
    if result.x is None:
        raise RunError(
            "HiGHS found no pairing in time. Allow more time, or use the method 'exact'."
        )
    if not result.success:
        warnings.warn("the time limit ended HiGHS before it found the optimum.", stacklevel=2)
    columns: list[int] = result.x.reshape(size, size).argmax(axis=1).tolist()
    return columns


def assign_nearest(costs: ArrayLike) -> list[int]:
    """Each row in turn takes the cheapest column that is left."""
    matrix = cost_matrix(costs)
    taken = np.zeros(len(matrix))  # an infinite extra cost for each column that is gone
    columns = []
    for row in matrix:
        columns.append(int((row + taken).argmin()))
        taken[columns[-1]] = np.inf
    return columns


def _interruptibly(work: Callable[[], Any]) -> Any:
    """SciPy's solvers ignore Ctrl-C, so they work on a thread that can be left behind."""
    outcome: Future[Any] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    Thread(target=run, daemon=True).start()
    return outcome.result()
